const SHORTEST_GAP_MS = 40;
const KEY_STEP = 0.01; // of the frame; five times as far with Shift
const OFF_THE_BOARD_PX = 30;
const DOUBLE_CLICK_MS = 600;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

const clamp = (share) => Math.min(Math.max(share, 0), 1);

export function render({ model, el }) {
  el.innerHTML = `<div class="board" role="group"><p class="hint" role="status"></p></div>`;
  const board = el.firstChild;
  // Each handle's place, as shares of the frame from its lower left corner.
  const places = new Map();
  let held = null;
  let timer = null;
  let lastSent = 0;
  let lastAdded = -Infinity;

  const spans = () => [model.rules.x_span, model.rules.y_span];
  const valuesAt = (place) => spans().map(([low, high], axis) => low + place[axis] * (high - low));
  const canMove = (axis) => model.rules.moves.includes("xy"[axis]);

  function report(finished) {
    const { noun, moves } = model.rules;
    const send = () => {
      timer = null;
      lastSent = performance.now();
      model.send_msg({ noun, moves, finished, points: [...places.values()].map(valuesAt) });
    };
    if (finished) {
      clearTimeout(timer);
      send();
    } else {
      timer ??= setTimeout(send, lastSent + SHORTEST_GAP_MS - performance.now());
    }
  }

  function put(handle, place) {
    places.set(handle, place);
    Object.assign(handle.style, { left: `${100 * place[0]}%`, bottom: `${100 * place[1]}%` });
    const values = valuesAt(place).filter((_, axis) => canMove(axis));
    handle.ariaLabel = `${model.rules.noun} at ${values.map((value) => value.toFixed(2)).join(", ")}`;
  }

  function move(handle, wanted) {
    put(handle, places.get(handle).map((now, axis) => (canMove(axis) ? clamp(wanted[axis]) : now)));
  }

  function add(place) {
    const handle = Object.assign(document.createElement("button"), { className: "handle" });
    board.append(handle);
    put(handle, place);
    return handle;
  }

  function addByHand(place) {
    if (places.size >= model.rules.most) return null;
    const handle = add([0, 0]);
    move(handle, place);
    return handle;
  }

  function remove(handle) {
    if (!model.rules.most || !places.delete(handle)) return;
    const neighbour = handle.previousElementSibling;
    handle.remove();
    (places.has(neighbour) ? neighbour : board).focus({ preventScroll: true });
    report(true);
  }

  function pointer(event) {
    const { left, right, top, bottom, width, height } = board.getBoundingClientRect();
    const { clientX: x, clientY: y } = event;
    const outside = Math.max(left - x, x - right, top - y, y - bottom) > OFF_THE_BOARD_PX;
    return { place: [(x - left) / width, (bottom - y) / height], outside };
  }

  board.onpointerdown = (event) => {
    if (event.button !== 0 || held) return;
    const { place } = pointer(event);
    const isNew = !places.has(event.target);
    const handle = isNew ? addByHand(place) : event.target;
    if (!handle) return;
    event.preventDefault();
    handle.focus({ preventScroll: true, focusVisible: false });
    handle.setPointerCapture(event.pointerId);
    held = { handle, changed: isNew, grip: places.get(handle).map((share, axis) => share - place[axis]) };
    if (!isNew) return;
    lastAdded = event.timeStamp;
    report(false);
  };
  board.onpointermove = (event) => {
    if (!held) return;
    const { place, outside } = pointer(event);
    move(held.handle, place.map((share, axis) => share + held.grip[axis]));
    held.handle.classList.toggle("leaving", outside && model.rules.most > 0);
    held.changed = true;
    report(false);
  };
  board.onpointerup = board.onpointercancel = () => {
    if (held?.handle.classList.contains("leaving")) remove(held.handle);
    else if (held?.changed) report(true);
    held = null;
  };
  // A double click on the bare board must not delete the point that its first half added.
  board.ondblclick = (event) => event.timeStamp - lastAdded > DOUBLE_CLICK_MS && remove(event.target);
  board.oncontextmenu = (event) => {
    if (!model.rules.most || !places.has(event.target)) return;
    event.preventDefault();
    remove(event.target);
  };
  board.onkeydown = (event) => {
    const place = places.get(event.target);
    if (place && event.key in ARROWS) {
      const step = KEY_STEP * (event.shiftKey ? 5 : 1);
      move(event.target, place.map((share, axis) => share + step * ARROWS[event.key][axis]));
      report(true);
    } else if (place && ["Delete", "Backspace"].includes(event.key)) {
      remove(event.target);
    } else if (event.key === "Enter") {
      const handle = addByHand(place ? place.map((share) => share + 0.05) : [0.5, 0.5]);
      handle?.focus();
      if (handle) report(true);
    } else {
      return;
    }
    event.preventDefault();
  };

  function show() {
    for (const handle of places.keys()) handle.remove();
    places.clear();
    held = null;
    if (!model.rules.noun) return;
    const { noun, moves, panels, most, borders } = model.rules;
    const [top, ...others] = borders.map((pixels) => `${pixels}px`);
    board.style.inset = `calc(${100 - 100 / panels}% + ${top}) ${others.join(" ")}`;
    board.classList.toggle("open", most > 0);
    board.dataset.moves = moves;
    board.tabIndex = most ? 0 : -1;
    board.ariaLabel = most ? "Drawing board: Enter adds a point" : `${noun}s: the arrow keys move them`;
    for (const point of model.points) add(spans().map(([low, high], axis) => (point[axis] - low) / (high - low)));
  }
  const showHint = () => (board.firstChild.textContent = model.hint);
  model.on(["rules", "points", "revision"], show);
  model.on("hint", showHint);
  show();
  showHint();
}
