// A picture on the page: its panels with their headings, and its key.
import { make, setHtml } from "../dom.js";
import { CanvasPanel } from "./canvas.js";
import { FlatPanel } from "./flat.js";
import { SolidPanel } from "./solid.js";

/** @typedef {import("./theme.js").Theme} Theme */

/** What cannot change without building a panel anew. @param {Panel} panel */
const buildOf = ({ axes, link, square, fixed, select }) => [
  axes.map((axis) => ({ ...axis, range: axis.scale && axis.range })),
  link,
  square,
  fixed,
  select,
];

/** @param {KeyEntry} entry @param {Theme} theme */
function keyElement({ text, symbol, colours = [], alpha }, theme) {
  if (!symbol) return make("em", {}, text);
  const stops = colours.map(
    (colour, i) =>
      theme.css(colour, alpha) +
      (symbol === "scale" ? "" : ` ${(100 * i) / colours.length}% ${(100 * (i + 1)) / colours.length}%`),
  );
  return make(
    "span",
    {},
    make("i", { className: symbol, style: `background: linear-gradient(90deg, ${stops})` }),
    text,
  );
}

/** Each entry once, and the notes last. @param {KeyEntry[]} key */
export const keyOf = (key) =>
  [...new Map(key.map((entry) => [entry.text, entry])).values()].sort((a, b) => +!a.symbol - +!b.symbol);

export class Figure {
  /** @param {HTMLElement} parent @param {Pick<import("./flat.js").Setting, "onSelect" | "onPaint">} options */
  constructor(parent, options = {}) {
    this.options = options;
    this.grid = make("div", { className: "panels" });
    this.key = make("div", { className: "key" });
    this.element = make("div", { className: "figure" }, this.grid, this.key);
    parent.append(this.element);
    /** @type {{ heading: HTMLElement, frame: HTMLElement, panel: FlatPanel | CanvasPanel | SolidPanel }[]} */
    this.places = [];
    this.built = "";
    this.keyed = "";
    /** @type {Picture | undefined} */
    this.picture = undefined;
  }

  /** @param {Picture} picture @param {Theme} theme */
  show(picture, theme) {
    Object.assign(this.element, { picture: (this.picture = picture) }); // Where tests and the browser's console can read what is drawn
    const build = JSON.stringify([picture.panels.map(buildOf), picture.stacked, theme.dark, theme.large]);
    if (build !== this.built) this.build(picture, theme);
    this.built = build;
    picture.panels.forEach((panel, i) => {
      setHtml(this.places[i].heading, panel.heading ?? "");
      this.places[i].panel.show(panel);
    });
    const entries = keyOf(picture.key);
    const keyed = JSON.stringify([entries, theme.dark]);
    if (keyed !== this.keyed) this.key.replaceChildren(...entries.map((entry) => keyElement(entry, theme)));
    this.keyed = keyed;
  }

  /** @param {Picture} picture @param {Theme} theme */
  build({ panels, stacked }, theme) {
    this.clear();
    Object.assign(this.grid.dataset, { count: panels.length, stacked: Boolean(stacked) });
    const hasBokeh = "Bokeh" in window,
      Flat = hasBokeh ? FlatPanel : CanvasPanel;
    // Bokeh's events need a document. This one is apart from the page's, so the server hears nothing of it.
    const document = hasBokeh && new (Bokeh.require("document").Document)();
    if (document) Bokeh.documents.splice(Bokeh.documents.indexOf(document), 1);
    const setting = { ...this.options, theme, document, links: new Map() };
    this.places = panels.map((panel) => {
      const [heading, frame] = [
        make("div", { className: "heading" }),
        make("div", { className: "frame", role: "group" }),
      ];
      frame.ariaLabel =
        panel.label ??
        `Plot of ${panel.axes
          .map(({ label }) => label)
          .filter(Boolean)
          .join(" and ")}`;
      this.grid.append(make("div", { className: "panel" }, heading, frame));
      return { heading, frame, panel: new (panel.axes.length === 3 ? SolidPanel : Flat)(frame, panel, setting) };
    });
  }

  get ready() {
    return Promise.all(this.places.map(({ panel }) => panel.ready));
  }

  clear() {
    for (const { panel } of this.places) panel.remove();
    this.grid.replaceChildren();
    this.key.replaceChildren();
    [this.places, this.built, this.keyed] = [[], "", ""];
  }
}
