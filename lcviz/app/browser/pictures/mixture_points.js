// The points of a clustering, in any dimension: their colours, marks and tooltips.
import { page } from "../draw/theme.js";
import { between } from "../geometry/blend.js";
import { dotSize, percent, subsetNote } from "./common.js";

const SURE = 0.8; // A row whose likeliest cluster has less than this is drawn as a ring.
const FADED = 0.2;
const MANY = 5000; // Beyond this, dots are tiny, unblended, and drawn colour by colour.
const MOST_RINGS = 100; // More would hide the points.

/** @param {number} k */
export const clusterColour = (k) => `cluster:${k}`;
const CLUSTERS = Array.from({ length: 12 }, (_, k) => clusterColour(k));
const VALUES = Array.from({ length: 32 }, (_, step) => `value:${step / 31}`);

/**
 * @param {Scene} scene @param {Numbers} places `width` coordinates for each drawn row @param {number} width
 * @param {Mixture | undefined} mixture @param {Mixture | undefined} onward The same mixture at the next step @param {number} share @param {Settings} options
 */
export function clusterPoints(scene, places, width, mixture, onward, share, options) {
  const rows = Array.from({ length: places.length / width }, (_, row) => row),
    isCrowded = rows.length > MANY,
    size = (options.shrink ?? 1) * (isCrowded ? Math.max(200 / Math.sqrt(rows.length), 1.4) : 1.45 * dotSize(scene));
  const { selected, selectedCount = 0, pinned, tint, names = [] } = options.marks ?? {};
  const count = mixture?.weights.length ?? 0;
  const shares =
    mixture && share && onward?.weights.length === count
      ? between(mixture.shares, onward.shares, share)
      : (mixture?.shares ?? []);
  const palette = Array.from({ length: count }, (_, k) => page.theme.rgb(clusterColour(k)));
  const best = rows.map((row) =>
    palette.reduce((top, _, k) => (shares[row * count + k] > shares[row * count + top] ? k : top), 0),
  );
  const sureness = rows.map((row) => (count ? shares[row * count + best[row]] / 255 : 1));
  /** @param {number} row @returns {Colour} */
  function colour(row) {
    if (tint)
      return tint.values[row] === 255
        ? "faint"
        : tint.names
          ? clusterColour(tint.values[row])
          : VALUES[tint.values[row] >> 3];
    if (!count) return "muted";
    if (isCrowded) return CLUSTERS[best[row] % CLUSTERS.length];
    return [0, 1, 2].map((channel) =>
      palette.reduce((sum, rgb, k) => sum + (rgb[channel] * shares[row * count + k]) / 255, 0),
    );
  }
  /** @param {number} row */
  const tip = (row) => [
    ...Object.entries(scene.tips ?? {}).map(([name, cells]) => [name, cells[row]]),
    ...(count
      ? [
          [
            options.noun ?? "cluster",
            mixture?.strays?.[row]
              ? "set aside"
              : `${(mixture?.isRival ? null : names[best[row]]) || best[row] + 1} (${percent(sureness[row])})`,
          ],
        ]
      : []),
  ];
  /** @type {Mark[]} */
  const marks = [];
  /** @type {KeyEntry[]} */
  const key = tint
    ? tintKey(tint)
    : mixture?.isRival
      ? []
      : palette.map((_, k) => ({ text: names[k] || `cluster ${k + 1}`, symbol: "dot", colours: [clusterColour(k)] }));
  /** @param {(row: number) => unknown} isChosen @param {Partial<Mark>} style @param {string} text Its entry in the key */
  function add(isChosen, style, text = "") {
    const chosen = rows.filter(isChosen),
      points = new Float32Array(width * chosen.length);
    const rank = (/** @type {number} */ row) =>
      (selected?.[row] ? 1000 : 0) + (tint ? tint.values[row] >> (tint.names ? 0 : 3) : best[row]);
    if (isCrowded) chosen.sort((a, b) => rank(a) - rank(b));
    chosen.forEach((row, i) => {
      for (let axis = 0; axis < width; axis++) points[width * i + axis] = places[width * row + axis];
    });
    const alphas = chosen.map((row) => (selected && !selected[row] ? FADED : isCrowded ? 0.55 : 0.9));
    marks.push({
      kind: "dots",
      points,
      alphas,
      size,
      colours: style.colour ? undefined : chosen.map(colour),
      tip: (i) => tip(chosen[i]),
      ...style,
    });
    if (text && chosen.length)
      key.push({ text, symbol: /** @type {KeyEntry["symbol"]} */ (style.symbol), colours: [style.colour ?? "muted"] });
  }
  add((row) => !mixture?.strays?.[row] && (isCrowded || sureness[row] >= SURE), {});
  add(
    (row) => !mixture?.strays?.[row] && !isCrowded && sureness[row] < SURE,
    { symbol: "ring", width: 1.6 },
    `under ${percent(SURE)} sure`,
  );
  add(
    (row) => mixture?.strays?.[row],
    { symbol: "square", colour: "red", size: Math.max(1.3 * size, 5), width: 1.6 },
    "set aside",
  );
  if (options.errors)
    add(
      (row) => mixture?.wrong?.[row],
      { symbol: "cross", colour: "ink", size: 1.1 * size, width: 1.1 },
      "misclassified",
    );
  if (pinned) add((row) => pinned[row], { symbol: "square", colour: "ink", size: size + 3 }, "pinned");
  if (selected && selectedCount <= MOST_RINGS)
    add((row) => selected[row], { symbol: "ring", colour: "ink", size: size + 5 }, "selected");
  if (selected) key.push({ text: "unselected points are faded" });
  /** Each cluster's name or number, at its median. @returns {Mark[]} */
  function labels() {
    const members = palette.map((_, k) => rows.filter((row) => best[row] === k)),
      median = (/** @type {number[]} */ values) => values.sort((a, b) => a - b)[values.length >> 1];
    const points = members.flatMap((own) =>
      [0, 1].map((axis) => median(own.map((row) => places[2 * row + axis]).filter(Number.isFinite))),
    );
    const texts = palette.map((_, k) => (mixture?.isRival ? "" : names[k]) || `${k + 1}`);
    return count > 1 && (!tint || options.noun === "group") ? [{ kind: "text", points, texts, size: 13 }] : [];
  }
  return { marks, labels, key: [...key, ...subsetNote(rows.length, scene.count, "points")] };
}

