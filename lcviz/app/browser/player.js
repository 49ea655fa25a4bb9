const ICONS = {
  play: "M8 5v14l11-7z",
  pause: "M6 5h4v14H6zm8 0h4v14h-4z",
  reset: "M5 6h2v12H5zm8 0v12l-6-6zm7 0v12l-7-6z",
  back: "M15 6h2v12h-2zm-2 0v12l-8-6z",
  step: "M7 6h2v12H7zm4 0v12l8-6z",
  finish: "M17 6h2v12h-2zm-6 0v12l6-6zM4 6v12l7-6z",
};
const KEYS = { " ": "toggle", ArrowRight: "step", ArrowLeft: "back", Home: "reset", End: "finish" };
// These need the keys themselves. Buttons and tabs do too, but only if the keyboard put the focus there.
const TYPING = "input:not([type=checkbox], [type=radio]), textarea, select, [role=combobox], [role=option], [role=menuitem]";
const PRESSING = "button, a, input, summary, [role=button], [role=tab]";

// Kept for the whole page, because a player may be built after the click that opened its tab.
if (window.lcvizFocusByPointer === undefined) {
  window.lcvizFocusByPointer = true;
  addEventListener("pointerdown", () => (window.lcvizFocusByPointer = true), true);
  addEventListener("keydown", (event) => event.key === "Tab" && (window.lcvizFocusByPointer = false), true);
}

const icon = (name) => `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
const button = (action, label, key) =>
  `<button class="round" data-action="${action}" aria-label="${label}" title="${label} (${key})">${icon(action)}</button>`;

export function render({ model, el }) {
  el.innerHTML = `
    <div class="player" role="group" aria-label="Player">
      <button class="primary" data-action="toggle" title="Play or pause (Space)"></button>
      ${button("reset", "Reset", "Home")}${button("back", "Step back", "←")}
      ${button("step", "Step", "→")}${button("finish", "Skip to the result", "End")}
      <input type="range" min="0" max="1" step="any" aria-label="Position in the run">
      <span class="counter"></span>
      <button class="quiet" data-action="stop" title="Stop the solver and keep its best result so far">Stop</button>
      <select aria-label="Speed" title="Speed">
        ${model.speeds.map((speed) => `<option value="${speed}">${speed}×</option>`).join("")}
      </select>
    </div>`;
  const [toggle, stop, slider, counter, speed] = [".primary", ".quiet", "input", ".counter", "select"].map((selector) =>
    el.querySelector(selector),
  );
  const send = (action, value = null) => model.send_msg({ action, value });
  let dragging = false;

  for (const control of el.querySelectorAll("button")) control.onclick = () => send(control.dataset.action);
  slider.oninput = () => send("seek", slider.valueAsNumber);
  slider.onpointerdown = () => (dragging = true);
  slider.onpointerup = slider.onpointercancel = () => (dragging = false);
  speed.onchange = () => {
    send("speed", Number(speed.value));
    if (window.lcvizFocusByPointer) speed.blur();
  };

  function onKey(event) {
    const target = event.composedPath()[0];
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (!(event.key in KEYS) || modified || !el.checkVisibility()) return;
    const taken = target.matches(TYPING) || (target.matches(PRESSING) && !window.lcvizFocusByPointer);
    const ours = target === slider || (el.contains(target) && target !== speed && event.key !== " ");
    if (taken && !ours) return;
    if (!ours) target.blur();
    event.preventDefault();
    event.stopPropagation();
    send(KEYS[event.key]);
  }
  addEventListener("keydown", onKey, true);
  model.on("remove", () => removeEventListener("keydown", onKey, true));

  function show() {
    const { label, fraction, text, stoppable } = model.state;
    // Replacing the icon between a press and its release would swallow the click.
    if (toggle.textContent !== label) toggle.innerHTML = icon(label === "Pause" ? "pause" : "play") + label;
    if (!dragging) slider.value = fraction;
    slider.ariaValueText = counter.textContent = text;
    stop.hidden = !stoppable;
    speed.value = model.state.speed;
  }
  model.on("state", show);
  show();
}
