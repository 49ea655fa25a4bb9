// A run's picture, which follows its player.
import { Figure } from "../draw/figure.js";
import { page } from "../draw/theme.js";
import { drawPicture } from "../../tabs/pictures.js";

export class Screen {
  /**
   * @param {HTMLElement} parent @param {import("./player.js").Player} player
   * @param {{ onSelect?: (outline: number[], pair: number[]) => void, onPaint?: () => void, signal?: AbortSignal }} hooks
   */
  constructor(parent, player, { onSelect, onPaint, signal }) {
    this.player = player;
    this.figure = new Figure(parent, { onSelect, onPaint });
    /** @type {Options | null} */
    this.options = null;
    /** @type {unknown[]} */
    this.drawn = [];
    player.addEventListener("change", () => this.draw(), { signal });
    page.addEventListener("change", () => this.draw(), { signal });
    signal?.addEventListener("abort", () => this.figure.clear());
  }

  /** @param {Options | null} options */
  show(options) {
    this.options = options;
    this.draw();
  }

  draw() {
    const { scene } = this.player,
      instant = this.player.instantAt();
    // The next frame matters only on the way to it.
    const inputs = [scene, instant.frame, instant.share, instant.moving, instant.atEnd, this.options, page.theme];
    if (!scene || !this.options || inputs.every((input, i) => input === this.drawn[i])) return;
    this.drawn = inputs;
    const picture = drawPicture(scene, instant, this.options);
    this.figure.show(picture, page.theme);
    this.player.setCard(picture.card ?? "");
  }
}
