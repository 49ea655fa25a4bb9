// A flat panel on a page without Bokeh: the axes that a screenshot has, with tooltips but no zoom.
import { make, tipTable } from "../dom.js";
import { printFlat } from "../print/panels.js";
import { tipAt } from "./paint.js";

export class CanvasPanel {
  /** @param {HTMLElement} element @param {Panel} panel @param {import("./flat.js").Setting} setting */
  constructor(element, panel, { theme, onPaint }) {
    this.panel = panel;
    this.theme = theme;
    this.onPaint = onPaint;
    this.canvas = make("canvas");
    /** @type {ReturnType<typeof printFlat> | null} */
    this.drawn = null;
    const tip = make("div", { className: "tip", hidden: true });
    this.element = element.appendChild(make("div", { className: "flat" }, this.canvas, tip));
    this.element.onpointermove = this.element.onpointerdown = ({ offsetX: x, offsetY: y }) => {
      const lines = this.drawn && tipAt(this.panel.marks, this.drawn.scales, x, y),
        isLeft = x > this.element.clientWidth / 2;
      tip.hidden = !lines;
      tip.replaceChildren(tipTable(lines ?? []));
      tip.style.cssText = `left: ${x}px; top: ${y}px; translate: ${isLeft ? "calc(-100% - 12px)" : "12px"} -50%`;
    };
    this.element.onmouseleave = () => (tip.hidden = true);
    this.resizing = new ResizeObserver(() => this.show(this.panel));
    this.resizing.observe(this.element);
    this.ready = Promise.resolve();
  }

  /** @param {Panel} panel */
  show(panel) {
    this.panel = panel;
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height) return;
    const size = { width: Math.round(devicePixelRatio * width), height: Math.round(devicePixelRatio * height) };
    const context = /** @type {CanvasRenderingContext2D} */ (Object.assign(this.canvas, size).getContext("2d"));
    context.scale(devicePixelRatio, devicePixelRatio);
    this.drawn = printFlat(context, panel, width, height, this.theme);
    this.onPaint?.();
  }

  /** Where the marks lie in the window. */
  area() {
    const { left, top } = this.element.getBoundingClientRect(),
      own = this.drawn?.area;
    return own && { ...own, left: left + own.left, top: top + own.top };
  }

  remove() {
    this.resizing.disconnect();
  }
}
