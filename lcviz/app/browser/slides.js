// The saved page for slides, which plays one run without a server.
import { make, setHtml } from "./dom.js";
import { placeCameras } from "./draw/optics.js";
import { Theme, useTheme } from "./draw/theme.js";
import { playerBar } from "./player/bar.js";
import { Player } from "./player/player.js";
import { unpack } from "./player/records.js";
import { Screen } from "./player/screen.js";

useTheme(new Theme(false, true));

const element = /** @type {HTMLElement} */ (document.querySelector("div[data-records]"));
const bytes = Uint8Array.from(atob(element.dataset.records ?? ""), (letter) => letter.charCodeAt(0));
const [options, ...records] = unpack(bytes.buffer);
placeCameras(options.cameras ?? {});
const player = new Player();
new Screen(element, player, {}).show(options);
player.add(records, true);
if (player.frames.length > 1) {
  const caption = make("p", { id: "caption" });
  const bar = playerBar(
    player,
    () => ({}),
    () => {},
  );
  element.append(caption, bar);
  player.addEventListener("change", () => setHtml(caption, player.frames[player.index].caption ?? ""));
  player.changed();
}
