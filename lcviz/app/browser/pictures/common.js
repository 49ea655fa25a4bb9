// What the pictures of a density share: its planes at an instant, their colours, and the data.
import { brief, grouped } from "../dom.js";
import { CELL_COLOURS } from "../draw/theme.js";
import { blend, doomedPlaces } from "../geometry/blend.js";
import { levelsOf } from "../geometry/levels.js";
import { heightAt, onceEach } from "../geometry/planes.js";

export const PROBABILITIES = [0.5, 0.9, 0.99];
// The time for the cells grows as the square of the number of planes. A paused picture has them all.
const MOST_MOVING_PLANES = 1200;
const MOST_MOVING_POLYHEDRA = 700; // Of a large sample, whose solver is still taking up the processor

/** @param {Scene} scene */
const mostMoving = ({ count, points, region }) =>
  region.dimension === 3 && 3 * count > points.length ? MOST_MOVING_POLYHEDRA : MOST_MOVING_PLANES;

/** @param {number} share */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @param {number} drawn @param {number} total @param {string} things @returns {KeyEntry[]} */
export const subsetNote = (drawn, total, things) =>
  drawn < total ? [{ text: `drawing ${grouped(drawn)} of ${grouped(total)} ${things}` }] : [];

/**
 * The density that a frame has under this name, on its way to the next frame's. `planes` give its cells, and `rows`
 * its heights; they differ only where the exact tent is known.
 * @param {Scene} scene @param {Instant} instant @param {(frame: Frame) => Surface | null | undefined} pick
 */
export function densityAt(scene, { frame, next, share, moving }, pick, most = mostMoving(scene)) {
  const surface = frame && pick(frame);
  if (!surface) return null;
  const onward = next && !surface.simplices ? pick(next) : null;
  const limit = moving && !surface.simplices ? most : Infinity;
  const planes = blend(surface.planes, onward?.planes, share, scene, limit);
  const region = surface.region ?? scene.region;
  const { rows } = (planes === surface.planes && surface.tent) || planes;
  const notes = surface.simplices
    ? []
    : subsetNote(Math.min(surface.planes.ids.length, limit), surface.count, "hyperplanes");
  return { surface, planes, rows, region, notes, levels: () => levelsOf(rows, region) };
}

/** @typedef {NonNullable<ReturnType<typeof densityAt>>} Density */

/** A cell keeps its colour from step to step. @param {number} id */
export const cellColour = (id) => `cell:${id % CELL_COLOURS}`;

/** @param {Planes} planes @param {number} row */
export const planeColour = ({ ids, doomed }, row) => (doomed[row] ? "red" : cellColour(ids[row]));

/** By the density's root, so that the cells of the hull's surface differ too. @param {Density} density @param {number} row @param {number} height */
export const densityColour = ({ planes, levels }, row, height) =>
  planes.doomed[row] ? "red" : `shade:${Math.exp((height - levels().top) / 2).toFixed(2)}`;

/** @param {Density} density @returns {KeyEntry[]} */
export function cellKey({ surface, region, notes }, shaded = false) {
  if (shaded) {
    const colours = spaced(0, 1, 4).map((share) => `shade:${share}`);
    return [{ text: "the hyperplanes' cells, from low density to high", symbol: "scale", colours }, ...notes];
  }
  const text = surface.simplices
    ? `one ${["", "segment", "triangle", "tetrahedron"][region.dimension]}`
    : "the hyperplanes' cells";
  const drawn = surface.simplices ? subsetNote(surface.simplices.ids.length, surface.count, "simplices") : notes;
  return [{ text, symbol: "patch", colours: ["cell:0", "cell:1", "cell:2"] }, ...drawn];
}

/** @type {KeyEntry} */
export const DOOMED = { text: "about to be pruned", symbol: "cross", colours: ["red"] };

const doomedByScene = onceEach((/** @type {Scene} */ scene) =>
  onceEach((/** @type {Planes} */ planes) => doomedPlaces(planes, scene)),
);

/** @param {Scene} scene @param {Density} density */
export const doomedOf = (scene, { surface }) => doomedByScene(scene)(surface.planes);

/** In the user's units. @param {Scene} scene @param {Planes} planes @param {number} row @param {(shift: number) => number} integrate */
export function planeTip(scene, { rows, ids }, row, integrate) {
  const logUnit = scene.scale.reduce((sum, scale) => sum + Math.log(scale), 0);
  const zero = [0, 1, 2].map((axis) => -scene.origin[axis] / scene.scale[axis] || 0);
  return [
    ["hyperplane", `${ids[row]}`],
    ["mass", `${brief(100 * integrate(-logUnit), 3)}%`],
    ["log density at 0", brief(heightAt(rows, row, zero))],
    ...scene.names.map((name, axis) => [`slope in ${name}`, brief(rows[4 * row + axis] / scene.scale[axis])]),
  ];
}

/** One of the data's coordinates, with room on either side as shares of its extent. @param {Scene} scene @param {number} axis @returns {Axis} */
export function dataAxis({ names, origin, scale, region: { low, high } }, axis, before = 0.04, after = before) {
  const extent = high[axis] - low[axis];
  const range = [low[axis] - before * extent, high[axis] + after * extent].map(
    (end) => origin[axis] + scale[axis] * end,
  );
  return { label: names[axis], range, origin: origin[axis], scale: scale[axis] };
}

/** The smaller, the more there are. @param {Scene} scene */
export const dotSize = ({ points, region }) =>
  Math.min(6, Math.max(2.4, 14 * (points.length / region.dimension) ** -0.22));

/** @param {Scene} scene @returns {KeyEntry[]} */
export const dataKey = ({ points, region, count }) => [
  { text: "data", symbol: "dot", colours: ["ink"] },
  ...subsetNote(points.length / region.dimension, count, "points"),
];

/** @param {Frame} frame @returns {KeyEntry[]} */
export const nodeKey = ({ nodes = [], nodeCount = 0 }, dimension = 1) => [
  { text: "integration node", symbol: "dot", colours: ["purple"] },
  ...subsetNote(nodes.length / dimension, nodeCount, "nodes"),
];

/** @param {number} from @param {number} to @param {number} count */
export const spaced = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));

/** @typedef {{ panel: Panel, key: KeyEntry[] }} Part */

/** One picture. Linked panels share each axis with the same label, so its range must hold them all. @param {Part[]} parts @returns {Picture} */
export function together(parts, stacked = false) {
  const panels = parts.map(({ panel }) => {
    if (!panel.link) return panel;
    const linked = parts.map((part) => part.panel).filter((other) => other.link === panel.link);
    const axes = panel.axes.map((axis, i) => {
      const ends = linked.flatMap((other) => (other.axes[i]?.label === axis.label ? other.axes[i].range : []));
      return { ...axis, range: [Math.min(...ends), Math.max(...ends)] };
    });
    return { ...panel, axes };
  });
  return { panels, key: parts.flatMap(({ key }) => key), stacked };
}
