// The app's components and boxes without Panel: each in a shadow root of its own, as the style sheets expect.
import { make } from "../browser/dom.js";

const styles = new CSSStyleSheet();
styles.replaceSync(document.getElementById("styles")?.textContent ?? "");

/** @param {string} classes @param {HTMLElement[]} children */
export function box(classes, ...children) {
  const host = make("div", { className: `${classes} box` }),
    root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [styles];
  root.append(...children);
  return host;
}

/**
 * Starts a component. What it sends goes to `take`; `show` and `tell` stand in for its Python half.
 * @template {keyof Kinds} Kind
 * @param {(element: HTMLElement, channel: Channel<Kind>) => void} start @param {string} classes
 * @param {Kinds[Kind]["props"]} props @param {AbortSignal} signal @param {(message: any) => void} take
 */
export function component(start, classes, props, signal, take = () => {}) {
  const element = make("div", { className: `part ${start.name} ${classes}` });
  const /** @type {(() => void)[]} */ watchers = [];
  const /** @type {((message: Kinds[Kind]["message"]) => void)[]} */ listeners = [];
  /** @type {Channel<Kind>} */
  const channel = {
    props,
    signal,
    document: null,
    send: take,
    onProps: (watcher) => (watchers.push(watcher), watcher()),
    onMessage: (listener) => void listeners.push(listener),
  };
  start(element, channel);
  return {
    host: box(classes, element),
    show: (/** @type {Kinds[Kind]["props"]} */ next) => ((channel.props = next), watchers.forEach((each) => each())),
    tell: (/** @type {Kinds[Kind]["message"]} */ message) => listeners.forEach((each) => each(message)),
  };
}
