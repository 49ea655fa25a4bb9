// A run's picture, which follows its player.
import { Figure } from "../draw/figure.js";
import { page } from "../draw/theme.js";
import { PICTURES } from "../pictures/index.js";

export class Screen {
  /**
   * @param {HTMLElement} parent @param {import("./player.js").Player} player
   * @param {{ onSelect?: (outline: number[]) => void, signal?: AbortSignal }} hooks
   */
  constructor(parent, player, { onSelect, signal }) {
    this.player = player;
    this.figure = new Figure(parent, { onSelect });
    /** `picture` names one of PICTURES, which reads the rest. @type {Options} */
    this.options = {};
    /** @type {unknown[]} */
    this.drawn = [];
    player.addEventListener("change", () => this.draw(), { signal });
    page.addEventListener("change", () => this.draw(), { signal });
    signal?.addEventListener("abort", () => this.figure.clear());
  }

  /** @param {Instant} instant */
  pictureAt(instant) {
    return PICTURES[this.options.picture](/** @type {Scene} */ (this.player.scene), instant, this.options);
  }

  draw() {
    const { scene } = this.player,
      instant = this.player.instantAt();
    // The next frame matters only on the way to it.
    const inputs = [scene, instant.frame, instant.share, instant.moving, instant.atEnd, this.options, page.theme];
    if (!scene || !this.options.picture || inputs.every((input, i) => input === this.drawn[i])) return;
    this.drawn = inputs;
    this.figure.show(this.pictureAt(instant), page.theme);
  }
}
