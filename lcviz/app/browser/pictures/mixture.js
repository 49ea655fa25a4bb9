// A mixture with its points, and a Gaussian mixture beside it.
import { between } from "../geometry/blend.js";
import { decisionBoundary } from "../geometry/boundary.js";
import { heightAt, middleOf, pointsOf } from "../geometry/planes.js";
import { convexHull, polygonAbove, polygonCells } from "../geometry/polygon.js";
import { outlineOf } from "../geometry/regions.js";
import { clusterColour, clusterPoints, leaveOutWildRows } from "./mixture_points.js";
import { dataAxis, densityAt, spaced, together } from "./common.js";
import { densityCurve, densityTop, histogramMark } from "./line.js";
import { levelSolid } from "./space.js";

const SHARES = [0.5, 0.9];
const OPACITIES = [0.16, 0.07];
const STRIP = 0.2; // The points of a line lie in a strip this share of the density's height.
const MOST_MOVING_PLANES = 400; // For each cluster
const EYE = [-1.25, 0.7]; // From well above, since clusters mostly part along the first two coordinates

/** @type {Draw} */
export function drawCluster(scene, instant, options) {
  const rival = options.rival ? { ...instant, frame: { step: 0, mixture: options.rival }, next: null } : null;
  const parts = [mixturePanel(scene, instant, options)];
  if (options.gaussian)
    parts.push(
      mixturePanel(scene, rival ?? { ...instant, frame: null }, {
        ...options,
        view: options.view === "cells" ? "contours" : options.view,
      }),
    );
  parts.forEach(({ panel }, side) => {
    const errors = (side ? options.rival : instant.frame?.mixture)?.errors ?? "";
    if (options.gaussian)
      panel.heading = `<b>${side ? "Gaussian" : "Log-concave"} mixture</b> ${options.scores?.[side] ?? ""} ${errors}`;
    panel.label = `${side ? "Gaussian" : "Log-concave"} mixture`;
  });
  return together(parts);
}

/**
 * One density for each cluster or group, with the points and the boundary.
 * @param {Scene} scene @param {Instant} instant @param {Settings} options @returns {import("./common.js").Part}
 */
export function mixturePanel(scene, instant, options) {
  const { dimension } = scene.region,
    mixture = instant.frame?.mixture,
    onward = instant.next?.mixture;
  const width = dimension === 3 && options.view !== "flat" ? 3 : 2;
  const shown = width === 2 && options.plane?.length ? options.plane : [0, 1, 2].slice(0, Math.min(width, dimension));
  const axes = shown.map((axis) => dataAxis(scene, axis, width === 3 ? 0.02 : 0.04));
  /** @param {Numbers} points */
  const onShow = (points) => pointsOf(points, dimension).map((point) => shown.map((axis) => point[axis]));
  const noun = options.noun ?? "cluster";
  /** @type {Mark[]} */
  const marks = dimension === 1 ? [histogramMark(scene)] : [];
  /** @type {KeyEntry[]} */
  const key = [];
  /** @type {number[]} */
  const weights = mixture?.weights ?? [];
  let peak = 0;
  weights.forEach((weight, k) => {
    const colour = clusterColour(k),
      gaussian = mixture?.gaussians?.[k];
    const density = densityAt(scene, instant, (frame) => frame.mixture?.components?.[k], MOST_MOVING_PLANES);
    const outlines = mixture?.outlines?.[k];
    if (outlines) {
      if (dimension === 1) peak = Math.max(peak, ...Array.from(outlines[0]).filter((_, i) => i % 2));
      marks.push({ kind: "polygons", shapes: outlines, colour, alpha: 0.2 / dimension, edge: colour, width: 1.8 });
      const text =
        dimension === 1 ? `a ${noun}'s density, scaled by its size` : `contours that hold 50% and 90% of a ${noun}`;
      key.push({ text, symbol: "line", colours: [clusterColour(0)] });
    }
    if (!density && !gaussian) return;
    const bell = /** @type {Gaussian} */ (gaussian);
    if (dimension === 1) {
      const curve = density ? densityCurve(density, weight) : bellCurve(scene, bell, weight);
      peak = Math.max(peak, ...curve.filter((_, i) => i % 2));
      marks.push({ kind: "polygons", shapes: [curve], colour, alpha: 0.2, edge: colour, width: 2 });
      key.push({ text: `a ${noun}'s density, scaled by its size`, symbol: "line", colours: [clusterColour(0)] });
    } else if (density && dimension === 2 && options.view === "cells") {
      const found = polygonCells(
        polygonAbove(outlineOf(density.region), density.rows, density.levels().level(0.99)),
        density.planes.rows,
      );
      const shapes = found.map(({ corners }) => corners),
        alphas = found.map(({ row }) => 0.05 + 0.06 * (density.planes.ids[row] % 5));
      marks.push({ kind: "polygons", shapes, colour, alphas, edge: colour, width: 0.5 });
      key.push({
        text: "the hyperplanes' cells, over 99% of each cluster",
        symbol: "patch",
        colours: [clusterColour(0)],
        alpha: 0.35,
      });
    } else {
      const solids = SHARES.map((share, i) => {
        if (!density) return ellipsoid(bell, bell.radii[i], dimension);
        const { region, rows, levels } = density;
        return dimension === 3
          ? levelSolid(density, share)
          : [levels().isFlat ? outlineOf(region) : polygonAbove(outlineOf(region), rows, levels().level(share))];
      });
      if (width === 3)
        marks.push(
          ...solids.map((shapes, i) => /** @type {Mark} */ ({ kind: "polygons", shapes, colour, alpha: OPACITIES[i] })),
        );
      else
        marks.push({
          kind: "polygons",
          shapes: solids.map((faces) => (dimension === 2 ? faces[0] : convexHull(onShow(faces.flat())))),
          colour,
          alpha: 0.1,
          edge: colour,
          width: 1.6,
        });
      const text =
        width === dimension
          ? `${dimension === 2 ? "contours" : "surfaces"} that hold 50% and 90% of a ${noun}`
          : `outlines of the regions that hold 50% and 90% of a ${noun}`;
      key.push({ text, symbol: "line", colours: [clusterColour(0)] });
    }
  });
  if (options.boundary && mixture?.scores && weights.length > 1 && width >= dimension) {
    const [now, next] = [mixture.scores, onward?.scores];
    const scores = instant.share && next?.length === now.length ? between(now, next, instant.share) : now;
    marks.push(boundaryMark(scene.region, scores, now.shape?.[0] ?? 0));
    key.push({ text: "decision boundary", symbol: "line", colours: ["ink"] });
  }
  let places = width === dimension ? scene.points : onShow(scene.points).flat();
  if (width === 2 && dimension > 1 && !options.fixed) key.push(...leaveOutWildRows(axes, places, mixture));
  if (dimension === 1) {
    const top = densityTop(scene, peak),
      strip = STRIP * densityTop(scene, 0);
    // By the golden ratio, which scatters them evenly and the same way every time.
    places = Array.from(scene.points).flatMap((x, row) => [x, -strip * (0.15 + 0.75 * ((row * 0.618034) % 1))]);
    axes.push({ label: "density", range: [-strip, top], format: "positive" });
  }
  const points = clusterPoints(scene, places, width, mixture, onward, instant.share, options);
  marks.push(...points.marks);
  if (options.loadings && scene.loadings && dimension > 1)
    marks.push(...arrows(scene.loadings.names, onShow(scene.loadings.tips), width));
  const select = options.fixed || width === 3 ? undefined : dimension === 1 ? "interval" : "lasso";
  return {
    panel: {
      axes,
      marks,
      labels: dimension > 1 ? points.labels : undefined,
      link: options.link ?? "cluster",
      select,
      eye: EYE,
    },
    key: [...points.key, ...key],
  };
}

