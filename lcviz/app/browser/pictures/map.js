// A density from above, in 2-D or on a slice of 3-D: cells or shades, with points, contours and marginals on top.
import { brief } from "../dom.js";
import { cellMass } from "../geometry/integrals.js";
import { profileAlong, profileMass } from "../geometry/line.js";
import { along, heightAt, middleOf, onceEach, pointsOf } from "../geometry/planes.js";
import { polygonAbove, polygonCells } from "../geometry/polygon.js";
import { polyhedronCell } from "../geometry/polyhedron.js";
import { positionIn, sheetOf, solidOf } from "../geometry/regions.js";
import {
  cellColour,
  cellKey,
  dataAxis,
  dataKey,
  densityColour,
  doomedOf,
  dotSize,
  DOOMED,
  nodeKey,
  percent,
  planeColour,
  planeTip,
  PROBABILITIES,
  spaced,
} from "./common.js";
import { peakOf } from "./line.js";

/** @typedef {import("./common.js").Density} Density */
/** @typedef {ReturnType<typeof sheetOf>} Sheet */

const SHADES = 24;
const MARGINAL_SHARE = 0.1; // of the frame
const MARGINAL_POINTS = 64;
const NEARBY_SHARE = 0.06; // of the data's extent, on either side of a slice

/** @param {Scene} scene @param {Density | null} density @param {Settings} options @returns {import("./common.js").Part} */
export function mapPanel(scene, density, options) {
  const { region } = scene,
    { dimension } = region,
    sheet = sheetOf(density?.region ?? region, options.axis, options.cut);
  const [near, far] = [-1, 1].map((side) => positionIn(region, options.axis, options.cut + side * NEARBY_SHARE));
  /** @param {Numbers} points */
  const onMap = (points) =>
    dimension === 2
      ? points
      : pointsOf(points, 3).flatMap((point) =>
          point[options.axis] >= near && point[options.axis] <= far ? sheet.shown.map((axis) => point[axis]) : [],
        );
  /** @type {Mark[]} */
  const marks = [];
  /** @type {KeyEntry[]} */
  const key = options.points || !density ? dataKey(scene) : [];
  if (dimension === 3) key.push({ text: `slice at ${slicePlace(scene, options)}, with the points near it` });
  if (density && options.view === "density") {
    const peak = options.peak ?? peakOf(density);
    marks.push(shades(density, sheet, peak, options.smoothed ? 1e-3 : 0));
    key.push({
      text: `${options.smoothed ? "smoothed " : ""}density, 0 to ${brief(peak, 2)}`,
      symbol: "scale",
      colours: spaced(0, 1, 4).map((share) => `shade:${share}`),
    });
  } else if (density) {
    marks.push(cells(scene, density, sheet, options.shaded));
    key.push(...cellKey(density, options.shaded));
  }
  if (options.nodeFrame?.nodes) {
    marks.push({ kind: "dots", points: onMap(options.nodeFrame.nodes), colour: "purple", size: options.nodeSize ?? 2 });
    key.push(...nodeKey(options.nodeFrame, dimension));
  }
  if (scene.count && (options.points || !density))
    marks.push({ kind: "dots", points: onMap(scene.points), size: dotSize(scene), alpha: 0.7 });
  const shown = options.smoothed ?? density;
  if (shown && options.contours && shown.levels().isFlat) {
    key.push({ text: "the density is uniform, so it has no contours" });
  } else if (shown && options.contours) {
    marks.push(
      ...contours(
        shown,
        options.smoothed ? sheetOf(shown.region, options.axis, options.cut) : sheet,
        dimension === 2 ? tailOf(scene) : 1.5,
      ),
    );
    key.push({
      text: `contour${options.smoothed ? " of the smoothed estimate" : ""}, with the probability inside`,
      symbol: "line",
      colours: ["ink"],
    });
  }
  if (density && options.pruning && options.view !== "density") {
    const points = onMap(doomedOf(scene, density).flatMap((point) => point.slice(0, dimension)));
    marks.push(
      { kind: "dots", symbol: "cross", points, size: 7, colour: "paper", width: 4.5 },
      { kind: "dots", symbol: "cross", points, size: 7, colour: "red", width: 2.2 },
    );
    key.push(DOOMED);
  }
  if (shown && options.marginals && dimension === 2) {
    marks.push(marginal(shown, 0), marginal(shown, 1));
    key.push({ text: "marginal", symbol: "line", colours: ["accent"] });
  }
  const margin = options.margin ?? 0.04,
    axes = sheet.shown.map((axis) =>
      dataAxis(scene, axis, margin + (options.roomy ? 1.1 * MARGINAL_SHARE : 0), margin),
    );
  const spans = axes.map(({ range }) => range[1] - range[0]);
  const square = options.square && Math.max(...spans) < 1.6 * Math.min(...spans);
  return { panel: { axes, marks, square, link: options.link, fixed: options.fixed }, key };
}

/** @param {Scene} scene @param {Settings} options */
export const slicePlace = ({ names, origin, scale, region }, { axis, cut }) =>
  `${names[axis]} = ${brief(origin[axis] + scale[axis] * positionIn(region, axis, cut))}`;

