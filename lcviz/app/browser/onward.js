export function render({ model, el }) {
  el.innerHTML = `<nav class="onward" aria-label="Go on from this lesson"></nav>`;

  function anchor({ text, query, kind }, position) {
    const link = Object.assign(document.createElement("a"), { textContent: text, href: `?${query}`, className: kind });
    // A plain click stays in this page. With a modifier it is an ordinary link.
    link.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      model.send_msg(position);
    };
    return link;
  }
  // These are the keys that a presenter's clicker sends.
  function onKey(event) {
    if (!["PageDown", "PageUp"].includes(event.key) || event.ctrlKey || !el.checkVisibility()) return;
    event.preventDefault();
    model.send_msg(event.key);
  }
  addEventListener("keydown", onKey);
  model.on("remove", () => removeEventListener("keydown", onKey));

  const show = () => el.firstChild.replaceChildren(...model.links.map(anchor));
  model.on("links", show);
  show();
}
