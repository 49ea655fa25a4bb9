// The tabs' pictures, under the names by which the server asks for them.

import { drawCluster } from "../browser/pictures/mixture.js";
import { drawScatter } from "./cluster/picture.js";
import { drawCompare } from "./compare/picture.js";
import { drawGroups } from "./fit/group_picture.js";
import { drawFit } from "./fit/picture.js";
import { drawChord, drawKernel, drawSoftMax } from "./learn/pictures/curves.js";
import { drawKinks } from "./learn/pictures/kinks.js";
import { drawBoard, drawPoles } from "./learn/pictures/line.js";
import { drawMarks } from "./learn/pictures/marks.js";
import { drawPair, drawRivals } from "./learn/pictures/pairs.js";

/** @type {Record<Options["picture"], Draw>} */
const PICTURES = {
  fit: drawFit,
  pair: drawPair,
  compare: drawCompare,
  cluster: drawCluster,
  scatter: drawScatter,
  groups: drawGroups,
  rivals: drawRivals,
  marks: drawMarks,
  chord: drawChord,
  poles: drawPoles,
  board: drawBoard,
  kernel: drawKernel,
  softMax: drawSoftMax,
  kinks: drawKinks,
};

/** @type {Required<Layers>} */
const NO_LAYERS = {
  view: "",
  points: false,
  contours: false,
  nodes: false,
  marginals: false,
  smooth: false,
  axis: 0,
  cut: 0.5,
  spread: 0,
  boundary: false,
  errors: false,
  gaussian: false,
  loadings: false,
  steps: true,
  shaded: false,
  bandwidth: 1,
  gamma: 1,
  height: 0,
  places: "",
};

/** @param {Scene} scene @param {Instant} instant @param {Options} options */
export const drawPicture = (scene, instant, options) =>
  PICTURES[options.picture](scene, instant, { ...NO_LAYERS, ...options });
