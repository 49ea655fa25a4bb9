const LABEL = "Copy link";
const THANKS_MS = 2000;
// Safari refuses more than a hundred changes of address in half a minute, and a drag makes more.
const QUIET_MS = 300;

// A classroom server is reached by plain HTTP, where browsers offer only the old way to copy.
async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!copied) throw new Error("The browser refused to copy.");
}

function placeOf(query) {
  const values = new URLSearchParams(query);
  return `tab=${values.get("tab")}&lesson=${values.get("lesson") ?? ""}`;
}

export function render({ model, el }) {
  el.innerHTML = `
    <button title="A link that gives everyone this picture">
      <svg viewBox="0 0 24 24" aria-hidden="true"><path d="M10 8H7a4 4 0 0 0 0 8h3m4-8h3a4 4 0 0 1 0 8h-3m-5-4h6"/></svg>
      <span aria-live="polite">${LABEL}</span>
    </button>`;
  const label = el.querySelector("span");
  const link = () => `${location.origin}${location.pathname}?${model.query}`;
  let timer = null;

  function showInAddressBar() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      // Another tab or lesson is a place to go back to. A changed setting is not.
      const isNewPlace = history.state?.place !== undefined && history.state.place !== placeOf(model.query);
      history[isNewPlace ? "pushState" : "replaceState"]({ place: placeOf(model.query) }, "", link());
    }, QUIET_MS);
  }
  addEventListener("popstate", () => {
    clearTimeout(timer);
    model.send_msg(Object.fromEntries(new URLSearchParams(history.state?.place)));
  });
  model.on("query", showInAddressBar);
  showInAddressBar();

  el.querySelector("button").onclick = () =>
    copy(link()).then(
      () => {
        label.textContent = "Copied";
        setTimeout(() => (label.textContent = LABEL), THANKS_MS);
        model.send_msg("copied");
      },
      () => model.send_msg("refused"),
    );
}
