// One density for each labelled group, and the lesson that sets tents beside ellipses.
import { drawCluster, mixturePanel } from "./cluster.js";
import { together } from "./common.js";
import { addDirection } from "./fit.js";

const NO_LABEL = 255;

/** The points keep the colours of their labels. `options.roc` is a second panel. @type {Draw} */
export function drawGroups(scene, instant, options) {
  // The options can be ahead of the scene, and the frames are too unlike to glide between.
  const frame = scene.isGrouped ? instant.frame : null,
    labels = frame?.labels,
    isClassified = Boolean(frame?.mixture?.scores);
  const chosen = {
    noun: "group",
    link: "groups",
    fixed: true,
    marks: { tint: labels, names: labels?.names },
    errors: options.errors,
    boundary: options.boundary && isClassified,
  };
  const part = mixturePanel(scene, { ...instant, frame, next: null, share: 0 }, chosen);
  part.panel.label = "One density per group";
  if (labels?.values.includes(NO_LABEL)) {
    for (const mark of part.panel.marks)
      mark.colours &&= mark.colours.map((colour) => (colour === "faint" ? "muted" : colour));
    part.key.splice(labels.names.length, 0, { text: "no label", symbol: "dot", colours: ["muted"] });
  }
  if (instant.atEnd) addDirection(scene, part, options.result?.direction);
  return together(options.roc && frame ? [part, options.roc] : [part]);
}

/** On axes that stay still. The log-concave mixture comes last, where the handles are. @type {Draw} */
export function drawRivals(scene, instant, options) {
  const picture = drawCluster(scene, instant, options);
  for (const panel of picture.panels.reverse()) Object.assign(panel, { axes: options.axes, fixed: true });
  return picture;
}
