// One run of the sparse solver, in whichever view suits the data and the user's choice.
import { densityAt, together } from "../../browser/pictures/common.js";
import { densityPanel, logPanel } from "../../browser/pictures/line.js";
import { mapPanel } from "../../browser/pictures/map.js";
import { MOST_LOOSE_CELLS, solidPanel, tentPanel } from "../../browser/pictures/space.js";

/** `options.result` holds what is drawn only over the last step: the smoothed estimate, a band, and a direction. @type {Draw} */
export function drawFit(scene, instant, chosen) {
  const { frame } = instant,
    { dimension } = scene.region,
    result = (instant.atEnd && chosen.result) || {};
  const isLoose = dimension === 3 && chosen.view === "cells" && chosen.spread > 0;
  const density = densityAt(scene, instant, (each) => each.surface, isLoose ? MOST_LOOSE_CELLS : undefined);
  const smoothed = densityAt(scene, instant, () => (chosen.smooth && result.smoothed) || undefined) ?? undefined;
  const options = {
    link: "fit",
    ...chosen,
    smoothed,
    band: result.band,
    pruning: frame?.pruning,
    nodeFrame: (chosen.nodes && frame) || undefined,
  };
  const shown = (chosen.view === "density" && smoothed) || density;
  if (dimension === 1) {
    const parts = [densityPanel(scene, smoothed ?? density, options), logPanel(scene, density, options)];
    return together(parts, true);
  }
  if (chosen.view === "tent") return together([tentPanel(scene, density, options)]);
  const part = (dimension === 2 || chosen.view === "slice" ? mapPanel : solidPanel)(scene, shown, options);
  addDirection(scene, part, result.direction);
  return together([part]);
}

/**
 * The line on which the test of log-concavity projected the points, at right angles as the picture is scaled.
 * @param {Scene} scene @param {import("../../browser/pictures/common.js").Part} part @param {Direction | undefined} direction
 */
export function addDirection({ origin, scale, region: { dimension, low, high } }, { panel, key }, direction) {
  if (!direction || panel.axes.length !== dimension) return;
  const middle = direction.through.map((value, axis) => (value - origin[axis]) / scale[axis]);
  const step = direction.along.map((value, axis) => (panel.square ? value / scale[axis] : value * scale[axis]));
  const ends = [-1, 1].flatMap((side) => {
    const reach = Math.min(
      ...step.map((value, axis) => Math.abs(((side * value > 0 ? high : low)[axis] - middle[axis]) / value)),
    );
    return middle.map((value, axis) => value + side * reach * step[axis]);
  });
  panel.marks.push({ kind: "lines", shapes: [ends], colour: "red", width: 3, dashed: true });
  key.push({ text: "the direction that looks least log-concave", symbol: "line", colours: ["red"] });
}
