// The pictures that can be turned: a 3-D fit as cells or isosurfaces, and a 2-D fit as a tent.
import { cellMass } from "../geometry/integrals.js";
import { heightAt, lowestAt, middleOf, pointAt, pointsOf } from "../geometry/planes.js";
import { polygonAbove, polygonCells } from "../geometry/polygon.js";
import { clipPolyhedron, polyhedronCell, surfaceCells } from "../geometry/polyhedron.js";
import { outlineOf, positionIn, solidBelow, solidOf } from "../geometry/regions.js";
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
} from "./common.js";

/** @typedef {import("./common.js").Density} Density */
/** @typedef {import("./common.js").Part} Part */

/** While cells are pulled apart every face shows, and a moving picture can afford fewer of them. */
export const MOST_LOOSE_CELLS = 250;
const MOST_SHRINKING = 0.7;
const MOST_POLES = 200; // More would be a wall.
const SURFACES = [
  { colour: "blue", alpha: 1 },
  { colour: "sky", alpha: 0.22 },
  { colour: "green", alpha: 0.08 },
];
const TETRAHEDRON = [
  [0, 1, 2],
  [0, 1, 3],
  [0, 2, 3],
  [1, 2, 3],
];

/** The faces of the smallest set that holds a share of the mass. A uniform density has only its hull. @param {Density} density @param {number} share */
export function levelSolid({ rows, region, levels }, share) {
  return levels().isFlat ? solidOf(region) : clipPolyhedron(solidOf(region), rows, [0, 0, 0, levels().level(share)]);
}

/** @param {Scene} scene @param {Density | null} density @param {Settings} options @returns {Part} */
export function solidPanel(scene, density, options) {
  /** @type {Mark[]} */
  const marks = options.points || !density ? [{ kind: "dots", points: scene.points, size: dotSize(scene) }] : [];
  const key = marks.length ? dataKey(scene) : [];
  if (density && options.view === "density") {
    for (const [i, share] of density.levels().isFlat ? [/** @type {const} */ ([1, 1])] : PROBABILITIES.entries()) {
      const text = `holds ${percent(share)}${options.smoothed ? " of the smoothed estimate" : ""}`,
        { colour, alpha } = SURFACES[i];
      marks.push({ kind: "polygons", shapes: levelSolid(density, share), colour, alpha });
      key.push({ text, symbol: "patch", colours: [colour], alpha: alpha + 0.2 });
    }
  } else if (density) {
    marks.push(
      density.surface.simplices
        ? tetrahedra(density.surface.simplices, density.region, options)
        : polyhedra(scene, density, options),
    );
    key.push(...cellKey(density, options.shaded));
    if (options.pruning) {
      marks.push({ kind: "dots", symbol: "cross", points: doomedOf(scene, density).flat(), size: 11, colour: "red" });
      key.push(DOOMED);
    }
  }
  if (options.nodeFrame?.nodes) {
    marks.push({ kind: "dots", points: options.nodeFrame.nodes, colour: "purple", size: 2 });
    key.push(...nodeKey(options.nodeFrame, 3));
  }
  return { panel: { axes: [0, 1, 2].map((axis) => dataAxis(scene, axis, 0.01)), marks, link: options.link }, key };
}

/** The axes never move, so pulling the cells apart shrinks each towards its own middle. @param {number[][]} faces @param {number} spread */
function shrunk(faces, spread) {
  const middle = middleOf(faces.flat(), 3),
    size = 1 - MOST_SHRINKING * spread;
  return faces.map((face) => face.map((value, i) => middle[i % 3] + size * (value - middle[i % 3])));
}

/** @param {Scene} scene @param {Density} density @param {Settings} options @returns {Mark} */
function polyhedra(scene, density, { axis, cut, spread, shaded }) {
  const { planes, region } = density,
    { rows } = planes,
    solid = solidBelow(region, axis, cut);
  const found = spread
    ? Array.from(planes.ids.keys()).flatMap((row) =>
        shrunk(polyhedronCell(solid, rows, row), spread).map((corners) => ({ row, corners })),
      )
    : surfaceCells(solid, rows);
  return {
    kind: "polygons",
    shapes: found.map(({ corners }) => corners),
    colours: found.map(({ row, corners }) =>
      shaded ? densityColour(density, row, heightAt(rows, row, middleOf(corners, 3))) : planeColour(planes, row),
    ),
    edge: "muted",
    tip: (i) =>
      planeTip(scene, planes, found[i].row, (shift) =>
        cellMass(polyhedronCell(solidOf(region), rows, found[i].row), 3, rows, found[i].row, shift),
      ),
  };
}

