// A solid panel: marks in a cube that can be turned, zoomed and hovered over.
import { make, tipTable } from "../dom.js";
import { dot, pointsOf } from "../geometry/planes.js";
import { contains } from "../geometry/polygon.js";
import { normalOf } from "../geometry/polyhedron.js";
import { paintCube } from "./cube.js";
import { cameraOf, opticsOf } from "./optics.js";
import { nearestDot, paint } from "./paint.js";
import { isInSoftware, Renderer } from "./webgl.js";

const KEY_TURN = Math.PI / 18;
const REST_MS = 200; // After this long without a change, the picture counts as still.
const ARROWS = new Map([
  ["ArrowLeft", [1, 0]],
  ["ArrowRight", [-1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

/** WebGL has no text and no dashes, so those go on a canvas in front, where no solid hides them. @param {Mark} mark */
const isInFront = ({ kind, dashed }) => kind === "text" || Boolean(dashed);

export class SolidPanel {
  /** @param {HTMLElement} element @param {Panel} panel @param {import("./flat.js").Setting} setting */
  constructor(element, panel, { theme }) {
    this.camera = cameraOf(panel);
    this.panel = panel;
    this.theme = theme;
    this.cubeShown = "";
    this.back = make("canvas");
    this.front = make("canvas");
    this.words = make("canvas");
    this.tip = make("div", { className: "tip", hidden: true });
    this.element = make(
      "div",
      { className: "solid", tabIndex: 0, role: "img" },
      this.back,
      this.front,
      this.words,
      this.tip,
    );
    this.element.ariaLabel = "3-D view. Drag to turn it, or hold Shift and use the arrow keys.";
    element.append(this.element);
    this.resting = 0;
    const gl = this.front.getContext("webgl", { antialias: !isInSoftware() });
    this.renderer = gl && new Renderer(gl);
    if (!gl)
      this.element.append(
        make("p", {}, "This browser has WebGL switched off, and the 3-D view needs it. The flat views still work."),
      );
    this.listeners = new AbortController();
    this.listen(this.listeners.signal);
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.element);
    this.ready = Promise.resolve();
  }

  /** @param {AbortSignal} signal */
  listen(signal) {
    const { element, camera } = this;
    /** @type {Map<number, number[]>} */
    const pointers = new Map();
    const span = () =>
      Math.hypot(...[0, 1].map((axis) => [...pointers.values()].reduce((gap, place) => place[axis] - gap, 0)));
    const move = (turn = 0, tilt = 0, zoom = 1) => {
      Object.assign(camera, {
        turn: camera.turn + turn,
        tilt: Math.min(Math.max(camera.tilt + tilt, -1.5), 1.5),
        zoom: Math.min(Math.max(camera.zoom * zoom, 0.5), 8),
      });
      camera.dispatchEvent(new Event("move"));
    };
    let isDue = false;
    const redraw = () => {
      if (!isDue) requestAnimationFrame(() => ((isDue = false), this.draw()));
      isDue = true;
    };
    camera.addEventListener("move", redraw, { signal });
    element.onpointerdown = (event) => {
      element.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
      this.hover(event);
    };
    element.onpointermove = (event) => {
      const [last, before] = [pointers.get(event.pointerId), span()];
      if (!last) return this.hover(event);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
      this.tip.hidden = true;
      if (pointers.size > 1) move(0, 0, span() / before);
      else move((last[0] - event.clientX) / 120, (event.clientY - last[1]) / 120);
    };
    element.onpointerup = element.onpointercancel = (event) => pointers.delete(event.pointerId);
    element.onmouseleave = () => (this.tip.hidden = true);
    element.ondblclick = () => move(0, 0, 1 / camera.zoom);
    element.onwheel = (event) => (event.preventDefault(), move(0, 0, Math.exp(-event.deltaY / 800)));
    element.onkeydown = (event) =>
      event.shiftKey && move(...(ARROWS.get(event.key) ?? []).map((sign) => sign * KEY_TURN));
    this.front.addEventListener("webglcontextlost", (event) => event.preventDefault(), { signal });
    this.front.addEventListener("webglcontextrestored", () => {
      this.renderer &&= new Renderer(this.renderer.gl);
      this.show(this.panel);
    });
  }

  optics() {
    return opticsOf(this.panel, this.element.clientWidth, this.element.clientHeight);
  }

  /** @param {Panel} panel */
  show(panel) {
    this.panel = panel;
    this.renderer?.load(
      panel.marks.filter((mark) => !isInFront(mark)),
      this.optics().stretch,
      this.theme,
    );
    this.draw();
  }

  /** Antialiasing in software costs a third of the frames. There, only a still picture is smoothed, by drawing it larger. */
  draw(isStill = false) {
    const { width, height, eye, project, place } = this.optics(),
      ratio = Math.min(devicePixelRatio, 2);
    clearTimeout(this.resting);
    if (!width || !height) return;
    const cube = JSON.stringify([width, height, eye, this.camera.zoom, this.panel.axes]);
    if (cube !== this.cubeShown) {
      this.cubeShown = cube;
      const size = { width: Math.round(ratio * width), height: Math.round(ratio * height) };
      const context = /** @type {CanvasRenderingContext2D} */ (Object.assign(this.back, size).getContext("2d"));
      context.scale(ratio, ratio);
      paintCube(context, this.panel.axes, project, this.theme, height);
    }
    const fineness = isInSoftware() && isStill ? 2 : ratio,
      front = { width: Math.round(fineness * width), height: Math.round(fineness * height) };
    if (this.front.width !== front.width || this.front.height !== front.height) Object.assign(this.front, front);
    if (isInSoftware() && !isStill) this.resting = setTimeout(() => this.draw(true), REST_MS);
    const clip = (/** @type {number[]} */ point) =>
      place(point).map((value, axis) => [(2 * value) / width - 1, 1 - (2 * value) / height, -value / 4][axis]);
    const zero = clip([0, 0, 0]);
    const columns = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ].flatMap((unit) => [...clip(unit).map((value, axis) => value - zero[axis]), 0]);
    this.renderer?.draw(
      [...columns, ...zero, 1],
      [0, 1, 2].flatMap((axis) => eye.map((row) => row[axis])),
      fineness,
    );
    this.write(place, ratio);
  }

  /** @param {(point: number[]) => number[]} place @param {number} ratio */
  write(place, ratio) {
    const marks = this.panel.marks.filter(isInFront);
    this.words.hidden = !marks.length;
    if (!marks.length) return;
    const context = /** @type {CanvasRenderingContext2D} */ (
      Object.assign(this.words, { width: this.back.width, height: this.back.height }).getContext("2d")
    );
    context.scale(ratio, ratio);
    const project = (/** @type {Numbers} */ points) => pointsOf(points, 3).flatMap((point) => place(point).slice(0, 2));
    const inPixels = marks.map((mark) => ({
      ...mark,
      points: project(mark.points ?? []),
      shapes: mark.shapes?.map(project),
    }));
    paint(context, inPixels, () => [Number, Number], this.theme);
  }

  /** Dots come first, since they are small. Of the faces under the pointer, the nearest counts. @param {PointerEvent} event */
  hover({ offsetX: x, offsetY: y }) {
    const { place, width } = this.optics();
    let [tip, nearest] = [() => /** @type {string[][] | undefined} */ (undefined), -Infinity];
    for (const mark of this.panel.marks.filter((each) => each.tip)) {
      const index = nearestDot(
        pointsOf(mark.points ?? [], 3).flatMap((point) => place(point).slice(0, 2)),
        x,
        y,
      );
      if (index >= 0) [tip, nearest] = [() => mark.tip?.(index), Infinity];
      mark.shapes?.forEach((shape, face) => {
        const corners = pointsOf(shape, 3).map(place);
        if (
          !contains(
            corners.flatMap((corner) => corner.slice(0, 2)),
            x,
            y,
          )
        )
          return;
        const normal = normalOf(corners.flat());
        const nearness = (dot(normal, corners[0]) - normal[0] * x - normal[1] * y) / normal[2];
        if (nearness > nearest) [tip, nearest] = [() => mark.tip?.(face), nearness];
      });
    }
    const lines = tip();
    this.tip.hidden = !lines;
    this.tip.replaceChildren(tipTable(lines ?? []));
    Object.assign(this.tip.style, {
      left: `${x}px`,
      top: `${y}px`,
      translate: `${x > width / 2 ? "calc(-100% - 12px)" : "12px"} -50%`,
    });
  }

  remove() {
    clearTimeout(this.resting);
    this.listeners.abort();
    this.resizing.disconnect();
    // A browser allows only a handful of WebGL contexts, and frees them late unless told.
    this.renderer?.gl.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
