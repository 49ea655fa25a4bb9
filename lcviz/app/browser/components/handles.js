// Points that lie over a picture, to be moved with the pointer or the keyboard.
import { make } from "../dom.js";

const SHORTEST_GAP_MS = 40;
const KEY_STEP = 0.01; // of the frame; five times as far with Shift
const OFF_THE_BOARD_PX = 30;
const DOUBLE_CLICK_MS = 600;
const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowDown", [0, -1]],
  ["ArrowUp", [0, 1]],
]);

/** @param {Event} event */
const targetOf = (event) => /** @type {HTMLElement} */ (event.target);

export class Handles {
  hint = make("p", { className: "hint", role: "status" });
  element = make("div", { className: "board", role: "group" }, this.hint);
  /** @type {HandleRules} */
  rules = { noun: "", moves: "xy", spans: [] };
  revision = 0;
  /** Each handle's place, as shares of the frame from its lower left corner. @type {Map<HTMLElement, number[]>} */
  places = new Map();
  /** @type {{ handle: HTMLElement, isChanged: boolean, grip: number[] } | null} */
  held = null;
  timer = 0;
  lastSent = 0;
  lastAdded = -Infinity;

  /** @param {(move: { noun: string, moves: string, finished: boolean, points: number[][] }) => void} send */
  constructor(send) {
    this.send = send;
    const board = this.element;
    board.onpointerdown = (event) => this.press(event);
    board.onpointermove = (event) => this.drag(event);
    board.onpointerup = board.onpointercancel = () => {
      if (this.held?.handle.classList.contains("leaving")) this.remove(this.held.handle);
      else if (this.held?.isChanged) this.report(true);
      this.held = null;
    };
    // A double click on the bare board must not delete the point that its first half added.
    board.ondblclick = (event) =>
      event.timeStamp - this.lastAdded > DOUBLE_CLICK_MS && this.remove(this.aimedAt(event));
    board.oncontextmenu = (event) => !this.remove(this.aimedAt(event));
    board.onkeydown = (event) => !this.type(event);
  }

  /** @param {Placing | null | undefined} placing @param {string} hint */
  show(placing, hint) {
    const board = this.element;
    board.hidden = !placing;
    this.hint.textContent = hint;
    if (!placing || placing.revision === this.revision) return;
    const { rules, points, revision } = placing;
    for (const handle of this.places.keys()) handle.remove();
    Object.assign(this, { rules, revision, places: new Map(), held: null });
    board.classList.toggle("open", Boolean(rules.most));
    board.dataset.moves = rules.moves;
    board.tabIndex = rules.most ? 0 : -1;
    board.ariaLabel = rules.most ? "Drawing board: Enter adds a point" : `${rules.noun}s: the arrow keys move them`;
    for (const point of points) this.add(rules.spans.map(([low, high], axis) => (point[axis] - low) / (high - low)));
  }

  /** Lay the board over a figure's last panel. @param {import("../draw/figure.js").Figure} figure */
  cover(figure) {
    const panel = figure.places.at(-1)?.panel,
      area = panel && "area" in panel && panel.area(),
      own = this.element.parentElement?.getBoundingClientRect();
    if (area && own)
      this.element.style.cssText = `left: ${area.left - own.left}px; top: ${area.top - own.top}px; width: ${area.width}px; height: ${area.height}px; visibility: visible`;
  }

  /** @param {number[]} place */
  valuesAt(place) {
    return this.rules.spans.map(([low, high], axis) => low + place[axis] * (high - low));
  }

  /** @param {boolean} finished */
  report(finished) {
    const { noun, moves } = this.rules;
    const send = () => {
      Object.assign(this, { timer: 0, lastSent: performance.now() });
      this.send({ noun, moves, finished, points: [...this.places.values()].map((place) => this.valuesAt(place)) });
    };
    if (finished) {
      clearTimeout(this.timer);
      send();
    } else this.timer ||= setTimeout(send, this.lastSent + SHORTEST_GAP_MS - performance.now());
  }

