// Tents on a line that the browser works out as the handles move: over given poles, and the best one for drawn points.
import { grouped } from "../../../browser/dom.js";
import { fitLine, massOf, valueAt } from "../../../browser/geometry/active_set.js";
import { spaced } from "../../../browser/pictures/common.js";
import { cardHtml, curve, entry, filled, line, placesOf, signed } from "./marks.js";

/** @typedef {import("../../../browser/geometry/active_set.js").Polyline} Polyline */

const CURVE_POINTS = 400;
const CLOSE_ENOUGH = 0.02; // nats

/** @param {Polyline} logs */
const knotsOf = ({ knots, values }) => curve(knots, (_, k) => values[k]);

/** It has the knots on it, and drops straight down at the ends. @param {Polyline} logs */
function densityOf(logs, shift = 0) {
  const [first, last] = [logs.knots[0], logs.knots[logs.knots.length - 1]],
    x = [...spaced(first, last, CURVE_POINTS), ...logs.knots].sort((a, b) => a - b);
  return [first, 0, ...curve(x, (place) => Math.exp(valueAt(logs, place) - shift)), last, 0];
}

/** @param {Polyline} logs @param {number[]} points */
const logLikelihood = (logs, points) =>
  points.reduce((sum, x) => sum + valueAt(logs, x), 0) - points.length * Math.log(massOf(logs));

/** @param {string} across @param {number[]} span @param {string} label @param {number[]} range @param {Mark[]} marks @returns {Panel} */
const panel = (across, span, label, range, marks) => ({
  axes: [
    { label: across, range: span },
    { label, range },
  ],
  marks,
  fixed: true,
});

/** The least concave function above the poles. @param {number[]} x @param {number[]} heights @returns {Polyline} */
function tentOver(x, heights) {
  const slope = (/** @type {number} */ i, /** @type {number} */ j) => (heights[j] - heights[i]) / (x[j] - x[i]);
  const /** @type {number[]} */ kept = [];
  for (const i of x.keys()) {
    while (kept.length > 1 && slope(kept[kept.length - 2], i) >= slope(kept[kept.length - 2], kept[kept.length - 1]))
      kept.pop();
    kept.push(i);
  }
  return { knots: kept.map((i) => x[i]), values: kept.map((i) => heights[i]) };
}

/** The handles are the poles' tips. @type {Draw} */
export function drawPoles(_, __, options) {
  const { across: x = [], spans = [] } = options.handles ?? {},
    heights = placesOf(options);
  const tent = tentOver(x, heights),
    shift = Math.log(massOf(tent)),
    density = (/** @type {number} */ place) => Math.exp(valueAt(tent, place) - shift);
  const poles = x.map((place, i) =>
    valueAt(tent, place) > heights[i] + 0.01
      ? { ...line([place, 0, place, heights[i]], "muted", 2), alpha: 0.6 }
      : line([place, 0, place, heights[i]], "ink"),
  );
  const [own, best] = [tent, fitLine(x) ?? tent].map((each) => logLikelihood(each, x)),
    ratio = Math.exp(best - own);
  const verdict =
    best - own < CLOSE_ENOUGH
      ? '<b class="good">The best tent:</b> this is the maximum-likelihood estimate.'
      : `The best tent makes these data ${ratio < 10 ? ratio.toFixed(2) : grouped(Math.round(ratio))} times as likely as yours does.`;
  const top = Math.max(0.4, 1.08 * Math.max(...x.map(density)));
  return {
    panels: [
      panel(
        "",
        spans[0],
        "density f",
        [0, top],
        [...filled(densityOf(tent, shift)), { kind: "dots", points: curve(x, density), colour: "accent", size: 9 }],
      ),
      panel("x", spans[0], "y = log f + constant", spans[1], [...poles, ...filled(knotsOf(tent))]),
    ],
    key: [
      entry("the tent, and its density", "accent"),
      entry("pole that touches it", "ink"),
      entry("slack pole", "muted"),
    ],
    stacked: true,
    card: cardHtml({ "your log-likelihood": signed(own), "the best possible": signed(best) }, verdict),
  };
}

/** The log density above the density, whose axis carries the points. @type {Draw} */
export function drawBoard(_, __, options) {
  const { spans = [], most } = options.handles ?? {},
    points = placesOf(options),
    fit = fitLine(points);
  // Whole numbers, so that the axes are mostly still during a drag
  const [low, high] = fit ? [Math.min(...fit.values), Math.max(...fit.values)] : [-2.5, -1.5],
    logs = [Math.floor(low - 0.3), Math.ceil(high + 0.3)],
    top = Math.ceil(11 * Math.max(Math.exp(high), 0.25)) / 10;
  /** @type {Mark[]} */
  const knots = fit ? [line(knotsOf(fit)), { kind: "dots", points: knotsOf(fit), colour: "accent", size: 9 }] : [];
  const figures = {
    points: `${points.length}`,
    segments: fit ? `${fit.knots.length - 1}` : "–",
    "log-likelihood": fit ? signed(logLikelihood(fit, points), 1) : "–",
  };
  const lacking = points.length ? "One more point, somewhere else." : "Click here to add a point.";
  return {
    panels: [
      panel("", spans[0], "log density", logs, knots),
      panel("x", spans[0], "density", [0, top], fit ? filled(densityOf(fit)) : []),
    ],
    key: fit ? [entry("estimate, with its knots", "accent")] : [],
    stacked: true,
    card: cardHtml(figures),
    hint: !fit ? lacking : points.length === most ? `The board is full: it holds ${most} points.` : "",
  };
}
