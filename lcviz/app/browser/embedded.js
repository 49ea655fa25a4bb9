// The player inside someone else's Panel page. Each one gets its own copy of all these modules, and so its own state.
import { make, setHtml } from "./dom.js";
import { Theme, useTheme } from "./draw/theme.js";
import { playerBar } from "./player/bar.js";
import { Player } from "./player/player.js";
import { unpack } from "./player/records.js";
import { Screen } from "./player/screen.js";
import { saveMenu } from "./print/menu.js";

/** @param {{ model: any, el: HTMLElement }} context The model's parameters are those of `host/embedded.py`. */
export function mount({ model, el }) {
  const life = new AbortController();
  const { signal } = life;
  const element = make("div", { className: "part run embedded", tabIndex: 0 });
  const caption = make("p", { id: "caption" });
  el.style.height = "100%";
  el.replaceChildren(element);
  useTheme(new Theme(), element);
  const player = new Player(),
    screen = new Screen(element, player, { signal });
  const bar = playerBar(
    player,
    () => ({}),
    () => {},
    signal,
    element,
  );
  element.append(
    caption,
    bar,
    saveMenu(() => screen.figure.picture, "lcviz"),
  );
  const stepOnShow = () => player.frames[player.index]?.step ?? 0;
  /** Steps that we have reported, and that Python may yet send back. @type {number[]} */
  let reported = [];
  let isLoading = false;

  function load() {
    const [options, ...records] = unpack(model.run);
    isLoading = true;
    reported = [];
    player.clear();
    screen.show({ ...options, view: model.shown });
    player.add(records, true);
    player.goTo(model.step);
    isLoading = false;
  }
  player.addEventListener("change", () => {
    setHtml(caption, player.frames[player.index]?.caption ?? "");
    if (isLoading || !player.frames.length || model.step === stepOnShow()) return;
    reported.push(stepOnShow());
    model.step = stepOnShow();
  });
  model.on("run", load);
  model.on("shown", () => screen.show(screen.options && { ...screen.options, view: model.shown }));
  model.on("step", () => {
    if (model.step === stepOnShow() || (player.playing && reported.includes(model.step))) return;
    reported = [];
    player.goTo(model.step);
  });
  model.on("remove", () => life.abort());
  load();
}
