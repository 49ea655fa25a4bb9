// Mounts the browser's half of each component in lcviz/app/wire/components.py.
import { chart } from "./components/chart.js";
import { columnPicker } from "../tabs/sidebar/column_picker.js";
import { controls } from "./components/controls.js";
import { fileDrop } from "../tabs/sidebar/file_drop.js";
import { header } from "./components/header.js";
import { onward } from "../tabs/learn/onward.js";
import { prose } from "../tabs/learn/prose.js";
import { readout } from "./components/readout.js";
import { run } from "./components/run.js";
import { sampleDrop } from "../tabs/cluster/sample_drop.js";
import { setHtml } from "./dom.js";
import { lockWhenOffline, noteArrival, noteChange } from "./page/connection.js";
import { restoreTheme } from "./page/look.js";

/** @type {{ [Kind in keyof Kinds]: (element: HTMLElement, channel: Channel<Kind>) => void }} */
const KINDS = {
  chart,
  column_picker: columnPicker,
  controls,
  file_drop: fileDrop,
  header,
  html: (element, channel) => channel.onProps(() => setHtml(element, channel.props.html)),
  onward,
  prose,
  readout,
  run,
  sample_drop: sampleDrop,
};

const EDITORS = ["column_picker", "controls", "file_drop"];

restoreTheme();

// Each component has a shadow root of its own, which the page's styles do not reach.
const styles = new CSSStyleSheet();
styles.replaceSync(document.getElementById("styles")?.textContent ?? "");

/** @type {WeakMap<object, AbortController>} */
const mounted = new WeakMap();

/** Panel calls this, and may call it again for the same view. @param {{ model: any, view: any, el: HTMLElement }} context */
export function mount({ model, view, el }) {
  const life = new AbortController(),
    { signal } = life,
    page = view.model.document;
  mounted.get(view)?.abort();
  mounted.set(view, life);
  model.on("remove", () => life.abort());
  for (const arrival of ["props", "msg:custom"]) model.on(arrival, () => noteArrival());
  view.shadow_el.adoptedStyleSheets = [styles];
  el.className = `part ${model.kind} ${view.model.css_classes.join(" ")}`;
  if (EDITORS.includes(model.kind)) lockWhenOffline(el, signal);
  /** @type {unknown[]} */
  const unsent = [];
  function flush() {
    // Until the page has been drawn once, the server does not answer.
    if (!page.is_idle) return;
    // Bokeh takes a model that has just arrived for a new one, and would send it back whole. The server made them all.
    page._new_models.clear();
    for (const message of unsent.splice(0)) model.send_msg(message);
  }
  if (!page.is_idle) page.idle.connect(() => setTimeout(flush));
  /** @type {(element: HTMLElement, channel: Channel<any>) => void} */
  const start = KINDS[/** @type {keyof Kinds} */ (model.kind)];
  start(el, {
    get props() {
      return model.props;
    },
    signal,
    document: page,
    send(message) {
      // A word such as "ping", or the player's step, changes nothing.
      if (message instanceof Object && !("step" in message)) noteChange();
      unsent.push(message);
      flush();
    },
    onProps: (listener) => (model.on("props", listener), listener()),
    onMessage: (listener) =>
      model.on("msg:custom", (/** @type {unknown} */ message) => signal.aborted || listener(message)),
  });
}
