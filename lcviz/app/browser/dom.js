// Small helpers for building elements.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, unknown>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/** Set the server's HTML, unless it is there already. The user's text in it has been escaped. @param {Element} element @param {string} html */
export function setHtml(element, html) {
  if (shown.get(element) !== html) element.innerHTML = html;
  shown.set(element, html);
}

/** @param {string} path An outline in a box of 24 by 24 */
export const icon = (path) => `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;

/** A tooltip's lines, as text. @param {string[][]} lines */
export const tipTable = (lines) =>
  make("div", {}, ...lines.map(([name, value]) => make("div", {}, `${name}: `, make("b", {}, value))));

/** With a true minus sign. @param {number} value */
export const brief = (value, digits = 4) => `${+value.toPrecision(digits)}`.replace(/^-/, "−");

/** @param {number} count */
export const grouped = (count) => count.toLocaleString("en");

/** It stays in this page. With a modifier, a link is an ordinary one. @param {MouseEvent} event */
export const isPlainClick = (event) => !(event.ctrlKey || event.metaKey || event.shiftKey);

/** Hand a file to the user. @param {string} filename @param {Blob} blob */
export function download(filename, blob) {
  const link = make("a", { href: URL.createObjectURL(blob), download: filename });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** The address of a file in this folder. @param {string} path */
export function servedFile(path) {
  return new URL(path, /** @type {HTMLLinkElement} */ (document.getElementById("icon")).href).href;
}
