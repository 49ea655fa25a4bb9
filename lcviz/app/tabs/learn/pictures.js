// The lessons' own pictures. Each sets two estimates side by side.

import { densityAt, together } from "../../browser/pictures/common.js";
import { mapPanel } from "../../browser/pictures/map.js";
import { drawCluster } from "../../browser/pictures/mixture.js";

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
  const picture = drawCluster(scene, instant, options);
  for (const panel of picture.panels.reverse()) Object.assign(panel, { axes: options.axes, fixed: true });
  return picture;
}
