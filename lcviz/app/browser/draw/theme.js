// The colours and the size of type. Those that the server's figures have too are in palette.js.
import { CLUSTERS, DENSITY_SCALE, DIFFERENCE_SCALE, ERROR, GREYS, HUES, VALUE_SCALE } from "./palette.js";

const LIGHT = {
  named: { ...GREYS, accent: HUES.blue, error: ERROR },
  // These only tell neighbouring cells apart. None is near red, and all are much lighter or darker than the ink on them.
  cell: "77aadd eedd88 99ddff 44bb99 c6b8e6 bbcc33 cfe3f5 a8dcc8 f5c98a a5c4ea f7ecb5 6fc7d6 d9e59a a99bd6 86cf9f e6c36a e3cdeb",
  shade: DENSITY_SCALE,
  cluster: CLUSTERS,
};
const DARK = {
  named: { paper: "#14181d", ink: "#eef1f5", muted: "#a3adb9", faint: "#2e353e", accent: HUES.sky, error: "#ff9d94" },
  cell: "33618f 80722e 2b7f9e 1f7561 5f5190 5e6e1f 4a5d75 3f8570 27406b 4678ad 5f5526 1f5d70 71803c 473c70 27573f 8f7a45 76628f",
  shade: ["#1b2230", "#24406b", "#1f7089", "#35a07f"],
  // The two blues change places, since the lighter one stands out better on a dark page.
  cluster: CLUSTERS.map((hue) => ({ [HUES.blue]: HUES.sky, [HUES.sky]: HUES.blue })[hue] ?? hue),
};

export const FONT = "system-ui, Roboto, Helvetica, Arial, sans-serif";
export const CELL_COLOURS = 17;

/** @param {string} hex */
const channels = (hex) => [6, 4, 2].map((from) => parseInt(hex.slice(-from).slice(0, 2), 16));

/** @param {string[]} stops @param {number} share */
function onScale(stops, share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (stops.length - 1);
  const [low, high] = stops.slice(Math.floor(place)).map(channels);
  return low.map((value, i) => value + (place % 1) * (high[i] - value));
}

export class Theme {
  constructor(dark = false, large = false) {
    this.dark = dark;
    this.large = large;
    /** What line widths, dots and type are multiplied by. */
    this.zoom = large ? 1.35 : 1;
    this.palette = dark ? DARK : LIGHT;
    /** @type {Record<string, string>} */
    this.named = { ...HUES, ...this.palette.named };
    /** @type {Map<string, number[]>} */
    this.known = new Map();
  }

  /** @param {Colour} colour @returns {number[]} */
  rgb(colour) {
    if (typeof colour !== "string") return colour;
    let found = this.known.get(colour);
    if (!found) this.known.set(colour, (found = this.lookUp(colour)));
    return found;
  }

  /** @param {string} name */
  lookUp(name) {
    const [kind, text] = name.split(":"),
      { palette } = this,
      number = Number(text);
    if (kind === "cell") return channels(palette.cell.split(" ")[number % CELL_COLOURS]);
    if (kind === "cluster") return channels(palette.cluster[number % palette.cluster.length]);
    if (kind === "shade") return onScale(palette.shade, number);
    if (kind === "value") return onScale(VALUE_SCALE, number);
    if (kind === "difference")
      return onScale(
        DIFFERENCE_SCALE.map((stop) => (stop === GREYS.paper ? this.named.paper : stop)),
        number,
      );
    return channels(this.named[kind]);
  }

  /** @param {Colour} colour */
  css(colour, alpha = 1) {
    const [red, green, blue] = this.rgb(colour);
    return `rgba(${red | 0},${green | 0},${blue | 0},${alpha})`;
  }
}

/** The page's theme. It fires "change". */
export const page = Object.assign(new EventTarget(), { theme: new Theme() });

/** Restyle the page, or one element. The style sheets read the colours as `--ink`, `--cluster-0` and so on. @param {Theme} theme */
export function useTheme(theme, { style } = document.documentElement) {
  for (const [name, value] of Object.entries(theme.named)) style.setProperty(`--${name}`, value);
  theme.palette.cluster.forEach((value, k) => style.setProperty(`--cluster-${k}`, value));
  style.fontSize = theme.large ? "125%" : "";
  style.colorScheme = theme.dark ? "dark" : "light";
  page.theme = theme;
  page.dispatchEvent(new Event("change"));
}
