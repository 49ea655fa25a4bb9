const READING_MS = 4000;
const YEAR = 365 * 24 * 3600;

export function render({ model, el }) {
  el.innerHTML = `<div class="toast"><span role="alert"></span><button aria-label="Dismiss the message">✕</button></div>`;
  const toast = el.firstChild;
  toast.querySelector("button").onclick = () => model.send_msg("dismiss");

  let shownAt = 0;
  // Once there has been time to read it, getting on with the work dismisses it.
  addEventListener("click", () => model.message && performance.now() - shownAt > READING_MS && model.send_msg("dismiss"));

  function show() {
    const root = document.documentElement.style;
    root.fontSize = model.large ? "125%" : "";
    root.colorScheme = model.dark ? "dark" : "light";
    document.cookie = `lcviz-look=${["dark", "large"].filter((name) => model[name]).join("-")}; path=/; max-age=${YEAR}; samesite=lax`;
    if (toast.firstChild.textContent !== model.message) shownAt = performance.now();
    toast.hidden = !model.message;
    toast.firstChild.textContent = model.message;
  }
  model.on(["large", "dark", "message"], show);
  show();
}
