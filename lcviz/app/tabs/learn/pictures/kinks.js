// A tent over a handful of points in a plane, beside the objective that its heights score.
import { simplexIntegral } from "../../../browser/geometry/integrals.js";
import { cross, dot, minus, pointsOf } from "../../../browser/geometry/planes.js";
import { cardHtml, entry, NOTHING, over, signed } from "./marks.js";

const NUDGE = 1e-9; // It breaks the tie between two triangulations at a flip.
const MOVING = ["red", "orange"];

/** By brute force: the triples of tips with no tip above their plane. @param {number[][]} tips */
function trianglesOver(tips) {
  const numbers = [...tips.keys()],
    triples = numbers.flatMap((i) => numbers.slice(i + 1).flatMap((j) => numbers.slice(j + 1).map((k) => [i, j, k])));
  return triples.flatMap((triple) => {
    const corners = triple.map((i) => tips[i]),
      normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
    const isAbove = (/** @type {number} */ i) => normal[2] * dot(normal, minus(tips[i], corners[0])) > 0;
    if (numbers.some((i) => !triple.includes(i) && isAbove(i))) return [];
    const mass = Math.abs(normal[2]) * simplexIntegral(corners.map((corner) => corner[2]));
    return [{ corners, mass, id: triples.indexOf(triple) }];
  });
}

/** Without steps of the optimiser in the frame, a slider moves the first pole. @type {Draw} */
export function drawKinks(_, { frame }, { height }) {
  if (!frame?.chart || !frame.given) return NOTHING;
  const { overlays, given } = frame,
    heights = overlays ? [...given.heights] : [height, ...[...given.heights].slice(1)];
  const tips = pointsOf(given.points, 2).map(([x, y], i) => [x, y, heights[i] + NUDGE * i * i]),
    triangles = trianglesOver(tips);
  const mass = triangles.reduce((sum, each) => sum + each.mass, 0),
    score = heights.reduce((sum, own) => sum + own - Math.log(mass), 0);
  const colours = tips.map((_, i) => MOVING.slice(0, overlays ? 2 : 1)[i] ?? "ink"),
    floor = triangles.map(({ corners }) => [...corners, corners[0]].flatMap(([x, y]) => [x, y, 0]));
  /** @type {Mark[]} */
  const marks = [
    { kind: "lines", shapes: floor, colour: "muted" },
    {
      kind: "polygons",
      shapes: triangles.map(({ corners }) => corners.flat()),
      colours: triangles.map(({ id }) => `cell:${2 * id + 1}`),
      edge: "ink",
    },
    ...tips.map(
      ([x, y, z], i) =>
        /** @type {Mark} */ ({ kind: "lines", shapes: [[x, y, 0, x, y, z]], colour: colours[i], width: 3 }),
    ),
    { kind: "dots", points: tips.flat(), colours, size: 12 },
  ];
  const axes = [
    { label: "x1", range: [-1.1, 1.1] },
    { label: "x2", range: [-1.1, 1.1] },
    { label: "height y", range: [0, 3] },
  ];
  const { panels, key } = over(
    frame.chart,
    overlays ?? [[{ kind: "dots", points: [height, score], colour: "red", size: 13 }]],
  );
  const touching = triangles.filter(({ corners }) => corners.includes(tips[0])).length;
  return {
    panels: [{ axes, marks, link: "kinks", eye: [2.6, 0.7] }, ...panels],
    key: [entry("a pole that moves", "red"), ...key],
    card: overlays ? "" : cardHtml({ "triangles at the pole": `${touching}`, "log-likelihood": signed(score, 3) }),
  };
}
