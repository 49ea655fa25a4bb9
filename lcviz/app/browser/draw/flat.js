// A flat panel: Bokeh's axes, zoom, hover and selection round our marks.
import { tipTable } from "../dom.js";
import { paint, tipAt } from "./paint.js";
import { FONT } from "./theme.js";

/** @typedef {import("./theme.js").Theme} Theme */
/** @typedef {{ theme: Theme, links: Map<string, any>, document: any, onSelect?: (outline: number[], pair: number[]) => void, onPaint?: () => void }} Setting */

// As short as the ticks allow. Bokeh's own would write 0.002 as 2.000e-3.
const PLAIN_TICK = `
const largest = Math.max(...Array.from(ticks, Math.abs));
const value = Math.abs(tick) < 1e-13 * largest ? 0 : +tick.toPrecision(14);
const isPlain = value === 0 || (largest >= 1e-4 && largest < 1e6);
return (isPlain ? String(value) : value.toExponential().replace("+", "")).replaceAll("-", "−");`;
const TICKS = {
  seconds: `return tick < 1 ? +(1000 * tick).toPrecision(2) + " ms" : +tick.toPrecision(2) + " s";`,
  positive: `if (tick < 0) return ""; ${PLAIN_TICK}`,
  none: `return "";`,
};
const BY_TOUCH = matchMedia("(pointer: coarse)").matches;

/** A renderer on Bokeh's top layer, which it repaints without the axes. Its glyphs would index every frame's data. */
function markRenderer(/** @type {(context: CanvasRenderingContext2D) => void} */ draw) {
  const { Renderer, RendererView } = Bokeh.require("models/renderers/renderer");
  class MarksView extends RendererView {
    get needs_clip() {
      return true;
    }
    _paint(/** @type {CanvasRenderingContext2D} */ context) {
      draw(context);
    }
  }
  class Marks extends Renderer {
    constructor(/** @type {object} */ attributes) {
      super(attributes);
    }
  }
  Marks.prototype.default_view = MarksView;
  return new Marks({ level: "overlay" });
}

/** Bokeh typesets whatever stands between TeX delimiters or looks like MathML. @param {string} text */
const asLabel = (text) => text.replace(/[$\\<]/g, "$&\u2060");

/** @param {Axis} axis @param {Theme} theme */
function newAxis({ label, log, ticks, format }, theme) {
  const { LogAxis, LinearAxis, FixedTicker, BasicTicker, CustomJSTickFormatter, NoOverlap } = Bokeh.Models;
  return new (log ? LogAxis : LinearAxis)({
    ...(ticks
      ? { ticker: new FixedTicker({ ticks }) }
      : log
        ? {}
        : { ticker: new BasicTicker({ desired_num_ticks: 5 }) }),
    formatter: new CustomJSTickFormatter({ code: format ? TICKS[format] : PLAIN_TICK }),
    major_label_policy: new NoOverlap({ min_distance: 6 }),
    axis_label: asLabel(label) || null,
    axis_label_standoff: 3,
    axis_line_color: theme.named.faint,
    major_tick_line_color: null,
    minor_tick_line_color: null,
    major_tick_out: 2,
    major_label_text_font: FONT,
    major_label_text_font_size: `${Math.round(11 * theme.zoom)}px`,
    major_label_text_color: theme.named.muted,
    axis_label_text_font: FONT,
    axis_label_text_font_size: `${Math.round(13 * theme.zoom)}px`,
    axis_label_text_font_style: "normal",
    axis_label_text_color: theme.named.ink,
  });
}

export class FlatPanel {
  /** @param {HTMLElement} element @param {Panel} panel @param {Setting} setting */
  constructor(element, panel, { theme, links, document, onSelect, onPaint }) {
    const { Plot, Range1d, LinearScale, LogScale, Grid } = Bokeh.Models;
    this.panel = panel;
    this.theme = theme;
    this.framed = "";
    /** Bokeh's view, once it has been built. @type {any} */
    this.view = null;
    this.ranges = panel.axes.map(({ label, range: [start, end] }, axis) => {
      const name = `${panel.link} ${axis} ${label}`;
      if (!panel.link || !links.has(name)) links.set(name, new Range1d({ start, end }));
      return links.get(name);
    });
    this.marks = markRenderer((context) => paint(context, this.panel.marks, (mark) => this.scales(mark), theme));
    this.plot = new Plot({
      x_range: this.ranges[0],
      y_range: this.ranges[1],
      x_scale: new (panel.axes[0].log ? LogScale : LinearScale)(),
      y_scale: new (panel.axes[1].log ? LogScale : LinearScale)(),
      renderers: [this.marks],
      sizing_mode: "stretch_both",
      background_fill_color: theme.named.paper,
      border_fill_color: theme.named.paper,
      outline_line_color: null,
      min_border_left: Math.round((panel.axes[1].label ? 54 : 44) * theme.zoom),
      min_border_right: 14,
      min_border_top: 8,
      toolbar_location: panel.fixed ? null : "right",
      toolbar_inner: true,
      context_menu: null,
    });
    panel.axes.forEach((each, dimension) => {
      const axis = newAxis(each, theme);
      this.plot.add_layout(axis, dimension ? "left" : "below");
      this.plot.add_layout(new Grid({ dimension, axis, grid_line_color: theme.named.faint, grid_line_alpha: 0.6 }));
    });
    this.addHover();
    if (!panel.fixed) this.addTools(onSelect);
    document.add_root(this.plot);
    this.ready = this.build(element, onPaint);
  }

