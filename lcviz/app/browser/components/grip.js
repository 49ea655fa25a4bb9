// Handles whose places are a layer of a run's options, so that the picture follows them without the server.
import { Handles } from "./handles.js";

export class Grip extends Handles {
  /** The rules and the places that the handles have now. */
  known = ["", ""];

  /** @param {import("../player/layers.js").LiveOptions} options @param {(places: string) => void} letGo */
  constructor(options, letGo) {
    super(({ points, moves, finished }) => {
      const moving = points.flatMap((point) => point.filter((_, axis) => moves.includes("xy"[axis])));
      const places = (this.known[1] = moving.map((value) => +value.toFixed(3)).join());
      options.choose("places", places);
      if (finished) letGo(places);
    });
    this.options = options;
    this.element.hidden = true;
  }

  /** They are placed anew unless the options only repeat what they said themselves. */
  follow(hint = "") {
    const { handles: rules, places = "" } = this.options.current ?? {},
      wanted = [JSON.stringify(rules ?? null), places];
    const revision = this.revision + Number(wanted.join() !== this.known.join()),
      values = places ? places.split(",").map(Number) : [];
    this.known = wanted;
    const points =
      rules?.moves === "xy"
        ? values.flatMap((x, i) => (i % 2 ? [] : [[x, values[i + 1]]]))
        : values.map((value, i) => (rules?.moves === "x" ? [value, 0] : [rules?.across?.[i] ?? 0, value]));
    this.show(rules && { rules, points, revision }, hint);
  }
}