/** They are not cut: one is drawn if its middle is below the cut. @param {NonNullable<Surface["simplices"]>} simplices @param {Region} region @param {Settings} options @returns {Mark} */
function tetrahedra({ corners, ids }, region, { axis, cut, spread }) {
  /** @type {Map<unknown, { face: number[], id: number }>} */
  const faces = new Map();
  ids.forEach((id, i) => {
    const points = [0, 1, 2, 3].map((corner) => pointAt(corners, 3, 4 * i + corner));
    if (middleOf(points.flat(), 3)[axis] > positionIn(region, axis, cut)) return;
    const own = TETRAHEDRON.map((face) => face.flatMap((corner) => points[corner]));
    for (const face of spread ? shrunk(own, spread) : own) {
      // A face that two tetrahedra share is hidden. The server lists the corners of both in the same order.
      const name = spread ? face : face.join();
      if (!faces.delete(name)) faces.set(name, { face, id });
    }
  });
  const seen = [...faces.values()];
  return {
    kind: "polygons",
    shapes: seen.map(({ face }) => face),
    colours: seen.map(({ id }) => cellColour(id)),
    edge: "muted",
  };
}

/** Each cell is lifted to its plane, over the data on the floor. @param {Scene} scene @param {Density | null} density @param {Settings} options @returns {Part} */
export function tentPanel(scene, density, options) {
  const { logFloor, region } = scene;
  /** @param {Numbers} points @param {(point: number[]) => number} height */
  const lifted = (points, height = () => logFloor) =>
    pointsOf(points, 2).flatMap((point) => [point[0], point[1], height(point)]);
  /** @type {Mark[]} */
  const marks =
    options.points || !density ? [{ kind: "dots", points: lifted(scene.points), size: dotSize(scene) }] : [];
  const key = marks.length ? dataKey(scene) : [];
  let ceiling = scene.logCeiling - 0.5;
  if (density) {
    const {
        planes,
        planes: { rows },
        levels,
      } = density,
      found = polygonCells(outlineOf(region), rows);
    marks.push({
      kind: "polygons",
      shapes: found.map(({ row, corners }) => lifted(corners, (point) => heightAt(rows, row, point))),
      colours: found.map(({ row }) => planeColour(planes, row)),
      edge: "muted",
      tip: (i) =>
        planeTip(scene, planes, found[i].row, (shift) => cellMass([found[i].corners], 2, rows, found[i].row, shift)),
    });
    key.push(...cellKey(density));
    ceiling += Math.max(Math.ceil(levels().top - ceiling), 0);
    if (options.points && scene.count <= MOST_POLES) {
      const shapes = pointsOf(scene.points, 2).map(([x, y]) => [
        x,
        y,
        logFloor,
        x,
        y,
        lowestAt(rows, [x, y, 0]).height,
      ]);
      marks.push({ kind: "lines", shapes, colour: "muted" });
      key.push({ text: "pole", symbol: "line", colours: ["muted"] });
    }
    if (options.contours && !levels().isFlat) {
      const outlines = PROBABILITIES.map((share) =>
        polygonAbove(outlineOf(region), density.rows, levels().level(share)),
      );
      marks.push({
        kind: "lines",
        shapes: outlines.map((corners) => lifted([...corners, ...corners.slice(0, 2)])),
        colour: "accent",
      });
      key.push({ text: "contours that hold 50%, 90% and 99%", symbol: "line", colours: ["accent"] });
    }
  }
  const axes = [dataAxis(scene, 0), dataAxis(scene, 1), { label: "log density", range: [logFloor - 0.05, ceiling] }];
  return { panel: { axes, marks, link: "tent" }, key };
}