  /** @param {HTMLElement} element @param {Setting["onPaint"]} onPaint */
  async build(element, onPaint) {
    const view = await Bokeh.require("core/build_views").build_view(this.plot, { parent: null });
    Bokeh.index.add((this.view = view));
    // Bokeh would take a pointer that rests for 300 ms as a long press, and ignore the drag that follows.
    view.canvas_view.ui_event_bus.ui_gestures._start_timeout = () => {};
    view.repainted.connect(() => (this.frame(), onPaint?.())); // Before the first paint, which may be the only one
    view.build(element);
    await this.view.ready;
  }

  /** Bokeh's hover needs a glyph to hit, so an unseen one covers the frame. */
  addHover() {
    const { HoverTool, HStrip, ColumnDataSource } = Bokeh.Models;
    const [low, high] = this.panel.axes[1].range,
      room = this.panel.axes[1].log ? 0 : 10 * (high - low);
    const source = new ColumnDataSource({ data: { y0: [low - room], y1: [high + room] } });
    const cover = this.plot.add_glyph(new HStrip({ fill_color: null, line_color: null }), source);
    const tooltips = (/** @type {unknown} */ _, /** @type {{ sx: number, sy: number }} */ { sx, sy }) => {
      const lines = tipAt(this.panel.marks, (mark) => this.scales(mark), sx, sy);
      return (
        lines && Object.assign(tipTable(lines), { style: `color: #1c2733; font: ${12 * this.theme.zoom}px ${FONT}` })
      );
    };
    const hover = new HoverTool({
      renderers: [cover],
      tooltips,
      point_policy: "follow_mouse",
      line_policy: "none",
      visible: false,
    });
    this.plot.add_tools(hover);
    // A finger cannot hover. Lifting it clears the tooltip, so this comes after.
    if (BY_TOUCH)
      this.plot.on_event("tap", (/** @type {any} */ { sx, sy }) =>
        setTimeout(() => this.view.tool_views.get(hover)._inspect(sx, sy, "xy"), 50),
      );
  }

  /** @param {Setting["onSelect"]} onSelect */
  addTools(onSelect) {
    const { PanTool, WheelZoomTool, ResetTool, LassoSelectTool, BoxSelectTool } = Bokeh.Models;
    const { select, axes } = this.panel,
      dimensions = axes[1].scale ? "both" : "width";
    const [pan, zoom] = [new PanTool({ dimensions }), new WheelZoomTool({ dimensions })];
    // Only the outline is wanted: the server selects among all points, also those that are not drawn.
    const selector =
      onSelect &&
      select &&
      (select === "lasso"
        ? new LassoSelectTool({ renderers: [], continuous: false })
        : new BoxSelectTool({ renderers: [], dimensions: "width" }));
    this.plot.add_tools(...(selector ? [selector] : []), pan, zoom, new ResetTool());
    // On a touch screen a drag scrolls the page, until a tool is picked.
    this.plot.toolbar.setv({
      logo: null,
      autohide: !BY_TOUCH,
      styles: { background: "none" },
      active_scroll: zoom,
      active_drag: BY_TOUCH ? null : selector || pan,
    });
    this.plot.on_event("selectiongeometry", (/** @type {any} */ { geometry, final }) => {
      if (!final) return;
      const { pair = [0, 1] } = this.panel;
      if (geometry.type === "rect") onSelect?.([geometry.x0, geometry.x1], pair);
      else onSelect?.(Array.from(geometry.x, (x, i) => [x, geometry.y[i]]).flat(), pair);
    });
  }

  /** @param {Mark} mark */
  scales(mark) {
    const { x_scale: xScale, y_scale: yScale, bbox } = this.view?.frame ?? {};
    return this.panel.axes.map(({ origin = 0, scale = 1 }, axis) => {
      if (!bbox) return () => NaN;
      if (mark.pinned === "xy"[axis])
        return (/** @type {number} */ share) =>
          axis ? bbox.bottom - share * bbox.height : bbox.left + share * bbox.width;
      const toPixels = (axis ? yScale : xScale).s_compute;
      return (/** @type {number} */ value) => toPixels(origin + scale * value);
    });
  }

  /** Set the ranges, when they or the frame's shape are new. In between, the user's zoom stays. */
  frame() {
    const { axes, square } = this.panel,
      { width, height } = this.view.frame.bbox;
    // The width of the tick labels follows the ranges, so the test goes by the outer size.
    const wanted = JSON.stringify([
      axes.map(({ range }) => range),
      square && [this.view.bbox.width, this.view.bbox.height],
    ]);
    if (wanted === this.framed || !(width > 0 && height > 0)) return;
    this.framed = wanted;
    const spans = axes.map(({ range }) => range[1] - range[0]),
      unit = Math.max(spans[0] / width, spans[1] / height);
    axes.forEach(({ range: [low, high] }, axis) => {
      const room = square ? (unit * (axis ? height : width) - spans[axis]) / 2 : 0;
      this.ranges[axis].setv({ start: low - room, end: high + room, reset_start: low - room, reset_end: high + room });
    });
    this.view.request_repaint();
  }

  /** @param {Panel} panel */
  show(panel) {
    this.panel = panel;
    if (!this.view) return;
    // At once: Bokeh's own schedule would skip every other frame.
    this.view.invalidate_painters(this.marks);
    this.view.repaint();
  }

  /** Where the marks lie in the window. */
  area() {
    if (!this.view?.el.isConnected) return undefined;
    const [outer, { left, top, width, height }] = [this.view.el.getBoundingClientRect(), this.view.frame.bbox];
    return { left: outer.left + left, top: outer.top + top, width, height };
  }

  async remove() {
    await this.ready;
    Bokeh.index.delete(this.view);
    this.view.remove();
  }
}
