// The racers' estimates side by side, on linked axes and one colour scale, and where they differ.
import { brief, make } from "../../browser/dom.js";
import { page } from "../../browser/draw/theme.js";
import { profileAlong, profileAt } from "../../browser/geometry/line.js";
import { sheetOf } from "../../browser/geometry/regions.js";
import { dataAxis, densityAt, spaced, together } from "../../browser/pictures/common.js";
import { densityPanel, logPanel, peakOf, profileOf } from "../../browser/pictures/line.js";
import { mapPanel, slicePlace } from "../../browser/pictures/map.js";
import { MOST_LOOSE_CELLS, solidPanel } from "../../browser/pictures/space.js";

/** @typedef {import("../../browser/pictures/common.js").Density} Density */
/** @typedef {import("../../browser/pictures/common.js").Part} Part */

const PIXELS = 120;
const CURVE_POINTS = 400;
// Less than this share of the peak is rounding, and is not blown up to fill the colour scale.
const NEGLIGIBLE = 1e-3;

/** @type {Draw} */
export function drawCompare(scene, instant, chosen) {
  const { dimension } = scene.region,
    { methods = [], colours = [] } = scene;
  const most = dimension === 3 && chosen.spread ? MOST_LOOSE_CELLS : undefined;
  const densities = methods.map((method) => densityAt(scene, instant, (frame) => frame.surfaces?.[method], most));
  const isShaded = chosen.view === "density";
  const options = {
    ...chosen,
    link: "compare",
    square: dimension === 2,
    contours: isShaded,
    peak: isShaded && dimension === 2 ? Math.max(...densities.map(peakOf)) : undefined,
  };
  const parts = densities.map((density, i) => {
    const part = [isShaded ? densityPanel : logPanel, mapPanel, solidPanel][dimension - 1](scene, density, options);
    const status = instant.frame?.finished?.includes(methods[i])
      ? "finished"
      : instant.frame && !density
        ? "starting"
        : "";
    part.panel.heading = `<b style="border-color: var(--${colours[i]})">${methods[i][0].toUpperCase()}${methods[i].slice(1)}</b> ${status}`;
    return part;
  });
  const tents = methods
    .map((method) => instant.frame?.surfaces?.[method])
    .map((surface) => (surface?.tent ?? surface?.planes)?.rows);
  const difference = (dimension === 1 ? differenceCurves : differenceMap)(
    scene,
    tents,
    tents[methods.indexOf("triangulated")],
    options,
  );
  difference.panel.square = parts[0].panel.square;
  difference.panel.heading = "<b>Difference</b> from triangulated";
  return together([...parts, difference]);
}

/** @param {Scene} scene @param {(Rows | undefined)[]} tents @param {Rows | undefined} exact @returns {Part} */
function differenceCurves(scene, tents, exact) {
  const { region } = scene,
    places = spaced(region.low[0], region.high[0], CURVE_POINTS).slice(1, -1);
  /** @param {Rows} rows */
  const values = (rows, profile = profileOf(rows, region)) => places.map((x) => Math.exp(profileAt(profile, x)));
  const base = exact ? values(exact) : [];
  const gaps = tents.map((rows) => (rows && exact ? values(rows).map((value, i) => value - base[i]) : []));
  const most =
    2 ** Math.ceil(Math.log2(Math.max(...gaps.flat().map(Math.abs), NEGLIGIBLE * Math.exp(scene.logCeiling))));
  const shapes = gaps.map((gap) => gap.flatMap((value, i) => [places[i], value]));
  return {
    panel: {
      axes: [dataAxis(scene, 0), { label: "difference", range: [-most, most] }],
      marks: [{ kind: "lines", shapes, colours: scene.colours, width: 2 }],
      link: "compare",
    },
    key: [],
  };
}

/** The last map, which serves until the next step. */
let last = {
  inputs: /** @type {unknown[]} */ ([]),
  image: /** @type {HTMLCanvasElement | undefined} */ (undefined),
  largest: 0,
};

/** The sparse density less the triangulated one. @param {Scene} scene @param {(Rows | undefined)[]} tents @param {Rows | undefined} exact @param {Settings} options @returns {Part} */
function differenceMap(scene, tents, exact, options) {
  const { region } = scene,
    { shown, flatten } = sheetOf(region, options.axis, options.cut),
    sparse = tents[scene.methods?.indexOf("sparse") ?? 0];
  /** @type {Part} */
  const part = {
    panel: {
      axes: shown.map((axis) => dataAxis(scene, axis)),
      marks: [],
      link: region.dimension === 2 ? "compare" : undefined,
    },
    key: [],
  };
  if (region.dimension === 3) part.key.push({ text: `difference at ${slicePlace(scene, options)}` });
  if (!sparse || !exact) return part;
  const inputs = [sparse, exact, options.axis, options.cut, page.theme];
  if (inputs.some((input, i) => input !== last.inputs[i])) {
    const [xs, ys] = shown.map((axis) =>
      spaced(region.low[axis], region.high[axis], 2 * PIXELS + 1).filter((_, i) => i % 2),
    );
    const walls = flatten(region.walls);
    const [ours, theirs] = [sparse, exact].map(flatten).map((rows) =>
      [...ys].reverse().flatMap((y) => {
        const profile = profileAlong(rows, walls, [0, y, 0], [1, 0, 0]);
        return xs.map((x) => Math.exp(profileAt(profile, x)));
      }),
    );
    const peak = Math.max(...ours),
      widest = Math.max(...ours.map((value, i) => Math.abs(value - theirs[i]))),
      most = Math.max(widest, NEGLIGIBLE * peak, 1e-300);
    const pixels = new ImageData(PIXELS, PIXELS),
      image = make("canvas", { width: PIXELS, height: PIXELS });
    ours.forEach(
      (value, i) =>
        theirs[i] &&
        pixels.data.set(
          [...page.theme.rgb(`difference:${(0.5 + (value - theirs[i]) / (2 * most)).toFixed(2)}`), 255],
          4 * i,
        ),
    );
    image.getContext("2d")?.putImageData(pixels, 0, 0);
    last = { inputs, image, largest: widest < NEGLIGIBLE * peak ? 0 : widest };
  }
  part.panel.marks.push(
    {
      kind: "image",
      image: last.image,
      points: [region.low, region.high].flatMap((corner) => shown.map((axis) => corner[axis])),
    },
    {
      kind: "polygons",
      shapes: [sheetOf(region, options.axis, options.cut).outline],
      alpha: 0,
      edge: "muted",
      width: 0.5,
    },
  );
  if (!last.largest)
    return { ...part, key: [...part.key, { text: "the densities agree to a thousandth of the peak" }] };
  part.key.push({
    text: `sparse minus triangulated density, from −${brief(last.largest, 2)} to ${brief(last.largest, 2)}`,
    symbol: "scale",
    colours: spaced(0, 1, 5).map((share) => `difference:${share}`),
  });
  return part;
}
