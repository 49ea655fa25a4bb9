// Affine functions, stored as `Rows`. A point always has three coordinates here; those that are unused are zero.

/** @param {Rows} rows @param {number} row @param {Numbers} point */
export function heightAt(rows, row, point) {
  const at = 4 * row;
  return rows[at] * point[0] + rows[at + 1] * point[1] + rows[at + 2] * point[2] + rows[at + 3];
}

/** The plane that gives the log density at a point. @param {Rows} rows @param {Numbers} point */
export function lowestAt(rows, point) {
  const [x, y, z] = [point[0], point[1], point[2]];
  let height = Infinity;
  let row = 0;
  for (let at = 0; at < rows.length; at += 4) {
    const value = rows[at] * x + rows[at + 1] * y + rows[at + 2] * z + rows[at + 3];
    if (value < height) {
      height = value;
      row = at >> 2;
    }
  }
  return { row, height };
}

/**
 * The same functions on the flat `origin + s * first + t * second`, as functions of s and t.
 * @param {Rows} rows @param {Numbers} origin @param {Numbers} first @param {Numbers} second
 */
export function restrict(rows, origin, first, second) {
  const flat = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at += 4) {
    const x = rows[at],
      y = rows[at + 1],
      z = rows[at + 2];
    flat[at] = x * first[0] + y * first[1] + z * first[2];
    flat[at + 1] = x * second[0] + y * second[1] + z * second[2];
    flat[at + 3] = x * origin[0] + y * origin[1] + z * origin[2] + rows[at + 3];
  }
  return flat;
}

/** @param {Planes} planes @param {number} most @returns {Planes} */
export function firstPlanes(planes, most) {
  const { rows, ids, doomed } = planes;
  return ids.length <= most ? planes : { rows: rows.subarray(0, 4 * most), ids: ids.subarray(0, most), doomed };
}

/** One of the points in a list that has `dimension` numbers for each. @param {Numbers} list @param {number} dimension @param {number} index */
export function pointAt(list, dimension, index) {
  const at = dimension * index;
  return [list[at], dimension > 1 ? list[at + 1] : 0, dimension > 2 ? list[at + 2] : 0];
}

/** @param {Numbers} list @param {number} dimension */
export function pointsOf(list, dimension) {
  return Array.from({ length: list.length / dimension }, (_, index) => pointAt(list, dimension, index));
}

/** The mean of the points in a list. @param {Numbers} list @param {number} dimension */
export function middleOf(list, dimension) {
  const sum = [0, 0, 0];
  for (let at = 0; at < list.length; at++) sum[at % dimension] += (dimension * list[at]) / list.length;
  return sum;
}

/** @param {number} axis */
export const along = (axis, length = 1) => [0, 1, 2].map((each) => (each === axis ? length : 0));

/** @param {Numbers} a @param {Numbers} b */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @param {Numbers} a @param {Numbers} b */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** @param {Numbers} a @param {Numbers} b */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** Two unit vectors at right angles to each other and to `normal`. @param {Numbers} normal */
export function basisAcross(normal) {
  /** @param {number[]} vector */
  const unit = (vector) => vector.map((value) => value / Math.sqrt(dot(vector, vector)));
  const first = unit(cross(normal, along(Math.abs(normal[0]) < Math.abs(normal[1]) ? 0 : 1)));
  return [first, unit(cross(normal, first))];
}

/** A function of one object, worked out once for each. @template {object} K, V @param {(key: K) => V} compute */
export function onceEach(compute) {
  /** @type {WeakMap<K, V>} */
  const known = new WeakMap();
  return (/** @type {K} */ key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return /** @type {V} */ (known.get(key));
  };
}
