// The lessons' pictures that set two estimates side by side.

import { densityAt, together } from "../../../browser/pictures/common.js";
import { mapPanel } from "../../../browser/pictures/map.js";
import { drawCluster } from "../../../browser/pictures/mixture.js";
import { placesOf } from "./marks.js";

/** The triangulated solver's answer beside the sparse solver's run. @type {Draw} */
export function drawPair(scene, instant, chosen) {
  const options = { ...chosen, pruning: instant.frame?.pruning };
  const densities = [
    densityAt(scene, instant, (frame) => frame.exact),
    densityAt(scene, instant, (frame) => frame.surface),
  ];
  const picture = together(densities.map((density) => mapPanel(scene, density, options)));
  picture.panels.forEach((panel, i) => (panel.heading = `<b>${["Triangles", "Hyperplanes"][i]}</b>`));
  return picture;
}

/** On axes that stay still. The log-concave mixture comes last, where the handles are. @type {Draw} */
export function drawRivals(scene, instant, options) {
  const { centres = [], codes = [] } = scene.given ?? {},
    shifts = placesOf(options).map((place, i) => place - centres[i]);
  const frame = shifts.every((shift) => Math.abs(shift) < 1e-6) ? instant.frame : null;
  const points = Array.from(scene.points, (value, i) => value + shifts[2 * codes[i >> 1] + (i % 2)]),
    tint = { names: ["drawn from cluster 1", "drawn from cluster 2"], values: Uint8Array.from(codes) };
  const picture = frame
    ? drawCluster(scene, instant, { ...options, rival: frame.rival })
    : drawCluster({ ...scene, points }, { ...instant, frame }, { ...options, marks: { tint } });
  for (const panel of picture.panels.reverse()) Object.assign(panel, { axes: options.axes, fixed: true });
  return { ...picture, card: instant.frame && !frame ? options.unfitted : "" };
}
