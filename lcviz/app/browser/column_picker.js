const FEWEST_TO_FILTER = 9;
// Someone who ticks several boxes in a row wants one new projection, not one for each.
const PAUSE_MS = 250;

const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

function loadingBar(value, largest, component) {
  const width = (50 * Math.abs(value)) / largest;
  const fill = make("i");
  Object.assign(fill.style, { width: `${width}%`, left: `${value < 0 ? 50 - width : 50}%` });
  return make("span", { className: "loading", title: `Loading on PC${component + 1}: ${value}` }, fill);
}

export function render({ model, el }) {
  el.innerHTML = `
    <div class="picker" role="group" aria-label="Columns">
      <div class="top">
        <b>Columns</b><span class="count muted"></span>
        <button class="link" aria-label="Tick all columns">all</button>
        <button class="link" aria-label="Untick all columns">none</button>
      </div>
      <div class="list">
        <div class="head"><input type="search" placeholder="Filter" aria-label="Filter the columns"><span class="shares"></span></div>
        <div class="rows"></div>
      </div>
      <p class="help"></p>
    </div>`;
  const [count, head, filter, shares, list, help] = [".count", ".head", "input", ".shares", ".rows", ".help"].map((selector) =>
    el.querySelector(selector),
  );
  let rows = [];
  let pending = null;

  function report() {
    clearTimeout(pending);
    pending = setTimeout(() => {
      pending = null;
      model.send_msg(rows.flatMap(({ box }, position) => (box.checked ? [position] : [])));
    }, PAUSE_MS);
  }

  function build() {
    rows = model.names.map((name) => {
      const [box, bars] = [make("input", { type: "checkbox" }), make("span", { className: "bars", ariaHidden: "true" })];
      return { name, box, bars, line: make("label", {}, box, make("span", { className: "name", title: name }, name), bars) };
    });
    list.replaceChildren(...rows.map(({ line }) => line));
    filter.value = "";
    filter.style.visibility = rows.length < FEWEST_TO_FILTER ? "hidden" : "";
    show();
  }

  function show() {
    const { chosen = [], explained = [], loadings = [] } = model.state;
    const order = new Map(chosen.map((position, index) => [position, index]));
    const largest = loadings.flat().reduce((most, value) => Math.max(most, Math.abs(value)), 1e-9);
    rows.forEach(({ box, bars }, position) => {
      if (pending === null) box.checked = order.has(position);
      bars.replaceChildren(...(loadings[order.get(position)] ?? []).map((value, i) => loadingBar(value, largest, i)));
    });
    const percent = (share) => `${(100 * share).toFixed(0)}%`;
    shares.replaceChildren(...explained.map((share, i) => make("span", {}, `PC${i + 1}`, make("b", {}, percent(share)))));
    head.hidden = !explained.length && rows.length < FEWEST_TO_FILTER;
    count.textContent = `${chosen.length} of ${rows.length}`;
    const total = explained.reduce((sum, share) => sum + share, 0);
    help.textContent = explained.length ? `Explained variance: ${percent(total)}. Bars are loadings.` : "";
  }

  el.querySelectorAll("button").forEach((button, index) => {
    button.onclick = () => {
      for (const { box, line } of rows) if (!line.hidden) box.checked = index === 0;
      report();
    };
  });
  filter.oninput = () => rows.forEach(({ name, line }) => (line.hidden = !name.toLowerCase().includes(filter.value.toLowerCase())));
  list.onchange = report;
  model.on("names", build);
  model.on("state", show);
  build();
}
