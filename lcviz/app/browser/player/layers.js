// A picture's options. A control changes a layer here at once, and the server's answer only confirms it.

/** It fires "change". */
export class LiveOptions extends EventTarget {
  /** The server's last word. @type {Options | null} */
  confirmed = null;
  /** For each layer, the values that the server has yet to confirm, the oldest first. @type {Map<keyof Layers, unknown[]>} */
  pending = new Map();
  /** @type {Options | null} */
  current = null;

  /** @param {keyof Layers} layer @param {unknown} value */
  choose(layer, value) {
    this.pending.set(layer, [...(this.pending.get(layer) ?? []), value]);
    this.update();
  }

  /** An echo of an earlier choice changes nothing. Any other new value is the server's own, and wins. @param {Options} options */
  confirm(options) {
    for (const [layer, values] of this.pending) {
      const place = values.indexOf(options[layer]);
      if (options[layer] !== this.confirmed?.[layer]) this.pending.set(layer, place < 0 ? [] : values.slice(place + 1));
    }
    this.confirmed = options;
    this.update();
  }

  reset() {
    Object.assign(this, { confirmed: null, pending: new Map(), current: null });
  }

  update() {
    const chosen = [...this.pending].flatMap(([layer, values]) => (values.length ? [[layer, values.at(-1)]] : []));
    this.current = this.confirmed && { ...this.confirmed, ...Object.fromEntries(chosen) };
    this.dispatchEvent(new Event("change"));
  }
}

/** @type {Map<string, LiveOptions>} */
const known = new Map();

/** Those of the player with this name. @param {string} name */
export function optionsNamed(name) {
  if (!known.has(name)) known.set(name, new LiveOptions());
  return /** @type {LiveOptions} */ (known.get(name));
}
