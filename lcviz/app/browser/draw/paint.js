// Marks on a 2-D canvas.
import { contains } from "../geometry/polygon.js";
import { FONT } from "./theme.js";

/** @typedef {import("./theme.js").Theme} Theme */
/** @typedef {(mark: Mark) => ((value: number) => number)[]} Scales From a mark's two coordinates to pixels */

const TINY = 0.2; // In pixels. Chromium cuts the tip off a convex polygon that has a far shorter side.
const FAR = 1e6;
const REACH = 6; // Pixels round a dot in which it answers to the pointer

/** @param {CanvasRenderingContext2D} context @param {Mark[]} marks @param {Scales} scales @param {Theme} theme */
export function paint(context, marks, scales, theme) {
  context.lineJoin = context.lineCap = "round";
  for (const mark of marks) {
    const [toX, toY] = scales(mark).map(
      (scale) => (/** @type {number} */ value) => Math.min(Math.max(scale(value), -FAR), FAR),
    );
    /** @param {number} index */
    const colour = (index) =>
      theme.css(mark.colours?.[index] ?? mark.colour ?? "ink", mark.alphas?.[index] ?? mark.alpha ?? 1);
    context.lineWidth = (mark.width ?? 1) * (mark.width && mark.width > 1 ? theme.zoom : 1);
    PAINTERS[mark.kind]({ context, mark, toX, toY, colour, theme });
  }
}

/**
 * @typedef {object} Brush
 * @property {CanvasRenderingContext2D} context
 * @property {Mark} mark
 * @property {(value: number) => number} toX
 * @property {(value: number) => number} toY
 * @property {(index: number) => string} colour
 * @property {Theme} theme
 */

/** @param {Brush} brush @param {Numbers} shape */
function trace({ context, toX, toY }, shape) {
  let lastX = toX(shape[0]),
    lastY = toY(shape[1]);
  context.beginPath();
  context.moveTo(lastX, lastY);
  for (let i = 2; i < shape.length; i += 2) {
    const x = toX(shape[i]),
      y = toY(shape[i + 1]);
    if (Math.abs(x - lastX) + Math.abs(y - lastY) > TINY) context.lineTo((lastX = x), (lastY = y));
  }
}

/** @type {Record<Mark["kind"], (brush: Brush) => void>} */
const PAINTERS = {
  polygons(brush) {
    const { context, mark, colour, theme } = brush;
    if (mark.edge) context.strokeStyle = theme.css(mark.edge);
    mark.shapes?.forEach((shape, index) => {
      if (!shape.length) return;
      trace(brush, shape);
      context.closePath();
      context.fillStyle = colour(index);
      if (mark.alpha !== 0) context.fill();
      if (mark.edge) context.stroke();
    });
  },

  lines(brush) {
    const { context, mark, colour } = brush;
    if (mark.dashed) context.setLineDash([6, 6]);
    mark.shapes?.forEach((shape, index) => {
      if (!shape.length) return;
      trace(brush, shape);
      context.strokeStyle = colour(index);
      context.stroke();
    });
    context.setLineDash([]);
  },

  dots({ context, mark, toX, toY, colour, theme }) {
    const { points = [], symbol = "dot" } = mark,
      radius = ((mark.size ?? 4) * theme.zoom) / 2;
    const style = symbol === "dot" ? "fillStyle" : "strokeStyle";
    for (let index = 0; 2 * index < points.length; index++) {
      const x = toX(points[2 * index]),
        y = toY(points[2 * index + 1]);
      const { colours, alphas } = mark;
      if (!index || colours?.[index] !== colours?.[index - 1] || alphas?.[index] !== alphas?.[index - 1])
        context[style] = colour(index);
      // So small, a square looks the same as a circle, and is far quicker.
      if (symbol === "dot" && radius < 1.5) {
        context.fillRect(x - 0.9 * radius, y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
        continue;
      }
      context.beginPath();
      if (symbol === "square") context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
      else if (symbol === "dot" || symbol === "ring") context.arc(x, y, radius, 0, 2 * Math.PI);
      else {
        for (const lean of symbol === "tick" ? [0] : [-radius, radius]) {
          context.moveTo(x - lean, y - radius);
          context.lineTo(x + lean, y + radius);
        }
      }
      if (symbol === "dot") context.fill();
      else context.stroke();
    }
  },

  text({ context, mark, toX, toY, colour, theme }) {
    const { points = [], align = "center" } = mark,
      size = (mark.size ?? 12) * theme.zoom;
    Object.assign(context, { font: `${size}px ${FONT}`, textAlign: "left", textBaseline: "middle" });
    const /** @type {number[][]} */ taken = [];
    mark.texts?.forEach((text, index) => {
      const { width } = context.measureText(text);
      const x = toX(points[2 * index]) + (align === "left" ? 5 : align === "right" ? -width - 5 : -width / 2),
        y = toY(points[2 * index + 1]);
      const isCovering = taken.some(
        ([left, right, middle]) => x < right && x + width > left && Math.abs(y - middle) < 1.2 * size,
      );
      if (isCovering && mark.isOptional) return;
      taken.push([x - 4, x + width + 4, y]);
      context.fillStyle = theme.css("paper", 0.85);
      context.fillRect(x - 2, y - 0.6 * size, width + 4, 1.2 * size);
      context.fillStyle = colour(index);
      context.fillText(text, x, y);
    });
  },

  image({ context, mark: { image, points = [] }, toX, toY }) {
    const [left, bottom, right, top] = [toX(points[0]), toY(points[1]), toX(points[2]), toY(points[3])];
    if (image) context.drawImage(image, left, top, right - left, bottom - top);
  },
};

/** The tooltip of the uppermost mark at a pixel, or null. @param {Mark[]} marks @param {Scales} scales @param {number} x @param {number} y */
export function tipAt(marks, scales, x, y) {
  for (const mark of [...marks].reverse()) {
    if (!mark.tip) continue;
    const axes = scales(mark);
    const inPixels = (/** @type {Numbers} */ list) => Array.from(list, (value, i) => axes[i % 2](value));
    const index = mark.shapes
      ? mark.shapes.findIndex((shape) => contains(inPixels(shape), x, y))
      : nearestDot(inPixels(mark.points ?? []), x, y);
    if (index >= 0) return mark.tip(index);
  }
  return null;
}

/** Its index, or -1 if none is within reach. @param {Numbers} pixels @param {number} x @param {number} y */
export function nearestDot(pixels, x, y) {
  let best = -1;
  let least = REACH;
  for (let i = 0; i < pixels.length; i += 2) {
    const distance = Math.hypot(pixels[i] - x, pixels[i + 1] - y);
    if (distance < least) {
      best = i / 2;
      least = distance;
    }
  }
  return best;
}
