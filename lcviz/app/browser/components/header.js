// The bar at the top, and what concerns the whole window: the drawer, messages, the address and the connection.
import { icon, make } from "../dom.js";
import { page } from "../draw/theme.js";
import { addressBar, copy, linkTo } from "../page/address.js";
import { watchConnection } from "../page/connection.js";
import { isRestoring } from "../page/keeping.js";
import { extrasMenu } from "../page/look.js";
import { keep } from "../page/storage.js";
import { tabList } from "./controls.js";

const READING_MS = 4000;
const THANKS_MS = 2000;
const ICONS = {
  undo: "M9 4 3 9.5 9 15v-4.5h5.5a3.75 3.75 0 0 1 0 7.5H8v2h6.5a5.75 5.75 0 0 0 0-11.5H9z",
  redo: "m15 4 6 5.5-6 5.5v-4.5H9.5a3.75 3.75 0 0 0 0 7.5H16v2H9.5a5.75 5.75 0 0 1 0-11.5H15z",
  menu: "M3 6h18v2H3zm0 5h18v2H3zm0 5h18v2H3z",
  link: "M7 7h4v2H7a3 3 0 0 0 0 6h4v2H7A5 5 0 0 1 7 7zm6 0h4a5 5 0 0 1 0 10h-4v-2h4a3 3 0 0 0 0-6h-4zm-5 4h8v2H8z",
};
// As in styles/layout.css: on a narrower screen the sidebar is a drawer over the page.
const isNarrow = () => innerWidth <= 62.5 * parseFloat(getComputedStyle(document.documentElement).fontSize);

/** @param {HTMLElement} element @param {Channel<"header">} channel */
export function header(element, channel) {
  const { tabs } = channel.props;
  const menu = make("button", { innerHTML: `${icon(ICONS.menu)}<span>Data</span>`, ariaLabel: "Data" });
  const list = tabList(
    "Tabs",
    tabs.map((tab) => tab[0].toUpperCase() + tab.slice(1)),
    (place) => channel.send({ tab: tabs[place] }),
  );
  const label = make("span", { ariaLive: "polite" }, "Copy link");
  const link = make("button", { title: "A link that gives everyone this picture", innerHTML: icon(ICONS.link) }, label);
  const [undo, redo] = /** @type {const} */ (["undo", "redo"]).map((name) => {
    const label = name === "undo" ? "Undo" : "Redo";
    const innerHTML = `${icon(ICONS[name])}<span>${label}</span>`;
    return make("button", { className: name, ariaLabel: label, innerHTML, onclick: () => channel.send(name) });
  });
  const [more, extras] = extrasMenu(redo, link);
  const [words, notice] = [make("span", { role: "alert" }), make("p", { className: "notice", role: "status" })];
  const toast = make(
    "div",
    { className: "toast", hidden: true },
    words,
    make("button", { ariaLabel: "Dismiss the message", onclick: () => channel.send("dismiss") }, "✕"),
  );
  const shade = make("div", { className: "shade", onclick: () => openSidebar(false) });
  element.append(
    make("header", {}, menu, make("h1", {}, "lcviz"), list.element, undo, more, extras),
    shade,
    toast,
    notice,
  );

  /** @param {boolean} isOpen */
  function openSidebar(isOpen) {
    menu.ariaExpanded = String(isOpen);
    shade.hidden = !isOpen;
    document.documentElement.style.setProperty("--sidebar", isOpen ? "flex" : "none");
  }
  // A lesson brings its own data, so the sidebar folds away meanwhile.
  const resetSidebar = () => openSidebar(!isNarrow() && channel.props.tab !== "learn");
  let wasNarrow = isNarrow();
  const followWidth = () => wasNarrow !== (wasNarrow = isNarrow()) && resetSidebar();
  addEventListener("resize", followWidth);
  page.addEventListener("change", followWidth);
  addEventListener("keydown", (event) => event.key === "Escape" && isNarrow() && openSidebar(false));
  addEventListener("keydown", (event) => {
    const isTyping = /** @type {HTMLElement} */ (event.composedPath()[0]).matches(
      "input[type=text], input[type=search], textarea",
    );
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || isTyping) return;
    event.preventDefault();
    channel.send(event.shiftKey ? "redo" : "undo");
  });
  menu.onclick = () => openSidebar(menu.ariaExpanded !== "true");
  link.onclick = () =>
    copy(linkTo(channel.props.query)).then(
      () => {
        label.textContent = "Copied";
        setTimeout(() => (label.textContent = "Copy link"), THANKS_MS);
        channel.send("copied");
      },
      () => channel.send("refused"),
    );

  // Back and Forward are numbered. Until the last is answered, the server's link is for an entry that has been left.
  let move = 0;
  let answeredMove = 0;
  const showAddress = addressBar((place) => channel.send({ ...place, move: ++move }));
  // While a kept file is on its way, the server's word that the link lacks one is not true. Nor is its link.
  let untrue = isRestoring ? channel.props.message : "";
  let [shownAt, tab, query] = [0, "", ""];
  // Once there has been time to read a message, getting on with the work dismisses it.
  addEventListener("click", () => !toast.hidden && performance.now() - shownAt > READING_MS && channel.send("dismiss"));
  channel.onProps(() => {
    const { props } = channel;
    list.show(tabs.indexOf(props.tab));
    Object.assign(undo, { disabled: !props.undo, title: props.undo && `Undo ${props.undo} (Ctrl+Z)` });
    Object.assign(redo, { disabled: !props.redo, title: props.redo && `Redo ${props.redo} (Ctrl+Shift+Z)` });
    if (props.tab !== tab && (!tab || isNarrow() || [tab, props.tab].includes("learn"))) resetSidebar();
    if (props.message !== untrue) untrue = "";
    if (!untrue && props.move === move && (props.query !== query || answeredMove !== move)) {
      query = props.query;
      showAddress(props.query);
      keep("query", props.query);
      answeredMove = move;
    }
    if (props.message !== words.textContent) shownAt = performance.now();
    tab = props.tab;
    words.textContent = untrue ? "" : props.message;
    toast.hidden = !words.textContent;
  });
  document.getElementById("loading")?.remove();
  watchConnection(channel, notice);
  channel.send("ready");
}