/** @param {Tint} tint @returns {KeyEntry[]} */
function tintKey({ title = "", names }) {
  if (names) return names.map((text, k) => ({ text, symbol: "dot", colours: [clusterColour(k)] }));
  return [{ text: title, symbol: "scale", colours: ["value:0", "value:0.33", "value:0.67", "value:1"] }];
}

/**
 * Narrows each axis that rows which were set aside stretch to over twice the others' extent. Returns a note if any was.
 * @param {Axis[]} axes @param {Numbers} places One coordinate for each of them, row by row @param {Mixture} [mixture]
 * @returns {KeyEntry[]}
 */
export function leaveOutWildRows(axes, places, mixture) {
  const strays = mixture?.strays;
  if (!strays?.some(Boolean)) return [];
  let isNarrowed = false;
  for (const [place, axis] of axes.entries()) {
    let [low, high] = [Infinity, -Infinity];
    strays.forEach((isStray, row) => {
      const value = (axis.origin ?? 0) + (axis.scale ?? 1) * places[row * axes.length + place];
      if (!isStray && Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
    const room = 0.08 * (high - low);
    if (room > 0 && 2 * (high - low) < axis.range[1] - axis.range[0]) {
      axis.range = [low - room, high + room];
      isNarrowed = true;
    }
  }
  return isNarrowed ? [{ text: "zoom out to see all that are set aside" }] : [];
}