/** @param {Region} region @param {Numbers} scores @param {number} side @returns {Mark} */
function boundaryMark(region, scores, side) {
  const { dimension, walls } = region,
    rows = Array.from({ length: walls.length / 4 }, (_, row) => row);
  const pieces = decisionBoundary(scores, side, region).filter((piece) => {
    const middle = middleOf(piece, dimension);
    return rows.every((row) => heightAt(walls, row, middle) >= 0);
  });
  if (dimension === 3) return { kind: "polygons", shapes: pieces, colour: "muted", alpha: 0.25 };
  return {
    kind: "lines",
    shapes: dimension === 2 ? pieces : pieces.map(([x]) => [x, 0, x, 1]),
    pinned: dimension === 1 ? "y" : undefined,
    width: 1.4,
  };
}

/** @param {Scene} scene @param {Gaussian} gaussian @param {number} weight */
function bellCurve({ scale }, { mean, root: [[deviation]] }, weight) {
  const height = weight / (Math.sqrt(2 * Math.PI) * deviation * scale[0]);
  return spaced(-5, 5, 161).flatMap((z) => [mean[0] + z * deviation, height * Math.exp((-z * z) / 2)]);
}

/** Its faces; in 2-D there is one. @param {Gaussian} gaussian @param {number} radius @param {number} dimension */
function ellipsoid({ mean, root }, radius, dimension) {
  /** @param {number} turn @param {number} tilt */
  function at(turn, tilt) {
    const unit = [Math.cos(turn) * Math.cos(tilt), Math.sin(turn) * Math.cos(tilt), Math.sin(tilt)];
    return mean.map((centre, axis) => root.reduce((sum, row, i) => sum + radius * unit[i] * row[axis], centre));
  }
  if (dimension === 2)
    return [
      spaced(0, 2 * Math.PI, 97)
        .slice(1)
        .flatMap((turn) => at(turn, 0)),
    ];
  const [turns, tilts] = [spaced(0, 2 * Math.PI, 25), spaced(-Math.PI / 2, Math.PI / 2, 13)];
  return turns
    .slice(1)
    .flatMap((turn, i) =>
      tilts
        .slice(1)
        .map((tilt, j) => [at(turns[i], tilts[j]), at(turn, tilts[j]), at(turn, tilt), at(turns[i], tilt)].flat()),
    );
}

/** The loadings of the columns that weigh most in these components. @param {string[]} names @param {number[][]} ends @param {number} width @returns {Mark[]} */
function arrows(names, ends, width) {
  const heads =
    width === 3
      ? []
      : ends.map(([x, y]) =>
          [0.4, 0, -0.4].flatMap((turn) => {
            const [angle, length] = [Math.atan2(y, x) + turn, turn ? 0.045 : 0];
            return [x - length * Math.cos(angle), y - length * Math.sin(angle)];
          }),
        );
  /** @type {Mark[]} */
  const labels = ends.map((end, i) => ({
    kind: "text",
    points: end,
    texts: [names[i]],
    align: end[0] < 0 ? "right" : "left",
    size: 11,
  }));
  return [
    { kind: "lines", shapes: [...ends.map((end) => [...end.map(() => 0), ...end]), ...heads], width: 1.4 },
    ...labels,
  ];
}
