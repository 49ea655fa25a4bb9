// The axes of a solid panel: grids on the three far walls of a cube, with ticks and names along its near edges.
import { brief } from "../dom.js";
import { FONT } from "./theme.js";

const LONGEST_NAME = 22; // Longer ones run into each other.

/** Round values within a range. @param {number[]} range */
export function ticksIn([low, high]) {
  const rough = (high - low) / 5,
    power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10),
    first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {CanvasRenderingContext2D} context @param {Axis[]} axes
 * @param {(corner: number[]) => number[]} project From the cube, -1 to 1, to pixels and nearness
 * @param {import("./theme.js").Theme} theme @param {number} height Of the panel
 */
export function paintCube(context, axes, project, theme, height) {
  const middle = project([0, 0, 0]);
  const far = [0, 1, 2].map((axis) => (project([0, 1, 2].map((each) => +(each === axis)))[2] > middle[2] ? -1 : 1));
  const leftmost = [
    [-far[0], far[1], 0],
    [far[0], -far[1], 0],
  ].sort((a, b) => project(a)[0] - project(b)[0])[0];
  const edges = [[0, -far[1], far[2]], [-far[0], 0, far[2]], leftmost];
  /** @param {number[]} point @param {number} axis @param {number} value */
  const moved = (point, axis, value) => point.map((old, each) => (each === axis ? value : old));
  Object.assign(context, { strokeStyle: theme.named.faint, lineWidth: 1, textAlign: "center", textBaseline: "middle" });
  axes.forEach(({ label, range }, axis) => {
    const ticks = ticksIn(range),
      places = ticks.map((tick) => (2 * (tick - range[0])) / (range[1] - range[0]) - 1);
    context.beginPath();
    for (const place of [-1, ...places, 1]) {
      for (const other of [0, 1, 2].filter((each) => each !== axis)) {
        const [from, to] = [far[other], -far[other]].map((end) => project(moved(moved(far, axis, place), other, end)));
        context.moveTo(from[0], from[1]);
        context.lineTo(to[0], to[1]);
      }
    }
    context.stroke();

    const [start, end, centre] = [-1, 1, 0].map((place) => project(moved(edges[axis], axis, place)));
    const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
    if (length < 60) return; // It is seen from its end.
    let out = [(end[1] - start[1]) / length, (start[0] - end[0]) / length];
    if (out[0] * (centre[0] - middle[0]) + out[1] * (centre[1] - middle[1]) < 0) out = out.map((value) => -value);
    Object.assign(context, { font: `${11 * theme.zoom}px ${FONT}`, fillStyle: theme.named.muted });
    const wanted = centre[1] + 30 * theme.zoom * out[1],
      lowest = height - 10 * theme.zoom;
    // Where the frame pushes the name onto the numbers, the name matters more.
    const isCrowded = wanted - lowest > 4 * theme.zoom && lowest > centre[1];
    for (const [i, place] of isCrowded ? [] : places.entries()) {
      const [x, y] = project(moved(edges[axis], axis, place));
      context.fillText(brief(ticks[i], 8), x + 16 * theme.zoom * out[0], y + 12 * theme.zoom * out[1]);
    }
    context.save();
    context.translate(Math.max(centre[0] + 38 * theme.zoom * out[0], 8 * theme.zoom), Math.min(wanted, lowest));
    context.rotate(axis === 2 ? -Math.PI / 2 : Math.atan((end[1] - start[1]) / (end[0] - start[0])));
    Object.assign(context, { font: `${13 * theme.zoom}px ${FONT}`, fillStyle: theme.named.ink });
    context.fillText(label.length > LONGEST_NAME ? `${label.slice(0, LONGEST_NAME - 1)}…` : label, 0, 0);
    context.restore();
  });
}
