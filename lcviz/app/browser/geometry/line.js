// A log density along a line: the cells in 1-D, and the rays and chords by which more dimensions are integrated.
import { simplexIntegral } from "./integrals.js";

/** @typedef {{ knots: number[], heights: number[], rows: number[] }} Profile `rows[i]` lies between knots i and i + 1. */

/** The stretch of t in which `origin + t * direction` is inside the walls, or null. @param {Rows} walls @param {Numbers} origin @param {Numbers} direction */
function chord(walls, origin, direction, from = -Infinity) {
  let to = Infinity;
  for (let at = 0; at < walls.length; at += 4) {
    const slope = walls[at] * direction[0] + walls[at + 1] * direction[1] + walls[at + 2] * direction[2];
    const room = walls[at] * origin[0] + walls[at + 1] * origin[1] + walls[at + 2] * origin[2] + walls[at + 3];
    if (slope > 0) from = Math.max(from, -room / slope);
    else if (slope < 0) to = Math.min(to, -room / slope);
    else if (room < 0) return null;
  }
  return from < to ? [from, to] : null;
}

// Reused, since a frame takes some hundreds of profiles.
let slopes = new Float64Array(0);
let starts = new Float64Array(0);
let order = new Int32Array(0);

/**
 * The lowest of the planes on the part of a line that is inside the walls, from t = `from` on.
 * @param {Rows} rows @param {Rows} walls @param {Numbers} origin @param {Numbers} direction @returns {Profile}
 */
export function profileAlong(rows, walls, origin, direction, from = -Infinity) {
  const ends = chord(walls, origin, direction, from);
  if (!ends) return { knots: [], heights: [], rows: [] };
  const count = rows.length / 4;
  if (order.length < count)
    [slopes, starts, order] = [new Float64Array(count), new Float64Array(count), new Int32Array(count)];
  const [low, high] = ends;
  let first = 0,
    last = 0,
    atLow = Infinity,
    atHigh = Infinity;
  for (let row = 0, at = 0; row < count; row++, at += 4) {
    const slope = (slopes[row] = rows[at] * direction[0] + rows[at + 1] * direction[1] + rows[at + 2] * direction[2]);
    const start = (starts[row] =
      rows[at] * origin[0] + rows[at + 1] * origin[1] + rows[at + 2] * origin[2] + rows[at + 3]);
    order[row] = row;
    if (start + slope * low < atLow) {
      atLow = start + slope * low;
      first = row;
    }
    if (start + slope * high < atHigh) {
      atHigh = start + slope * high;
      last = row;
    }
  }
  const profile = { knots: [low], heights: [atLow], rows: [first] };
  addKnots(profile, first, last, count, high);
  profile.knots.push(high);
  profile.heights.push(atHigh);
  return profile;
}

/**
 * As in Quickhull: only the lines that pass below the crossing of `left` and `right` can lie between them.
 * @param {Profile} profile @param {number} left @param {number} right @param {number} count @param {number} end
 */
function addKnots(profile, left, right, count, end) {
  if (slopes[left] <= slopes[right]) return;
  const crossing = (starts[right] - starts[left]) / (slopes[left] - slopes[right]);
  const t = Math.min(Math.max(crossing, profile.knots[profile.knots.length - 1]), end);
  const height = Math.min(starts[left] + slopes[left] * t, starts[right] + slopes[right] * t);
  let below = 0,
    middle = -1,
    lowest = Infinity;
  for (let place = 0; place < count; place++) {
    const row = order[place];
    const value = starts[row] + slopes[row] * t;
    if (value > height - 1e-9) continue;
    order[place] = order[below];
    order[below++] = row;
    if (value < lowest) {
      lowest = value;
      middle = row;
    }
  }
  if (below) {
    addKnots(profile, left, middle, below, t);
    addKnots(profile, middle, right, below, end);
  } else {
    profile.knots.push(t);
    profile.heights.push(height);
    profile.rows.push(right);
  }
}

/** The integral of exp(height - shift) over t. @param {Profile} profile */
export function profileMass({ knots, heights }, shift = 0) {
  let mass = 0;
  for (let i = 1; i < knots.length; i++)
    mass += (knots[i] - knots[i - 1]) * simplexIntegral([heights[i - 1] - shift, heights[i] - shift]);
  return mass;
}

/** The height at t, or -Infinity outside. @param {Profile} profile @param {number} t */
export function profileAt({ knots, heights }, t) {
  if (!(t >= knots[0] && t <= knots[knots.length - 1])) return -Infinity;
  let i = 1;
  while (knots[i] < t) i++;
  return heights[i - 1] + ((heights[i] - heights[i - 1]) * (t - knots[i - 1])) / (knots[i] - knots[i - 1] || 1);
}

/** The ends of the stretch in which the height is at least `level`; none if there is none. @param {Profile} profile @param {number} level */
export function profileAbove({ knots, heights }, level) {
  const inside = knots.flatMap((knot, i) => {
    const share = (level - heights[i]) / (heights[i + 1] - heights[i]);
    return [
      ...(heights[i] >= level ? [knot] : []),
      ...(share > 0 && share < 1 ? [knot + share * (knots[i + 1] - knot)] : []),
    ];
  });
  return inside.length ? [inside[0], inside[inside.length - 1]] : [];
}
