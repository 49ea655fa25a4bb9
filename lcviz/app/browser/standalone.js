// The saved pages, which need no server: a run for slides, and the pictures of a report.
import { make, setHtml } from "./dom.js";
import { Figure } from "./draw/figure.js";
import { page, Theme, useTheme } from "./draw/theme.js";
import { playerBar } from "./player/bar.js";
import { Player } from "./player/player.js";
import { unpack } from "./player/records.js";
import { Screen } from "./player/screen.js";

useTheme(new Theme(false, document.body.classList.contains("slides")));

for (const place of document.querySelectorAll("div[data-records]")) {
  const element = /** @type {HTMLElement} */ (place);
  const [options, ...records] = unpack(
    Uint8Array.from(atob(element.dataset.records ?? ""), (letter) => letter.charCodeAt(0)).buffer,
  );
  if (options.panels) {
    new Figure(element).show(options, page.theme);
    continue;
  }
  const player = new Player();
  new Screen(element, player, {}).show(options);
  player.add(records, true);
  if (player.frames.length > 1) {
    const caption = make("p", { id: "caption" });
    element.append(
      caption,
      playerBar(
        player,
        () => ({}),
        () => {},
      ),
    );
    player.addEventListener("change", () => setHtml(caption, player.frames[player.index].caption ?? ""));
    player.changed();
  }
}
