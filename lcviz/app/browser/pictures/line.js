// A density on a line: over the data's histogram, or as its logarithm with the planes that it is made of.
import { profileAbove, profileAlong, profileAt, profileMass } from "../geometry/line.js";
import { heightAt } from "../geometry/planes.js";
import { cellColour, dataAxis, dataKey, nodeKey, percent, planeTip, PROBABILITIES, spaced } from "./common.js";

/** @typedef {import("./common.js").Density} Density */
/** @typedef {import("./common.js").Part} Part */

const CURVE_POINTS = 300;
const MOST_LINES = 400;
const LOWEST_LABEL = 0.05; // As a share of the frame's height. Lower down, the frame would cut it off.

/** @param {Rows} rows @param {Region} region */
export const profileOf = (rows, region) => profileAlong(rows, region.walls, [0, 0, 0], [1, 0, 0]);

/** The normalised density as a polygon. It has the knots on it, and drops straight down at the ends. @param {Density} density */
export function densityCurve({ rows, region, levels }, weight = 1) {
  const profile = profileOf(rows, region),
    { logMass } = levels(),
    { knots } = profile;
  const [low, high] = [knots[0], knots[knots.length - 1]];
  const places = [...spaced(low, high, CURVE_POINTS).slice(1, -1), ...knots].sort((a, b) => a - b);
  return [low, 0, ...places.flatMap((x) => [x, weight * Math.exp(profileAt(profile, x) - logMass)]), high, 0];
}

/** @param {Scene} scene @returns {Mark} */
export function histogramMark({ histogram: { edges, heights } = { edges: [], heights: [] } }) {
  const shapes = Array.from(heights, (top, i) => [edges[i], 0, edges[i + 1], 0, edges[i + 1], top, edges[i], top]);
  return { kind: "polygons", shapes, colour: "faint", edge: "paper" };
}

/** A tick for each point, at the foot of the frame. @param {Scene} scene @returns {Mark} */
const rugMark = ({ points }) => ({
  kind: "dots",
  symbol: "tick",
  points: Array.from(points).flatMap((x) => [x, 0]),
  pinned: "y",
  size: 18,
  alpha: 0.45,
});

/** The top of a density axis. It grows in steps, so that the axis is mostly still while a run plays. @param {Scene} scene @param {number} peak */
export function densityTop({ histogram, truth = [] }, peak) {
  const least = 1.12 * Math.max(...(histogram?.heights ?? []), ...truth);
  return least * 1.25 ** Math.max(Math.ceil(Math.log((1.04 * peak) / least) / Math.log(1.25)), 0);
}

/** @param {Density | null} density */
export const peakOf = (density) => (density ? Math.exp(density.levels().top - density.levels().logMass) : 0);

/** @param {Scene} scene @param {Density | null} density @param {Settings} options @returns {Part} */
export function densityPanel(scene, density, options) {
  const axis = dataAxis(scene, 0),
    marks = [histogramMark(scene)];
  /** @type {KeyEntry[]} */
  const key = [{ text: "data", symbol: "patch", colours: ["faint"] }];
  if (options.band) {
    marks.push({ kind: "polygons", shapes: [options.band], colour: "accent", alpha: 0.25 });
    key.push({ text: "95% bootstrap band", symbol: "patch", colours: ["accent"], alpha: 0.25 });
  }
  if (scene.truth) {
    const { truth, region } = scene,
      places = spaced(region.low[0], region.high[0], truth.length);
    marks.push({
      kind: "lines",
      shapes: [places.flatMap((x, i) => [x, truth[i]])],
      colour: "orange",
      width: 2,
      dashed: true,
    });
    key.push({ text: "true density", symbol: "line", colours: ["orange"] });
  }
  if (options.points || !density) {
    marks.push(rugMark(scene));
    key.push(...dataKey(scene).slice(1));
  }
  const top = densityTop(scene, Math.max(peakOf(density), ...Array.from(options.band ?? []).filter((_, i) => i % 2)));
  if (density) {
    marks.push({ kind: "lines", shapes: [densityCurve(density)], colour: "accent", width: 3 });
    key.push({ text: options.smoothed ? "smoothed estimate" : "estimate", symbol: "line", colours: ["accent"] });
    const { level, logMass, isFlat } = density.levels(),
      profile = profileOf(density.rows, density.region);
    if (options.contours && !isFlat) {
      const shapes = PROBABILITIES.map((share) =>
        profileAbove(profile, level(share)).flatMap((x) => [x, Math.exp(level(share) - logMass)]),
      );
      marks.push({ kind: "lines", shapes, alpha: 0.8, width: 1.2 });
      const middles = shapes.flatMap(([left, height, right]) => [
        (left + right) / 2,
        Math.max(height, LOWEST_LABEL * top),
      ]);
      marks.push({ kind: "text", points: middles, texts: PROBABILITIES.map(percent) });
      key.push({ text: "shortest interval", symbol: "line", colours: ["ink"] });
    }
  }
  return { panel: { axes: [axis, { label: "density", range: [0, top] }], marks, link: options.link }, key };
}

