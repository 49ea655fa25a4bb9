// The server's charts with more marks on top, and what the lessons' own pictures are made of.
import { densityAt } from "../../../browser/pictures/common.js";
import { mapPanel } from "../../../browser/pictures/map.js";

/** @type {Picture} */
export const NOTHING = { panels: [], key: [] };

/** @param {MarkChart} chart @param {Mark[][]} overlays For each panel @returns {Picture} */
export const over = ({ panels, key, stacked }, overlays) => ({
  panels: panels.map((panel, i) => ({ ...panel, marks: [...panel.marks, ...(overlays[i] ?? [])] })),
  key,
  stacked,
});

/** A frame's chart, after its map if it has one. @type {Draw} */
export function drawMarks(scene, instant, options) {
  const { frame } = instant;
  if (!frame?.chart) return NOTHING;
  const picture = over(frame.chart, frame.overlays ?? []),
    density = densityAt(scene, { ...instant, next: null }, (each) => each.surface);
  if (!density) return picture;
  const { panel, key } = mapPanel(scene, density, { ...options, nodeFrame: frame, nodeSize: 3.5 });
  return { panels: [panel, ...picture.panels], key: [...key, ...picture.key] };
}

/** The coordinates of the handles. @param {Settings} options */
export const placesOf = ({ places }) => (places ? places.split(",").map(Number) : []);

/** @param {Iterable<number>} x @param {(x: number, index: number) => number} y */
export const curve = (x, y) => [...x].flatMap((place, i) => [place, y(place, i)]);

/** The outline of the area between two curves. @param {number[]} upper @param {number[]} lower */
export const between = (upper, lower) => [...upper, ...lower.map((_, i) => lower[lower.length - 1 - (i ^ 1)])];

/** @param {number[]} shape @param {Colour} colour @returns {Mark} */
export const line = (shape, colour = "accent", width = 3) => ({ kind: "lines", shapes: [shape], colour, width });

/** Down to zero. @param {number[]} shape @param {Colour} colour @returns {Mark[]} */
export const filled = (shape, colour = "accent") => [
  { kind: "polygons", shapes: [[shape[0], 0, ...shape, shape[shape.length - 2], 0]], colour, alpha: 0.14 },
  line(shape, colour),
];

/** @param {string} text @param {Colour} colour @returns {KeyEntry} */
export const entry = (text, colour) => ({ text, symbol: "line", colours: [colour] });

/** With a true minus sign. @param {number} value */
export const signed = (value, decimals = 2) => value.toFixed(decimals).replace("-", "−");

/** As `card_html` in wire/marks.py. @param {Record<string, string>} figures */
export function cardHtml(figures, verdict = "") {
  const entries = Object.entries(figures).map(([name, value]) => `<div><dt>${name}</dt><dd>${value}</dd></div>`);
  const list = entries.length ? `<dl class="figures">${entries.join("")}</dl>` : "";
  return list + (verdict && `<p class="verdict">${verdict}</p>`);
}