/** On a slice, the mass in a tooltip is that of the whole cell. @param {Scene} scene @param {Density} density @param {Sheet} sheet @param {boolean} shaded @returns {Mark} */
function cells(scene, density, { outline, flatten }, shaded) {
  const {
    planes,
    surface: { simplices },
    region,
  } = density;
  if (simplices && region.dimension === 2) {
    const shapes = Array.from(simplices.ids, (_, i) =>
      Array.from({ length: 6 }, (_, j) => simplices.corners[6 * i + j]),
    );
    return { kind: "polygons", shapes, colours: Array.from(simplices.ids, cellColour), edge: "paper", width: 0.6 };
  }
  const flat = flatten(planes.rows),
    found = polygonCells(outline, flat);
  return {
    kind: "polygons",
    shapes: found.map(({ corners }) => corners),
    colours: found.map(({ row, corners }) =>
      shaded ? densityColour(density, row, heightAt(flat, row, middleOf(corners, 2))) : planeColour(planes, row),
    ),
    edge: "paper",
    tip(i) {
      const { row, corners } = found[i],
        faces = region.dimension === 2 ? [corners] : polyhedronCell(solidOf(region), planes.rows, row);
      return planeTip(scene, planes, row, (shift) => cellMass(faces, region.dimension, planes.rows, row, shift));
    },
  };
}

/** Nested level sets instead of pixels: they are exact, and stay sharp at any zoom. @param {Density} density @param {Sheet} sheet @param {number} peak @param {number} least @returns {Mark} */
function shades({ rows, levels }, { outline, flatten }, peak, least) {
  const flat = flatten(rows),
    floors = spaced(0, 1, SHADES + 1).slice(0, -1);
  const shapes = floors.map(
    (floor) =>
      (outline =
        floor || least ? polygonAbove(outline, flat, levels().logMass + Math.log(peak * (floor || least))) : outline),
  );
  return { kind: "polygons", shapes, colours: floors.map((floor) => `shade:${floor + 0.5 / SHADES}`) };
}

/** The angle towards the farthest point, where the contours lie widest apart. */
const tailOf = onceEach((/** @type {Scene} */ { points }) => {
  const [x, y] = pointsOf(points, 2).reduce(
    (far, point) => (Math.hypot(...point) > Math.hypot(...far) ? point : far),
    [0, 1e-9],
  );
  return Math.atan2(y, x);
});

/** @param {Density} density @param {Sheet} sheet @param {number} angle @returns {Mark[]} */
function contours({ rows, levels }, { outline, flatten }, angle) {
  const flat = flatten(rows);
  const found = PROBABILITIES.map((share) => ({
    share,
    corners: polygonAbove(outline, flat, levels().level(share)),
  })).filter(({ corners }) => corners.length);
  return [
    { kind: "polygons", shapes: found.map(({ corners }) => corners), alpha: 0, edge: "ink", width: 1.6 },
    // A small turn for each keeps the labels of close contours apart.
    {
      kind: "text",
      points: found.flatMap(({ corners }, i) => exitPoint(corners, angle + 0.2 * (i - 2))),
      texts: found.map(({ share }) => percent(share)),
      isOptional: true,
    },
  ];
}

/** Where a ray from the middle leaves a convex polygon. Unlike a corner, it glides. @param {number[]} corners @param {number} angle */
function exitPoint(corners, angle) {
  const points = pointsOf(corners, 2),
    direction = [Math.cos(angle), Math.sin(angle)];
  const middle = [0, 1].map(
    (axis) => (Math.min(...points.map((point) => point[axis])) + Math.max(...points.map((point) => point[axis]))) / 2,
  );
  const reaches = points.map(([x, y], i) => {
    const [nextX, nextY] = points[(i + 1) % points.length],
      normal = [nextY - y, x - nextX];
    const speed = normal[0] * direction[0] + normal[1] * direction[1];
    return speed > 1e-12 ? (normal[0] * (x - middle[0]) + normal[1] * (y - middle[1])) / speed : Infinity;
  });
  return middle.map((value, axis) => value + direction[axis] * Math.min(...reaches));
}

/** It stands on its axis. @param {Density} density @param {number} axis @returns {Mark} */
function marginal({ rows, region, levels }, axis) {
  const places = spaced(positionIn(region, axis, 1e-6), positionIn(region, axis, 1 - 1e-6), MARGINAL_POINTS);
  const masses = places.map((place) =>
    profileMass(profileAlong(rows, region.walls, along(axis, place), along(1 - axis)), levels().top),
  );
  const unit = MARGINAL_SHARE / Math.max(...masses);
  const curve = [
    [places[0], 0],
    ...places.map((place, i) => [place, unit * masses[i]]),
    [places[places.length - 1], 0],
  ];
  return {
    kind: "polygons",
    shapes: [curve.flatMap((point) => (axis ? point.reverse() : point))],
    pinned: axis ? "x" : "y",
    colour: "accent",
    alpha: 0.15,
    edge: "accent",
    width: 1.5,
  };
}
