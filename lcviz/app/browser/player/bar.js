// The player's controls, with their keys.
import { grouped, icon, make, setHtml } from "../dom.js";
import { SPEEDS } from "./player.js";

const ICONS = {
  play: "M8 5v14l11-7z",
  pause: "M6 5h4v14H6zm8 0h4v14h-4z",
  reset: "M5 6h2v12H5zm8 0v12l-6-6zm7 0v12l-7-6z",
  back: "M15 6h2v12h-2zm-2 0v12l-8-6z",
  step: "M7 6h2v12H7zm4 0v12l8-6z",
  finish: "M17 6h2v12h-2zm-6 0v12l6-6zM4 6v12l7-6z",
};
const WAITS = new Map([
  ["compiling", "compiling…"],
  ["waiting", "waiting for a turn…"],
  ["running", "starting…"],
]);
// These need the keys themselves. Buttons and tabs do too, but only if the keyboard put the focus there.
const TYPING = "input:not([type=checkbox], [type=radio]), textarea, select, dialog *, .handle, .board";
const PRESSING = "button, a, input, summary";

// Kept for the whole page, because a player may be built after the click that opened its tab.
let isFocusedByPointer = true;
addEventListener("pointerdown", () => (isFocusedByPointer = true), true);
addEventListener("keydown", (event) => event.key === "Tab" && (isFocusedByPointer = false), true);

/**
 * @param {import("./player.js").Player} player
 * @param {() => { status?: string, progress?: string, start?: string }} solver What the solver is doing, and the label of a button that starts it
 * @param {(request: "start" | "stop" | "continue") => void} ask @param {AbortSignal} [signal]
 * @param {EventTarget} keys Where its keys are heard
 */
export function playerBar(player, solver, ask, signal, keys = window) {
  const needsStart = () => Boolean(solver().start);
  function toggle() {
    if (needsStart()) ask("start");
    else if (player.playing) player.pause();
    else player.play();
  }
  /** @type {[keyof ICONS, string, string, () => void][]} */
  const moves = [
    ["reset", "Reset", "Home", () => player.goTo(0)],
    ["back", "Step back", "ArrowLeft", () => player.step(-1)],
    ["step", "Step", "ArrowRight", () => player.step(1)],
    ["finish", "Skip to the result", "End", () => player.goTo(Infinity)],
  ];
  const primary = make("button", { className: "primary", title: "Play or pause (Space)", onclick: toggle });
  const buttons = moves.map(([name, label, key, onclick]) =>
    make("button", {
      className: `round ${name}`,
      ariaLabel: label,
      title: `${label} (${key})`,
      innerHTML: icon(ICONS[name]),
      onclick,
    }),
  );
  const slider = make("input", { type: "range", min: 0, max: 1, step: "any", ariaLabel: "Position in the run" });
  const counter = make("span", { className: "counter" });
  const isStopped = () => solver().status === "stopped";
  const stop = make("button", { onclick: () => ask(isStopped() ? "continue" : "stop") });
  const speed = make(
    "select",
    { ariaLabel: "Speed", title: "Speed" },
    ...SPEEDS.map((value) => make("option", { value, selected: value === player.speed }, `${value}×`)),
  );
  const bar = make(
    "div",
    { className: "player", role: "group", ariaLabel: "Player" },
    primary,
    ...buttons,
    slider,
    counter,
    stop,
    speed,
  );
  let isDragging = false;
  slider.oninput = () => player.seek(slider.valueAsNumber);
  slider.onpointerdown = () => (isDragging = true);
  slider.onpointerup = slider.onpointercancel = () => (isDragging = false);
  speed.onchange = () => {
    player.speed = Number(speed.value);
    if (isFocusedByPointer) speed.blur();
  };

  keys.addEventListener(
    "keydown",
    (/** @type {any} */ event) => {
      const target = /** @type {HTMLElement} */ (event.composedPath()[0]);
      const action = event.key === " " ? toggle : moves.find((move) => move[2] === event.key)?.[3];
      if (!action || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || !bar.offsetParent) return;
      const isOurs = target === slider || (bar.contains(target) && target !== speed && event.key !== " ");
      if (!isOurs && (target.matches(TYPING) || (target.matches(PRESSING) && !isFocusedByPointer))) return;
      if (!isOurs && keys === window) target.blur();
      event.preventDefault();
      event.stopPropagation();
      action();
    },
    { capture: true, signal },
  );

  function show() {
    const { status = "", progress, start } = solver(),
      frame = player.frames[player.index];
    const label = start || (player.playing ? "Pause" : player.atEnd ? "Replay" : "Play");
    setHtml(primary, icon(ICONS[player.playing ? "pause" : "play"]) + label);
    const place =
      (frame && isStopped() && player.atEnd ? `stopped ${frame.clock ?? `at step ${grouped(frame.step)}`}` : null) ??
      frame?.clock ??
      (frame && `step ${grouped(frame.step)} of ${grouped(player.lastStep)}${player.complete ? "" : "…"}`);
    const wait = status === "compiling" && progress ? `compiling, ${progress}…` : WAITS.get(status);
    const text = (status === "waiting" && frame === player.frames.at(-1) ? null : place) ?? wait ?? "";
    if (counter.textContent !== text) slider.ariaValueText = counter.textContent = text;
    if (!isDragging) slider.valueAsNumber = player.fraction;
    stop.hidden = !isStopped() && (player.complete || !player.scene || Boolean(start));
    setHtml(stop, isStopped() ? "Continue" : "Stop");
    stop.title = isStopped() ? "Let the solver go on" : "Stop the solver and keep its best result so far";
  }
  player.addEventListener("change", show, { signal });
  show();
  return bar;
}