  /** @param {HTMLElement} handle @param {number[]} wanted */
  move(handle, wanted) {
    const canMove = (/** @type {number} */ axis) => this.rules.moves.includes("xy"[axis]);
    const place = (this.places.get(handle) ?? wanted).map((now, axis) =>
      canMove(axis) ? Math.min(Math.max(wanted[axis], 0), 1) : now,
    );
    this.places.set(handle, place);
    Object.assign(handle.style, { left: `${100 * place[0]}%`, bottom: `${100 * place[1]}%` });
    handle.ariaLabel = `${this.rules.noun} at ${this.valuesAt(place)
      .filter((_, axis) => canMove(axis))
      .map((value) => value.toFixed(2))
      .join(", ")}`;
  }

  /** @param {number[]} place */
  add(place) {
    const handle = this.element.appendChild(make("button", { className: "handle" }));
    this.move(handle, place);
    return handle;
  }

  /** @param {number[]} place */
  addByHand([x, y]) {
    return this.places.size < (this.rules.most ?? 0) ? this.add([x, this.rules.moves === "x" ? 0 : y]) : null;
  }

  /** Tells whether it could. @param {HTMLElement} handle */
  remove(handle) {
    if (!this.rules.most || !this.places.delete(handle)) return false;
    const neighbour = /** @type {HTMLElement} */ (handle.previousElementSibling);
    if (this.held?.handle === handle) this.held = null; // Or the pointer's next move would put it back.
    handle.remove();
    (this.places.has(neighbour) ? neighbour : this.element).focus({ preventScroll: true });
    this.report(true);
    return true;
  }

  /** @param {PointerEvent} event */
  pointer({ clientX: x, clientY: y }) {
    const { left, right, top, bottom, width, height } = this.element.getBoundingClientRect();
    return {
      place: [(x - left) / width, (bottom - y) / height],
      isOutside: Math.max(left - x, x - right, top - y, y - bottom) > OFF_THE_BOARD_PX,
    };
  }

  /** Handles overlap, most under a finger. The nearest wins, and not the uppermost. @param {MouseEvent} event */
  aimedAt(event) {
    if (!this.places.has(targetOf(event))) return targetOf(event);
    const distance = (/** @type {HTMLElement} */ handle) => {
      const { x, y, width, height } = handle.getBoundingClientRect();
      return Math.hypot(x + width / 2 - event.clientX, y + height / 2 - event.clientY);
    };
    return [...this.places.keys()].reduce(
      (best, each) => (distance(each) < distance(best) ? each : best),
      targetOf(event),
    );
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0 || this.held) return;
    const [{ place }, isNew] = [this.pointer(event), !this.places.has(targetOf(event))];
    const handle = isNew ? this.addByHand(place) : this.aimedAt(event);
    if (!handle) return;
    event.preventDefault();
    handle.focus({ preventScroll: true });
    handle.setPointerCapture(event.pointerId);
    this.held = {
      handle,
      isChanged: isNew,
      grip: (this.places.get(handle) ?? place).map((share, axis) => share - place[axis]),
    };
    if (!isNew) return;
    this.lastAdded = event.timeStamp;
    this.report(false);
  }

  /** @param {PointerEvent} event */
  drag(event) {
    if (!this.held) return;
    const [{ place, isOutside }, { handle, grip }] = [this.pointer(event), this.held];
    this.move(
      handle,
      place.map((share, axis) => share + grip[axis]),
    );
    handle.classList.toggle("leaving", isOutside && Boolean(this.rules.most));
    this.held.isChanged = true;
    this.report(false);
  }

  /** Tells whether the key was one of ours. @param {KeyboardEvent} event */
  type(event) {
    const [place, arrow] = [this.places.get(targetOf(event)), ARROWS.get(event.key)];
    if (["Delete", "Backspace"].includes(event.key)) return this.remove(targetOf(event));
    if (place && arrow)
      this.move(
        targetOf(event),
        place.map((share, axis) => share + KEY_STEP * (event.shiftKey ? 5 : 1) * arrow[axis]),
      );
    else if (event.key === "Enter") this.addByHand(place ? place.map((share) => share + 0.05) : [0.5, 0.5])?.focus();
    else return false;
    this.report(true);
    return true;
  }
}
