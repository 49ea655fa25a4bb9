// The static site: its header, its menu, and whichever page the address names.
import { controls } from "../browser/components/controls.js";
import { make } from "../browser/dom.js";
import { addressBar } from "../browser/page/address.js";
import { extrasMenu, restoreTheme } from "../browser/page/look.js";
import { onward } from "../tabs/learn/onward.js";
import { prose } from "../tabs/learn/prose.js";
import { lessonParts } from "./lesson.js";
import { box, component } from "./parts.js";
import { settingsFrom } from "./settings.js";

const CONTENTS = "contents";

restoreTheme();
const /** @type {Site} */ site = JSON.parse(document.getElementById("site")?.textContent ?? "");
const order = [CONTENTS, ...site.pages.map(({ key }) => key)];
const words = make("span", { role: "alert" }),
  dismiss = make("button", { ariaLabel: "Dismiss the message", onclick: () => say("") }, "✕"),
  toast = make("div", { className: "toast", hidden: true }, words, dismiss);
const header = make("header", { className: "course" }, make("h1", {}, site.title), ...extrasMenu());
const main = box("main");
document.getElementById("app")?.append(box("app", box("", make("div", { className: "part" }, header, toast)), main));

/** The settings of each page that has been open. @type {Map<string, Record<string, string>>} */
const remembered = new Map();
const showAddress = addressBar((/** @type {any} */ { lesson }) => open(lesson));
let life = new AbortController();

/** @param {string} message */
function say(message) {
  [words.textContent, toast.hidden] = [message, !message];
}

/** @param {string[]} names */
const refuse = (names) => say(`This site has nothing for the link's ${names.join(" and ")}, so it shows the usual.`);

/** The contents, and the pages of one chapter. @param {string} key @param {AbortSignal} signal */
function menu(key, signal) {
  const { chapter } = site.pages.find((page) => page.key === key) ?? site.pages[0],
    pages = site.pages.filter((page) => page.chapter === chapter);
  const keys = [CONTENTS, ...pages.map((page) => page.key)],
    options = ["Contents", ...pages.map((page) => `${order.indexOf(page.key)}. ${page.title}`)];
  /** @type {Field} */
  const field = { kind: "tabs", label: "Lesson", options, value: keys.indexOf(key) };
  return component(controls, "menu", { fields: [field] }, signal, ({ value }) => open(keys[value])).host;
}

/** @param {string} key @param {URLSearchParams} [link] */
function open(key, link = new URLSearchParams()) {
  life.abort();
  say("");
  if (!order.includes(key)) {
    say(`This site has no lesson “${key.slice(0, 40)}”.`);
    key = CONTENTS;
  }
  const { signal } = (life = new AbortController()),
    place = order.indexOf(key),
    page = site.pages[place - 1];
  const turn = (/** @type {string} */ way) => order[place + (way === "PageUp" ? -1 : 1)],
    text = page ? "Next lesson" : "Begin";
  /** @type {Way[]} */
  const links = turn("PageDown") ? [{ text, query: `lesson=${turn("PageDown")}`, kind: "next" }] : [];
  const next = component(onward, "", { links }, signal, (way) => turn(way) && open(turn(way))).host;
  const hasRuns = page && Object.keys(page.runs).length > 0,
    props = { katex: "katex", html: page?.html ?? site.contents };
  const reading = component(prose, "grow scroll", props, signal, ({ lesson, query }) =>
    open(lesson, new URLSearchParams(query)),
  ).host;
  let body = box("grow words", reading, next);
  document.title = page ? `${page.title}: ${site.title}` : site.title;
  if (hasRuns) {
    const { values, refused } = settingsFrom(page, link);
    const hasSettings = Object.keys(values).some((name) => link.has(name));
    const own = hasSettings ? values : (remembered.get(key) ?? values);
    remembered.set(key, own);
    if (refused.length) refuse(refused);
    const { stage, beside } = lessonParts(page, own, site.app, signal, (name) => {
      const changes = Object.entries(own).filter(([each, value]) => value !== page.defaults[each]);
      showAddress(`${new URLSearchParams([["lesson", key], ...changes])}`.replaceAll("%2C", ","));
      if (name) refuse([name]);
    });
    body = box("beside grow", stage, box("side wide", reading, ...beside, next));
  } else showAddress(`${new URLSearchParams({ lesson: key })}`);
  const hadFocus = main.matches(":focus-within");
  main.shadowRoot?.replaceChildren(box("tab", menu(key, signal), body));
  if (hadFocus)
    (next.shadowRoot?.querySelector("a") ?? reading.shadowRoot?.querySelector("article"))?.focus({
      preventScroll: true,
    });
}

const link = new URLSearchParams(location.search);
open(link.get("lesson") ?? site.first, link);
