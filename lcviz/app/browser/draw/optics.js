// How a solid panel's cube is seen: the maps from a mark's coordinates to the cube, and from there to pixels and nearness.
import { dot } from "../geometry/planes.js";

/** By a panel's link. A camera outlives its panels, so a rebuilt one is seen from the same place. It fires "move". */
export const cameras = new Map();

/** @param {Panel} panel */
export function cameraOf({ link, eye: [turn, tilt] = [0.6, 0.38] }) {
  if (!cameras.has(link)) cameras.set(link, Object.assign(new EventTarget(), { turn, tilt, zoom: 1 }));
  return cameras.get(link);
}

/** Each camera's turn, tilt and zoom. */
export const cameraViews = () =>
  Object.fromEntries([...cameras].map(([link, { turn, tilt, zoom }]) => [link, [turn, tilt, zoom]]));

/** @param {Record<string, number[]>} views As `cameraViews` gives them */
export function placeCameras(views) {
  for (const [link, [turn, tilt, zoom]] of Object.entries(views))
    cameras.set(link, Object.assign(new EventTarget(), { turn, tilt, zoom }));
}

/** @param {Panel} panel @param {number} width @param {number} height */
export function opticsOf(panel, width, height) {
  const { turn, tilt, zoom } = cameraOf(panel);
  const [sin, cos, up, level] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
  const eye = [
    [-sin, cos, 0],
    [-cos * up, -sin * up, level],
    [cos * level, sin * level, up],
  ];
  // The cube just fits at any turn, but for its corners, where there is no data.
  const pixels = zoom * Math.max(Math.min((width - 72) / 2.83, (height - 12) / (2 * level + 2.5 * Math.abs(up))), 1);
  const stretch = panel.axes.map(({ range, scale = 1 }) => (2 * scale) / (range[1] - range[0]));
  const shift = panel.axes.map(({ range, origin = 0 }) => (2 * origin - range[0] - range[1]) / (range[1] - range[0]));
  const centre = [width / 2 + 12, height / 2 - 10];
  const project = (/** @type {number[]} */ corner) => [
    centre[0] + pixels * dot(eye[0], corner),
    centre[1] - pixels * dot(eye[1], corner),
    dot(eye[2], corner),
  ];
  const place = (/** @type {number[]} */ point) =>
    project(point.map((value, axis) => value * stretch[axis] + shift[axis]));
  return { width, height, eye, stretch, project, place };
}
