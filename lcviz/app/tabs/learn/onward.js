// The links at the end of a lesson.
import { make } from "../../browser/dom.js";

/** @param {HTMLElement} element @param {Channel<"onward">} channel */
export function onward(element, channel) {
  const links = element.appendChild(make("nav", { ariaLabel: "Go on from this lesson" }));

  /** On a phone the links lie far below the picture, with which the next lesson or tab begins. @param {number | string} way */
  function goOn(way) {
    channel.send(way);
    for (let box = element, root; (root = box.getRootNode()) instanceof ShadowRoot; )
      (box = /** @type {HTMLElement} */ (root.host)).scrollTop = 0;
  }

  /** @param {Way} link @param {number} place */
  function anchor({ text, query, kind }, place) {
    // A plain click stays in this page. With a modifier it is an ordinary link.
    const onclick = (/** @type {MouseEvent} */ event) =>
      event.ctrlKey || event.metaKey || event.shiftKey || (goOn(place), false);
    return make("a", { href: `?${query}`, className: kind, onclick }, text);
  }
  channel.onProps(() => links.replaceChildren(...channel.props.links.map(anchor)));

  // These are the keys that a presenter's clicker sends.
  addEventListener(
    "keydown",
    (event) => {
      if (!["PageDown", "PageUp"].includes(event.key) || event.ctrlKey || !element.offsetParent) return;
      event.preventDefault();
      goOn(event.key);
    },
    { signal: channel.signal },
  );
}
