// The rows by cluster on any two axes, or on each pair of several. The mixture itself is not drawn.

import { clusterPoints, leaveOutWildRows } from "../../browser/pictures/mixture_points.js";

const ROOM = 0.04; // Of an axis's extent, on either side

/** @type {Draw} */
export function drawScatter(scene, instant, options) {
  const { names, origin, scale, values } = /** @type {Scatter} */ (options.scatter),
    count = values.length / names.length;
  // The options can be ahead of the scene.
  if (count !== scene.points.shape?.[0]) return { panels: [], key: [] };
  const pairs = names.flatMap((_, y) => names.slice(0, y).map((_, x) => [x, y]));
  const parts = pairs.map((pair) => {
    const places = Float32Array.from({ length: 2 * count }, (_, i) => values[(i >> 1) * names.length + pair[i % 2]]);
    const { marks, labels, key } = clusterPoints(scene, places, 2, instant.frame?.mixture, undefined, 0, {
      ...options,
      shrink: pairs.length > 1 ? 0.7 : 1,
    });
    const axes = pair.map((axis) => ({
      label: names[axis],
      range: [origin[axis] - ROOM * scale[axis], origin[axis] + (1 + ROOM) * scale[axis]],
      origin: origin[axis],
      scale: scale[axis],
    }));
    key.push(...leaveOutWildRows(axes, places, instant.frame?.mixture));
    return { panel: /** @type {Panel} */ ({ axes, marks, labels, select: "lasso", pair, link: "scatter" }), key };
  });
  return { panels: parts.map(({ panel }) => panel), key: parts[0].key };
}
