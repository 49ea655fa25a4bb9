// The links at the end of a lesson.
import { make } from "../dom.js";

/** @param {HTMLElement} element @param {Channel} channel */
export function onward(element, channel) {
  const links = element.appendChild(make("nav", { ariaLabel: "Go on from this lesson" }));

  /** @param {{ text: string, query: string, kind: string }} link @param {number} place */
  function anchor({ text, query, kind }, place) {
    // A plain click stays in this page. With a modifier it is an ordinary link.
    const onclick = (/** @type {MouseEvent} */ event) => event.ctrlKey || event.metaKey || event.shiftKey || (channel.send(place), false);
    return make("a", { href: `?${query}`, className: kind, onclick }, text);
  }
  channel.onProps(() => links.replaceChildren(...(channel.props.links ?? []).map(anchor)));

  // These are the keys that a presenter's clicker sends.
  addEventListener("keydown", (event) => {
    if (!["PageDown", "PageUp"].includes(event.key) || event.ctrlKey || !element.offsetParent) return;
    event.preventDefault();
    channel.send(event.key);
  }, { signal: channel.signal });
}
