// A row of controls, as lcviz/app/ui/controls.py describes them.
import { make, setHtml } from "../dom.js";
import { optionsNamed } from "../player/layers.js";

const SHORTEST_GAP_MS = 40; // Between two reports of a slider

/** @template {Field} Own @typedef {{ element: HTMLElement, show: (field: Own) => void }} Control */

/** @param {string} label @param {string[]} names @param {(place: number) => void} choose */
export function tabList(label, names, choose) {
  const tabs = names.map((name, place) => make("button", { role: "tab", onclick: () => choose(place) }, name));
  const element = make("div", { role: "tablist", ariaLabel: label }, ...tabs);
  element.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) tabs.at((tabs.findIndex((tab) => tab === event.target) + move) % tabs.length)?.focus();
  };
  function centre() {
    const tab = tabs.find(({ ariaSelected }) => ariaSelected === "true");
    if (tab) element.scrollLeft = tab.offsetLeft - (element.clientWidth - tab.offsetWidth) / 2;
  }
  new ResizeObserver(centre).observe(element); // At first it has no width.
  /** @param {number} chosen */
  function show(chosen) {
    tabs.forEach((tab, place) =>
      Object.assign(tab, { ariaSelected: place === chosen, tabIndex: place === Math.max(chosen, 0) ? 0 : -1 }),
    );
    centre();
  }
  return { element, show };
}

/** @param {string} label @param {HTMLElement} input */
const labelled = (label, input) =>
  make("label", { className: "field" }, make("span", {}, label), Object.assign(input, { ariaLabel: label }));

/**
 * @type {{ [Kind in Field["kind"]]: (field: Field & { kind: Kind }, send: (value?: unknown) => void) =>
 *   Control<Field & { kind: Kind }> }}
 */
const BUILDERS = {
  tabs({ label, options }, send) {
    const { element, show } = tabList(label, options, send);
    return { element, show: ({ value }) => show(value) };
  },

  buttons({ label, options }, send) {
    const buttons = options.map((name, place) => make("button", { onclick: () => send(place) }, name));
    return {
      element: make("div", { className: "segments", role: "group", ariaLabel: label }, ...buttons),
      show: ({ value }) => buttons.forEach((button, place) => (button.ariaPressed = String(place === value))),
    };
  },

  select({ label, isAction }, send) {
    const select = make("select");
    let names = "";
    select.onchange = () => {
      send(select.selectedIndex);
      if (isAction) select.selectedIndex = 0;
    };
    return {
      element: labelled(label, select),
      show({ options, value }) {
        if (names !== (names = JSON.stringify(options)))
          select.replaceChildren(...options.map((name) => make("option", {}, name)));
        select.selectedIndex = value;
      },
    };
  },

  check({ label }, send) {
    const box = make("input", { type: "checkbox", onchange: () => send(box.checked) });
    return { element: make("label", { className: "check" }, box, label), show: ({ value }) => (box.checked = value) };
  },

  slider({ label, min, max, step }, send) {
    const [input, reading] = [make("input", { type: "range", min, max, step }), make("output")];
    let [timer, movedAt] = [0, -Infinity];
    input.oninput = () => {
      [reading.value, movedAt] = [input.value, performance.now()];
      timer ||= setTimeout(() => ((timer = 0), send(input.valueAsNumber)), SHORTEST_GAP_MS);
    };
    const element = labelled(label, input);
    element.firstElementChild?.append(" ", Object.assign(reading, { ariaHidden: "true" }));
    // During a drag, what comes back is only an echo of an earlier place.
    return {
      element,
      show: ({ value }) => performance.now() - movedAt > 500 && (reading.value = input.value = String(value)),
    };
  },

  text({ label, placeholder = "", inputMode = "text" }, send) {
    const input = make("input", { type: "text", placeholder, inputMode, size: 6, onchange: () => send(input.value) });
    return { element: labelled(label, input), show: ({ value }) => (input.value = value) };
  },

  button(_, send) {
    const element = make("button", { onclick: () => send() });
    return {
      element,
      show({ label, html, disabled = false, pressed = null, title = "" }) {
        Object.assign(element, { disabled, title, ariaPressed: pressed, ariaLabel: html ? label : null });
        setHtml(element, html ?? make("span", {}, label).innerHTML);
      },
    };
  },

  html() {
    const element = make("div");
    return { element, show: ({ value }) => setHtml(element, value) };
  },

  dialog({ label }, send) {
    const close = make("button", { className: "plain", ariaLabel: "Close", onclick: () => element.close() }, "✕");
    const element = make(
      "dialog",
      { ariaLabel: label, onclose: () => send() },
      make("h2", {}, label, close),
      make("div", { className: "controls form" }),
    );
    // A handler that returned false would cancel the clicks on tick boxes inside the dialog.
    element.onclick = (event) => {
      if (event.target === element && event.offsetX < 0 !== event.offsetX > element.clientWidth) element.close();
    };
    return { element, show: () => queueMicrotask(() => element.open || element.showModal()) };
  },
};

/** What cannot change without building a control anew. @param {Field} field */
const buildOf = (field) =>
  JSON.stringify([
    field.kind,
    field.classes,
    field.layer,
    field.kind !== "select" && "options" in field && field.options,
  ]);

/** @param {Field} field @param {Channel<"controls" | "run">} channel */
function build(field, channel) {
  const builder = /** @type {(field: Field, send: (value?: any) => void) => Control<any>} */ (BUILDERS[field.kind]);
  const control = builder(field, (value = null) => {
    const { layer } = field;
    if (layer) optionsNamed(layer.player).choose(layer.option, layer.values?.[value] ?? value);
    if (layer && field.kind === "buttons") control.show({ ...field, value });
    channel.send({ key: field.key, value });
  });
  return { ...control, built: buildOf(field), shown: "" };
}

/** @param {HTMLElement} element @param {Channel<"controls" | "run">} channel */
export function controls(element, channel) {
  /** @type {Map<string | undefined, ReturnType<typeof build>>} */
  const known = new Map();

  channel.onProps(() => {
    const { fields } = channel.props;
    const wanted = new Map(fields.map((field) => [field.key, buildOf(field)]));
    for (const [key, control] of known)
      if (wanted.get(key) !== control.built && known.delete(key)) control.element.remove();

    // Controls that stay are not moved, which would take the focus from them.
    let [parent, place] = [/** @type {Element} */ (element), 0];
    for (const field of fields) {
      const control = known.get(field.key) ?? build(field, channel);
      known.set(field.key, control);
      if (field.classes) control.element.classList.add(...field.classes.split(" "));
      if (parent.children[place] !== control.element)
        parent.insertBefore(control.element, parent.children[place] ?? null);
      if (control.shown !== (control.shown = JSON.stringify(field))) control.show(field);
      [parent, place] = field.kind === "dialog" ? [control.element.children[1], 0] : [parent, place + 1];
    }
  });
}
