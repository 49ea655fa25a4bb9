// The table's columns to tick, each with its loadings.
import { make } from "../../browser/dom.js";
import { percent } from "../../browser/pictures/common.js";

const FEWEST_TO_FILTER = 9;
// Someone who ticks several boxes in a row wants one new projection, not one for each.
const PAUSE_MS = 250;

/** @param {number} value @param {number} largest @param {string} component */
function loadingBar(value, largest, component) {
  const width = (50 * Math.abs(value)) / largest;
  return make(
    "span",
    { className: "loading", title: `Loading on ${component}: ${value}` },
    make("i", { style: `width: ${width}%; left: ${value < 0 ? 50 - width : 50}%` }),
  );
}

/** @param {HTMLElement} element @param {Channel<"column_picker">} channel */
export function columnPicker(element, channel) {
  /** @type {{ name: string, box: HTMLInputElement, bars: HTMLElement, line: HTMLElement }[]} */
  let rows = [];
  let [pending, listed] = [0, ""];

  function report() {
    clearTimeout(pending);
    pending = setTimeout(() => {
      pending = 0;
      channel.send(rows.flatMap(({ box }, position) => (box.checked ? [position] : [])));
    }, PAUSE_MS);
  }

  const everyBox = (/** @type {boolean} */ ticked) => () => {
    for (const { box, line } of rows) if (!line.hidden) box.checked = ticked;
    report();
  };
  const [count, shares, help] = [
    make("span", { className: "count muted" }),
    make("span", { className: "shares" }),
    make("p", { className: "help" }),
  ];
  const filter = make("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the columns" });
  const [head, list] = [make("div", { className: "head" }, filter, shares), make("div", { onchange: report })];
  const top = make(
    "div",
    { className: "top" },
    make("b", {}, "Columns"),
    count,
    make("button", { className: "link", ariaLabel: "Tick all columns", onclick: everyBox(true) }, "all"),
    make("button", { className: "link", ariaLabel: "Untick all columns", onclick: everyBox(false) }, "none"),
  );
  element.append(
    make(
      "div",
      { className: "picker", role: "group", ariaLabel: "Columns" },
      top,
      make("div", { className: "list" }, head, list),
      help,
    ),
  );
  filter.oninput = () =>
    rows.forEach(({ name, line }) => (line.hidden = !name.toLowerCase().includes(filter.value.toLowerCase())));

  channel.onProps(() => {
    const { names, chosen, explained, loadings, components } = channel.props;
    if (listed !== (listed = JSON.stringify(names))) {
      rows = names.map((name) => {
        const [box, bars] = [
          make("input", { type: "checkbox" }),
          make("span", { className: "bars", ariaHidden: "true" }),
        ];
        return {
          name,
          box,
          bars,
          line: make("label", {}, box, make("span", { className: "name", title: name }, name), bars),
        };
      });
      list.replaceChildren(...rows.map(({ line }) => line));
      filter.value = "";
      filter.style.visibility = rows.length < FEWEST_TO_FILTER ? "hidden" : "";
    }
    const order = new Map(chosen.map((position, index) => [position, index]));
    const largest = loadings.flat().reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9);
    rows.forEach(({ box, bars }, position) => {
      if (!pending) box.checked = order.has(position);
      bars.replaceChildren(
        ...(loadings[order.get(position) ?? -1] ?? []).map((value, i) => loadingBar(value, largest, components[i])),
      );
    });
    shares.replaceChildren(
      ...explained.map((share, i) => make("span", {}, components[i], make("b", {}, percent(share)))),
    );
    head.hidden = !explained.length && rows.length < FEWEST_TO_FILTER;
    count.textContent = `${chosen.length} of ${rows.length}`;
    help.textContent = explained.length
      ? `${percent(explained.reduce((sum, share) => sum + share))} of the variance. Bars show each column's weight.`
      : "";
  });
}
