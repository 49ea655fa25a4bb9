// The lessons that follow a handle or a slider on the server's chart: a chord, a kernel estimate, a soft maximum.
import { brief } from "../../../browser/dom.js";
import { valueAt } from "../../../browser/geometry/active_set.js";
import { between, cardHtml, curve, filled, line, NOTHING, over, placesOf } from "./marks.js";

/** The gap is green where the curve is above the chord, and red where below. @type {Draw} */
export function drawChord(_, { frame }, options) {
  if (!frame?.chart || !frame.given) return NOTHING;
  const logs = { knots: [...frame.given.x], values: [...frame.given.logs] },
    [[low, high], [floor]] = frame.chart.panels[1].axes.map(({ range }) => range);
  const ends = placesOf(options)
    .map((share) => low + share * (high - low))
    .sort((a, b) => a - b);
  const chord = { knots: ends, values: ends.map((end) => valueAt(logs, end)) },
    x = ends[1] > ends[0] ? [ends[0], ...logs.knots.filter((knot) => knot > ends[0] && knot < ends[1]), ends[1]] : [];
  const straight = curve(x, (place) => valueAt(chord, place)),
    tips = curve(ends, (_, i) => chord.values[i]);
  /** @param {typeof Math.max} pick @param {Colour} colour @param {number} alpha @returns {Mark} */
  const gap = (pick, colour, alpha) => {
    const edge = curve(x, (place) => pick(valueAt(chord, place), valueAt(logs, place)));
    return { kind: "polygons", shapes: [between(edge, straight)], colour, alpha };
  };
  /** @type {Mark[]} */
  const marks = [
    gap(Math.max, "green", 0.3),
    gap(Math.min, "red", 0.45),
    ...ends.map((end, i) => line([end, floor, end, chord.values[i]], "muted", 1.5)),
    line(tips, "ink", 2),
    { kind: "dots", points: tips, size: 8 },
  ];
  const dip = Math.max(...x.map((place) => valueAt(chord, place) - valueAt(logs, place)));
  const verdict =
    dip > 1e-9
      ? `The curve <b class="bad">dips below</b> this chord, by ${brief(dip, 2)}: not log-concave.`
      : 'The curve <b class="good">never dips below</b> this chord. Is that so for every chord?';
  return { ...over(frame.chart, [[], marks]), card: cardHtml({}, verdict) };
}

/** @type {Draw} */
export function drawKernel(_, { frame }, { bandwidth }) {
  if (!frame?.chart || !frame.given) return NOTHING;
  const { x, truth, errors } = frame.given,
    points = [...frame.given.points];
  const shape = curve(
    x,
    (place) =>
      points.reduce((sum, point) => sum + Math.exp(-(((place - point) / bandwidth) ** 2) / 2), 0) /
      (points.length * bandwidth * Math.sqrt(2 * Math.PI)),
  );
  const squares = [...truth].reduce((sum, own, i) => sum + (Math.sqrt(own) - Math.sqrt(shape[2 * i + 1])) ** 2, 0);
  const [kernel, Gaussian, ours] = [(squares * (x[1] - x[0])) / 2, ...errors].map((error) => error.toFixed(4));
  const verdict = "Errors (squared Hellinger distances): smaller is better.";
  const picture = over(frame.chart, []);
  picture.panels[0].marks.unshift(...filled(shape, "green"));
  return { ...picture, card: cardHtml({ kernel, Gaussian, "log-concave": ours }, verdict) };
}

/** @type {Draw} */
export function drawSoftMax(_, { frame }, { gamma }) {
  if (!frame?.chart || !frame.given) return NOTHING;
  const { x, planes } = frame.given,
    count = planes.length / x.length;
  const all = [...planes];
  const columns = Array.from(x, (_, i) => {
    const heights = all.slice(count * i, count * (i + 1)),
      top = Math.max(...heights),
      sums = [0];
    for (let k = 0; k < count; k++) sums.push(sums[k] + Math.exp((heights[k] - top) / gamma));
    return { top, gap: gamma * Math.log(sums[count]), edges: sums.map((sum) => sum / sums[count]) };
  });
  const edge = (/** @type {number} */ k) => curve(x, (_, i) => columns[i].edges[k]),
    numbers = [...Array(count).keys()];
  const shapes = numbers.map((k) => between(edge(k + 1), edge(k)));
  const picture = over(frame.chart, [
    [line(curve(x, (_, i) => columns[i].top + columns[i].gap))],
    [{ kind: "polygons", shapes, colours: numbers.map((k) => `cell:${k}`) }],
  ]);
  const figures = {
    "largest difference": Math.max(...columns.map(({ gap }) => gap)).toFixed(3),
    [`its bound, γ log ${count}`]: (gamma * Math.log(count)).toFixed(3),
  };
  return { ...picture, card: cardHtml(figures) };
}
