// One panel with its axes, on a plain canvas. It needs neither Bokeh nor WebGL.
import { brief } from "../dom.js";
import { paintCube, ticksIn } from "../draw/cube.js";
import { opticsOf } from "../draw/optics.js";
import { paint } from "../draw/paint.js";
import { FONT } from "../draw/theme.js";
import { dot, middleOf, pointsOf } from "../geometry/planes.js";
import { normalOf } from "../geometry/polyhedron.js";

/** @typedef {import("../draw/theme.js").Theme} Theme */

const MARGIN = { left: 50, right: 10, top: 6, bottom: 36 };
const LIGHT = [-0.38, 0.6, 0.7]; // As in webgl.js
const IN_FRONT = 0.02; // Dots and lines win against the face that they lie on.

/** With its upper left corner at the origin. @param {CanvasRenderingContext2D} context @param {Panel} panel @param {number} width @param {number} height @param {Theme} theme */
export function printPanel(context, panel, width, height, theme) {
  (panel.axes.length === 3 ? printSolid : printFlat)(context, panel, width, height, theme);
}

/** @param {Axis} axis @param {number[]} range */
function ticksOf({ ticks, log }, range) {
  if (ticks) return ticks.filter((tick) => tick >= range[0] && tick <= range[1]);
  if (!log) return ticksIn(range);
  const [first, last] = [Math.ceil(Math.log10(range[0]) - 1e-9), Math.floor(Math.log10(range[1]) + 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, i) => 10 ** (first + i));
}

/** Tells where the marks went. @param {CanvasRenderingContext2D} context @param {Panel} panel @param {number} width @param {number} height @param {Theme} theme */
export function printFlat(context, panel, width, height, theme) {
  const type = Math.max(theme.zoom, 1),
    [left, top] = [type * MARGIN.left, MARGIN.top],
    sides = [width - left - MARGIN.right, height - top - type * MARGIN.bottom];
  const spans = panel.axes.map(({ range }) => range[1] - range[0]),
    unit = Math.max(spans[0] / sides[0], spans[1] / sides[1]);
  const ranges = panel.axes.map(({ range: [low, high] }, axis) => {
    const room = panel.square ? (unit * sides[axis] - spans[axis]) / 2 : 0;
    return [low - room, high + room];
  });
  /** From a share of the frame. @type {((share: number) => number)[]} */
  const inFrame = [(share) => left + share * sides[0], (share) => top + (1 - share) * sides[1]];
  const toPixels = panel.axes.map(({ log }, axis) => {
    const bend = log ? Math.log : Number,
      [low, high] = ranges[axis].map(bend);
    return (/** @type {number} */ value) => inFrame[axis]((bend(value) - low) / (high - low));
  });
  Object.assign(context, { strokeStyle: theme.named.faint, lineWidth: 1, textBaseline: "middle" });
  panel.axes.forEach((each, axis) => {
    Object.assign(context, {
      font: `${11 * type}px ${FONT}`,
      fillStyle: theme.named.muted,
      textAlign: axis ? "right" : "center",
    });
    for (const tick of ticksOf(each, ranges[axis])) {
      const place = toPixels[axis](tick);
      context.beginPath();
      context.moveTo(axis ? left : place, axis ? place : top);
      context.lineTo(axis ? left + sides[0] : place, axis ? place : top + sides[1]);
      context.stroke();
      if (each.format !== "none" && (each.format !== "positive" || tick >= 0))
        context.fillText(brief(tick, 8), axis ? left - 4 : place, axis ? place : top + sides[1] + 10 * type);
    }
    Object.assign(context, { font: `${12 * type}px ${FONT}`, fillStyle: theme.named.ink, textAlign: "center" });
    context.save();
    context.translate(axis ? 7 * type : inFrame[0](0.5), axis ? inFrame[1](0.5) : height - 10 * type);
    if (axis) context.rotate(-Math.PI / 2);
    context.fillText(each.label, 0, 0);
    context.restore();
  });
  context.save();
  context.beginPath();
  context.rect(left, top, sides[0], sides[1]);
  context.clip();
  const scales = (/** @type {Mark} */ mark) =>
    panel.axes.map(({ origin = 0, scale = 1 }, axis) =>
      mark.pinned === "xy"[axis]
        ? inFrame[axis]
        : (/** @type {number} */ value) => toPixels[axis](origin + scale * value),
    );
  paint(context, [...panel.marks, ...(panel.labels?.() ?? [])], scales, theme);
  context.restore();
  return { scales, area: { left, top, width: sides[0], height: sides[1] } };
}

/** Each face, line and dot in turn, from the furthest to the nearest. @type {typeof printPanel} */
function printSolid(context, panel, width, height, theme) {
  const { eye, stretch, project, place } = opticsOf(panel, width, height - 20);
  /** @type {{ nearness: number, mark: Mark }[]} */
  const pieces = [];
  const flat = (/** @type {Numbers} */ points) => pointsOf(points, 3).flatMap((point) => place(point).slice(0, 2));
  for (const mark of panel.marks) {
    /** @param {number} index @param {Partial<Mark>} own */
    const one = (index, own) => ({
      ...mark,
      colours: undefined,
      alphas: undefined,
      colour: mark.colours?.[index] ?? mark.colour,
      alpha: mark.alphas?.[index] ?? mark.alpha,
      ...own,
    });
    pointsOf(mark.points ?? [], 3).forEach((point, index) => {
      const nearness = mark.kind === "text" ? Infinity : place(point)[2] + IN_FRONT;
      pieces.push({ nearness, mark: one(index, { points: flat(point), texts: mark.texts?.slice(index, index + 1) }) });
    });
    mark.shapes?.forEach((shape, index) => {
      if (!shape.length) return;
      const own = one(index, { shapes: [flat(shape)], width: mark.kind === "lines" ? 1 : 0.4 }),
        nearness = place(middleOf(shape, 3))[2];
      if (mark.kind === "polygons") {
        const normal = normalOf(shape).map((value, axis) => value / stretch[axis]),
          seen = eye.map((row) => dot(row, normal) / (Math.hypot(...normal) || 1));
        const light = 0.66 + 0.42 * Math.max(Math.sign(seen[2]) * dot(seen, LIGHT), 0);
        own.colour = theme.rgb(own.colour ?? "ink").map((channel) => Math.min(channel * light, 255));
      }
      pieces.push({ nearness: nearness + (mark.kind === "lines" ? IN_FRONT : 0), mark: own });
    });
  }
  context.save();
  context.beginPath();
  context.rect(0, 0, width, height);
  context.clip();
  paintCube(context, panel.axes, project, theme, height);
  const marks = pieces.sort((a, b) => a.nearness - b.nearness || 0).map(({ mark }) => mark);
  paint(context, marks, () => [Number, Number], theme);
  context.restore();
}
