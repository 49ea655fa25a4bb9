// One page of the static site. It does for the components what tabs/learn/view.py does in the app.
import { controls } from "../browser/components/controls.js";
import { readout } from "../browser/components/readout.js";
import { run } from "../browser/components/run.js";
import { make } from "../browser/dom.js";
import { optionsNamed } from "../browser/player/layers.js";
import { playerNamed } from "../browser/player/player.js";
import { unpack } from "../browser/player/records.js";
import { box, component } from "./parts.js";
import { canPlace, changed, fieldWith, runOf } from "./settings.js";

const NAME = "learn";
const LOADING = '<p role="status"><span class="spinner"></span>Loading</p>';
const LOST =
  '<p class="error" role="alert">This run could not be loaded. Check the connection, and choose it again.</p>';

/** @type {Map<string, Promise<ArrayBuffer>>} */
const loaded = new Map();

/** @param {string} src @returns {Promise<ArrayBuffer>} */
function load(src) {
  const arrival =
    loaded.get(src) ??
    new Promise((resolve, reject) => {
      const script = document.head.appendChild(make("script", { src }));
      script.onload = script.onerror = () => {
        const { records } = script.dataset;
        script.remove();
        if (records) resolve(Uint8Array.from(atob(records), (letter) => letter.charCodeAt(0)).buffer);
        else reject(loaded.delete(src));
      };
    });
  loaded.set(src, arrival);
  return arrival;
}

/** @param {Way[]} links @param {string} app */
function needsApp(links, app) {
  const anchors = links.flatMap(({ text, query }, i) => [
    i ? " · " : " ",
    make("a", { href: `${app}?${query}`, target: "_blank" }, text),
  ]);
  return links.length ? ["This needs the full app, lcviz:", ...anchors] : [];
}

/**
 * The stage, and what goes beside it under the words. `values` is kept up to date.
 * @param {SitePage} page @param {Record<string, string>} values @param {string} app @param {AbortSignal} signal
 * @param {(refused?: string) => void} onChange
 */
export function lessonParts(page, values, app, signal, onChange) {
  const [options, player] = [optionsNamed(NAME), playerNamed(NAME)],
    help = make("p", { className: "help" });
  /** @type {Recording | null} */
  let recording = null;
  let [file, places] = ["", values[page.grip]];
  options.reset();
  player.clear();
  const fields = () => page.controls.map((own, key) => ({ ...fieldWith(own, values[own.setting]), key: `${key}` }));
  const tools = component(controls, "toolbar lesson", { fields: fields() }, signal, ({ key, value }) => {
    const { setting } = page.controls[key];
    values[setting] = changed(page.controls[key], values[setting], value);
    places = values[page.grip];
    follow();
  });
  const picture = component(
    run,
    "grow picture lesson",
    { name: NAME, options: null, fields: [] },
    signal,
    (message) => {
      if (message.places === undefined) return;
      // Where the handles choose the run, only some places have one.
      if (runOf(page, { ...values, [page.grip]: (places = message.places) })) values[page.grip] = places;
      follow();
    },
  );
  const card = component(readout, "figures-card", { name: NAME, slots: page.slots, waiting: LOADING }, signal);

  function confirm() {
    if (!recording) return;
    const { handles } = recording.options;
    if (handles && !canPlace(handles, places, page.defaults[page.grip])) {
      places = values[page.grip] = page.defaults[page.grip];
      onChange(page.grip);
    }
    const layers = fields().flatMap((field) =>
      field.layer && "value" in field ? [[field.layer.option, field.value]] : [],
    );
    options.confirm({ ...recording.options, ...Object.fromEntries(layers), ...(handles && { places }) });
  }

  async function follow() {
    tools.show({ fields: fields() });
    onChange();
    if (file === (file = runOf(page, values))) return confirm();
    const wanted = file;
    player.clear();
    card.show({ name: NAME, slots: page.slots, waiting: LOADING });
    const records = await load(wanted).catch(() => null);
    if (signal.aborted || wanted !== file) return;
    if (!records) return ((file = ""), card.show({ name: NAME, slots: page.slots, waiting: LOST }));
    const [first, ...frames] = unpack(records);
    recording = first;
    confirm();
    player.add(frames, true);
    if (first.startsAtEnd) player.goTo(Infinity);
    help.replaceChildren(...needsApp(first.links, app));
  }
  follow();
  return {
    stage: box("stage", tools.host, picture.host),
    beside: [card.host, box("", make("div", { className: "part" }, help))],
  };
}
