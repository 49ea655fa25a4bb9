// The link in the address bar, and on the clipboard.

// Safari refuses more than a hundred changes of address in half a minute, and a drag makes more.
const QUIET_MS = 300;

/** @param {string} query */
export const linkTo = (query) => `${location.origin}${location.pathname}?${query}`;

/** A classroom server is reached by plain HTTP, where browsers offer only the old way to copy. @param {string} text */
export async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const fill = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  if (!copied) throw new Error("The browser refused to copy.");
}

/** A new tab or lesson begins with its picture. @param {Document | ShadowRoot} root */
function scrollToTop(root) {
  for (const element of root.querySelectorAll("div"))
    if (element.classList.contains("main")) element.scrollTop = 0;
    else if (element.shadowRoot) scrollToTop(element.shadowRoot);
}

/** What the present entry of the browser's history is to hold. */
const entry = { query: "", state: {} };
let timer = 0;

const flush = () => history.replaceState({ ...history.state, ...entry.state }, "", entry.query || null);

/** Add to the present entry's state, after a quiet moment. @param {object} state */
export function writeEntry(state) {
  Object.assign(entry.state, state);
  clearTimeout(timer);
  timer = setTimeout(flush, QUIET_MS);
}

/** Returns a function that shows a query. Back and Forward call `goTo`. @param {(place: object) => void} goTo */
export function addressBar(goTo) {
  let shown = "";
  addEventListener("popstate", () => {
    clearTimeout(timer);
    entry.query = "";
    const place = new URLSearchParams(history.state?.place);
    goTo({ tab: place.get("tab"), lesson: place.get("lesson") });
  });
  return (/** @type {string} */ query) => {
    const values = new URLSearchParams(query);
    const place = `tab=${values.get("tab")}&lesson=${values.get("lesson") ?? ""}`;
    entry.query = `?${query}`;
    // Another tab or lesson is a place to go back to, however briefly it was on show. A changed setting is not.
    if (history.state?.place !== place)
      history[history.state?.place ? "pushState" : "replaceState"]({ ...entry.state, place }, "", entry.query);
    writeEntry({});
    if (shown !== (shown = place)) scrollToTop(document);
  };
}
