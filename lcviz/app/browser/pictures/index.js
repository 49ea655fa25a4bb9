// The pictures, under the names by which the server asks for them.
import { drawCluster, mixturePanel } from "./cluster.js";
import { together } from "./common.js";
import { drawCompare } from "./compare.js";
import { drawFit, drawPair } from "./fit.js";

/** @type {Record<string, Draw>} */
export const PICTURES = {
  fit: drawFit,
  pair: drawPair,
  compare: drawCompare,
  cluster: drawCluster,
  groups: (scene, instant, options) => together([mixturePanel(scene, instant, options)]),
};
