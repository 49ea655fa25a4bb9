// One density for each labelled group.
import { mixturePanel } from "../../browser/pictures/mixture.js";
import { together } from "../../browser/pictures/common.js";
import { addDirection } from "./picture.js";

const NO_LABEL = 255;

/** The points keep the colours of their labels. `options.roc` is a second panel. @type {Draw} */
export function drawGroups(scene, instant, options) {
  // The options can be ahead of the scene, and the frames are too unlike to glide between.
  const frame = scene.isGrouped ? instant.frame : null,
    labels = frame?.labels,
    isClassified = Boolean(frame?.mixture?.scores);
  const chosen = {
    ...options,
    noun: "group",
    link: "groups",
    fixed: true,
    marks: { tint: labels, names: labels?.names },
    boundary: options.boundary && isClassified,
  };
  const part = mixturePanel(scene, { ...instant, frame, next: null, share: 0 }, chosen);
  part.panel.label = "One density per group";
  if (labels?.values.includes(NO_LABEL)) {
    for (const mark of part.panel.marks)
      mark.colours &&= mark.colours.map((colour) => (colour === "faint" ? "muted" : colour));
    part.key.splice(labels.names?.length ?? 0, 0, { text: "no label", symbol: "dot", colours: ["muted"] });
  }
  if (instant.atEnd) addDirection(scene, part, options.result?.direction);
  return together(options.roc && frame ? [part, options.roc] : [part]);
}
