// The pictures, under the names by which the server asks for them.
import { drawCluster } from "./cluster.js";
import { drawCompare } from "./compare.js";
import { drawFit, drawPair } from "./fit.js";
import { drawGroups, drawRivals } from "./groups.js";

/** @type {Record<string, Draw>} */
export const PICTURES = {
  fit: drawFit,
  pair: drawPair,
  compare: drawCompare,
  cluster: drawCluster,
  groups: drawGroups,
  rivals: drawRivals,
};
