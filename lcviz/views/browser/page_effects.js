export function render({ model, el }) {
  el.innerHTML = `<div class="toast"><span role="alert"></span><button aria-label="Dismiss the message">✕</button></div>`;
  const toast = el.firstChild;
  toast.querySelector("button").onclick = () => model.send_msg("dismiss");

  function show() {
    const root = document.documentElement.style;
    root.fontSize = model.large ? "125%" : "";
    root.colorScheme = model.dark ? "dark" : "light";
    toast.hidden = !model.message;
    toast.firstChild.textContent = model.message;
  }
  model.on(["large", "dark", "message"], show);
  show();
}
