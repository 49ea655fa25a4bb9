// A region as a shape, whole or cut.
import { along, onceEach, restrict } from "./planes.js";
import { clipPolygon, rectangle } from "./polygon.js";
import { box, clipPolyhedron } from "./polyhedron.js";

export const outlineOf = onceEach((/** @type {Region} */ region) =>
  clipPolygon(rectangle(region.low, region.high), region.walls),
);

export const solidOf = onceEach((/** @type {Region} */ region) =>
  clipPolyhedron(box(region.low, region.high), region.walls),
);

/** The coordinate at a share of the way through a region. @param {Region} region @param {number} axis @param {number} share */
export const positionIn = ({ low, high }, axis, share) => low[axis] + share * (high[axis] - low[axis]);

/** The part of a solid region that is left by a cut across one axis. @param {Region} region @param {number} axis @param {number} share */
export const solidBelow = (region, axis, share) =>
  clipPolyhedron(solidOf(region), Float64Array.of(...along(axis, -1), positionIn(region, axis, share)));

/**
 * The plane that a map shows: all of a 2-D region, or the slice of a 3-D one. `flatten` restricts functions to it.
 * @param {Region} region @param {number} axis @param {number} share
 */
export function sheetOf(region, axis, share) {
  if (region.dimension === 2)
    return { shown: [0, 1], outline: outlineOf(region), flatten: (/** @type {Rows} */ rows) => rows };
  const shown = [0, 1, 2].filter((other) => other !== axis);
  const flatten = (/** @type {Rows} */ rows) =>
    restrict(rows, along(axis, positionIn(region, axis, share)), along(shown[0]), along(shown[1]));
  const [low, high] = [region.low, region.high].map((corner) => shown.map((each) => corner[each]));
  return { shown, outline: clipPolygon(rectangle(low, high), flatten(region.walls)), flatten };
}
