// A density's mass, its peak and the levels of its contours, by integrating along rays from the data's mean.
import { profileAlong } from "./line.js";
import { onceEach } from "./planes.js";

// By dimension. With these, a contour holds the probability on its label to within about 0.01.
const RAYS = [0, 2, 72, 240];
const STEPS = [0, 4000, 160, 100];
const SPHERE_AREAS = [0, 2, 2 * Math.PI, 4 * Math.PI];
const DEPTH = 18; // Nats below the peak, beyond which there is no mass to speak of
const BINS = 2000;
const FLAT = 0.02; // A density whose logarithm varies less is uniform to the eye.

/** Unit vectors, evenly spread: on the sphere by the golden angle. @param {number} dimension */
function directions(dimension) {
  const count = RAYS[dimension];
  return Array.from({ length: count }, (_, i) => {
    const z = dimension === 3 ? 1 - (2 * i + 1) / count : 0;
    const angle = dimension === 3 ? Math.PI * (3 - Math.sqrt(5)) * i : (2 * Math.PI * i) / count;
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z].slice(0, dimension);
  });
}

const raysOf = onceEach((/** @type {Region} */ { dimension, axes }) =>
  directions(dimension).map((whitened) =>
    [0, 1, 2].map((axis) => whitened.reduce((sum, value, i) => sum + value * axes[i][axis], 0)),
  ),
);

/**
 * `logMass` is what must be taken from the planes to normalise them. `top` and the levels are heights of the planes.
 * @param {Rows} rows @param {Region} region
 */
function measure(rows, region) {
  const { dimension } = region;
  const profiles = raysOf(region).map((ray) => profileAlong(rows, region.walls, region.centre, ray, 0));
  let top = -Infinity,
    bottom = Infinity;
  for (const { heights } of profiles) {
    for (const height of heights) [top, bottom] = [Math.max(top, height), Math.min(bottom, height)];
  }
  const depth = Math.max(Math.min(top - bottom, DEPTH), 1e-9);
  const masses = new Float64Array(BINS + 1);
  let total = 0;
  for (const { knots, heights } of profiles) {
    for (let i = 1; i < knots.length; i++) {
      const drop = top - heights[i - 1],
        fall = heights[i - 1] - heights[i];
      if (drop > depth && fall >= 0) continue;
      const reach = fall > 0 ? Math.min(1, (depth - drop) / fall) : 1;
      const steps = Math.min(Math.ceil((STEPS[dimension] * Math.abs(fall) * reach) / depth) || 1, 4 * STEPS[dimension]);
      const length = ((knots[i] - knots[i - 1]) * reach) / steps;
      for (let step = 0; step < steps; step++) {
        const [inner, below] = [knots[i - 1] + step * length, drop + (fall * reach * (step + 0.5)) / steps];
        const mass = (Math.exp(-below) * ((inner + length) ** dimension - inner ** dimension)) / dimension;
        masses[Math.min(Math.max(Math.floor((BINS * below) / depth), 0), BINS)] += mass;
        total += mass;
      }
    }
  }
  return {
    top,
    logMass: top + Math.log((total * SPHERE_AREAS[dimension]) / RAYS[dimension]) + region.logVolume,
    isFlat: depth < FLAT,
    /** The height above which this share of the mass lies. @param {number} share */
    level(share) {
      let [bin, left] = [0, share * total];
      while (bin < BINS && left > masses[bin]) left -= masses[bin++];
      return top - (depth * (bin + left / (masses[bin] || 1))) / BINS;
    },
  };
}

/** @typedef {ReturnType<typeof measure>} Levels */

const measured = onceEach((/** @type {Region} */ region) =>
  onceEach((/** @type {Rows} */ rows) => measure(rows, region)),
);

/** @param {Rows} rows @param {Region} region */
export const levelsOf = (rows, region) => measured(region)(rows);
