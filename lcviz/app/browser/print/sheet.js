// A whole picture for a screenshot or a film: its panels with their headings, and its key.
import { make } from "../dom.js";
import { keyOf } from "../draw/figure.js";
import { paint } from "../draw/paint.js";
import { FONT, Theme } from "../draw/theme.js";
import { printPanel } from "./panels.js";

const THEME = new Theme();
const FINE = Object.assign(new Theme(), { zoom: 0.75 }); // For the marks of a small panel
const NARROWEST_PANEL = 210;
const SMALL_PANEL = 400;
const LINE = 15; // Of a heading or of the key
const SWATCH = 20;
const TYPE = `11px ${FONT}`;

/** Words that fit a width, line by line. @param {CanvasRenderingContext2D} context @param {string} text @param {number} width */
function wrapped(context, text, width) {
  const lines = [""];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (context.measureText(longer).width <= width || !lines.at(-1)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.filter(Boolean);
}

/**
 * Where everything goes, in CSS pixels. Without a height, the panels' shapes give it.
 * @param {Picture} picture @param {number} width @param {number} [height]
 */
export function layOut({ panels, key, stacked }, width, height) {
  const ruler = Object.assign(/** @type {CanvasRenderingContext2D} */ (make("canvas").getContext("2d")), {
    font: TYPE,
  });
  const most = stacked ? 1 : Math.max(Math.floor(width / NARROWEST_PANEL), 1),
    rows = Math.ceil(panels.length / Math.min(most, panels.length === 4 ? 2 : 3)),
    columns = Math.ceil(panels.length / rows),
    side = width / columns;
  const headings = panels.map(({ heading = "" }) =>
    wrapped(ruler, make("div", { innerHTML: heading.replaceAll("<span", " <span") }).textContent ?? "", side - 8),
  );
  const above = LINE * Math.max(...headings.map((lines) => lines.length));
  let x = 0;
  let line = 0;
  const entries = keyOf(key).map((entry) => {
    const lines = wrapped(ruler, entry.text, width - SWATCH - 8),
      length = SWATCH + 12 + Math.max(...lines.map((text) => ruler.measureText(text).width));
    if (x && x + length > width) {
      x = 0;
      line += 1;
    }
    const placed = { entry, lines, x: x + 4, line };
    x = lines.length > 1 ? width : x + length;
    line += lines.length - 1;
    return placed;
  });
  const below = entries.length ? LINE * (line + 1) + 6 : 0,
    shape = stacked && rows > 1 ? 0.42 : panels[0]?.axes.length === 3 ? 0.95 : 0.82;
  height ??= rows * (above + Math.max(shape * side, 130)) + below;
  return {
    width,
    height,
    columns,
    side,
    tall: (height - below) / rows,
    above,
    headings,
    entries,
    keyTop: height - below,
  };
}

/** @param {CanvasRenderingContext2D} context @param {Picture} picture @param {ReturnType<typeof layOut>} layout */
export function printSheet(context, picture, layout) {
  const { columns, side, tall, above } = layout;
  /** @param {string[]} lines @param {number} x @param {number} y @param {CanvasTextAlign} textAlign */
  function write(lines, x, y, textAlign) {
    Object.assign(context, { font: TYPE, fillStyle: THEME.named.ink, textAlign, textBaseline: "middle" });
    lines.forEach((text, line) => context.fillText(text, x, y + LINE * line));
  }
  context.fillStyle = THEME.named.paper;
  context.fillRect(0, 0, layout.width, layout.height);
  picture.panels.forEach((panel, place) => {
    context.save();
    context.translate((place % columns) * side, Math.floor(place / columns) * tall + above);
    write(layout.headings[place], side / 2, LINE / 2 - above + 2, "center");
    printPanel(context, panel, side, tall - above, side < SMALL_PANEL ? FINE : THEME);
    context.restore();
  });
  for (const { entry, lines, x, line } of layout.entries) {
    const y = layout.keyTop + LINE * (line + 0.6);
    paint(context, [swatch(entry, x, y)], () => [Number, Number], THEME);
    write(lines, x + (entry.symbol ? SWATCH : 0), y, "left");
  }
}

/** @param {KeyEntry} entry @param {number} x @param {number} y @returns {Mark} */
function swatch({ symbol, colours = [], alpha }, x, y) {
  const width = SWATCH - 4;
  if (!symbol) return { kind: "dots" };
  if (symbol === "line") return { kind: "lines", shapes: [[x, y, x + width, y]], colour: colours[0], width: 2 };
  if (symbol !== "patch" && symbol !== "scale")
    return { kind: "dots", points: [x + width / 2, y], symbol, colour: colours[0], size: 6, width: 1.3 };
  const shapes = colours.map((_, i) => {
    const [from, to] = [i, i + 1].map((place) => x + (width * place) / colours.length);
    return [from, y - 4, to, y - 4, to, y + 4, from, y + 4];
  });
  return { kind: "polygons", shapes, colours: [...colours], alpha };
}