/** @param {Scene} scene @param {Density | null} density @param {Settings} options @returns {Part} */
export function logPanel(scene, density, options) {
  const top = Math.max(scene.logCeiling, Math.log(densityTop(scene, 0)) + 0.6),
    bottom = scene.logFloor;
  /** @type {Part} */
  const part = {
    panel: {
      axes: [dataAxis(scene, 0), { label: "log density", range: [bottom, top] }],
      marks: density ? [] : [rugMark(scene)],
      link: options.link,
    },
    key: [],
  };
  if (!density) return part;
  const {
      panel: { marks },
      key,
    } = part,
    { planes, region, surface } = density;
  const { knots, heights, rows } = profileOf(planes.rows, region),
    corners = knots.flatMap((x, i) => [x, heights[i]]);
  marks.push({
    kind: "polygons",
    shapes: rows.map((_, i) => [knots[i], 0, knots[i + 1], 0, knots[i + 1], 1, knots[i], 1]),
    colours: rows.map((row) => cellColour(planes.ids[row])),
    alpha: 0.4,
    pinned: "y",
    tip: (i) =>
      planeTip(scene, planes, rows[i], (shift) =>
        profileMass({ knots: knots.slice(i, i + 2), heights: heights.slice(i, i + 2), rows }, shift),
      ),
  });
  if (surface.simplices) {
    key.push({ text: "log density, with the ends of its segments", symbol: "line", colours: ["accent"] });
  } else {
    const room = 0.04 * (region.high[0] - region.low[0]),
      drawn = Array.from(planes.ids.subarray(0, MOST_LINES).keys());
    const shapes = drawn.map((row) =>
      [region.low[0] - room, region.high[0] + room].flatMap((x) => [x, heightAt(planes.rows, row, [x, 0, 0])]),
    );
    marks.push({
      kind: "lines",
      shapes,
      colours: drawn.map((row) => (planes.doomed[row] ? "red" : "muted")),
      alphas: drawn.map((row) => (planes.doomed[row] ? 1 : 0.5)),
    });
    key.push({ text: "hyperplane", symbol: "line", colours: ["muted"] }, ...density.notes);
    if (options.pruning) key.push({ text: "about to be pruned", symbol: "line", colours: ["red"] });
  }
  marks.push(
    { kind: "lines", shapes: [corners], colour: "accent", width: 3 },
    { kind: "dots", points: corners, colour: "accent", size: 6 },
  );
  if (options.nodeFrame?.nodes) {
    marks.push({
      kind: "dots",
      points: Array.from(options.nodeFrame.nodes).flatMap((x) => [x, 0.02]),
      pinned: "y",
      colour: "purple",
      size: 2,
    });
    key.push(...nodeKey(options.nodeFrame));
  }
  return part;
}
