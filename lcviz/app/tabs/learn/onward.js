// The links at the end of a lesson.
import { isPlainClick, make } from "../../browser/dom.js";

/** @param {HTMLElement} element @param {Channel<"onward">} channel */
export function onward(element, channel) {
  const links = element.appendChild(make("nav", { ariaLabel: "Go on from this lesson" }));

  /** @param {Way} link */
  function anchor({ text, query, kind }) {
    const onclick = (/** @type {MouseEvent} */ event) =>
      !isPlainClick(event) || (channel.send(kind === "next" ? "PageDown" : text), false);
    return make("a", { href: `?${query}`, className: kind, onclick }, text);
  }
  channel.onProps(() => {
    const hadFocus = links.matches(":focus-within");
    links.replaceChildren(...channel.props.links.map(anchor));
    if (hadFocus) links.querySelector(/** @type {"a"} */ ("a:last-child"))?.focus({ preventScroll: true });
  });

  // These are the keys that a presenter's clicker sends.
  addEventListener(
    "keydown",
    (event) => {
      if (!["PageDown", "PageUp"].includes(event.key) || event.ctrlKey || !element.offsetParent) return;
      event.preventDefault();
      channel.send(event.key);
    },
    { signal: channel.signal },
  );
}
