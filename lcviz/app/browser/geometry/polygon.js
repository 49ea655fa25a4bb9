// Convex polygons, as lists x0, y0, x1, y1, …

/**
 * The part of a convex polygon in which no row is below the affine function `floor`.
 * Of rows equal to `floor`, those before `own` count as below it, so that two equal planes do not share a cell.
 * @param {number[]} polygon @param {Rows} rows @param {Numbers} floor
 */
export function clipPolygon(polygon, rows, floor = [0, 0, 0, 0], own = 0) {
  const floorX = floor[0],
    floorY = floor[1],
    floorConstant = floor[3];
  let x = 0,
    y = 0,
    halfX = 0,
    halfY = 0,
    isMeasured = false;
  for (let at = 0; at < rows.length && polygon.length; at += 4) {
    if (!isMeasured) {
      let left = Infinity,
        right = -Infinity,
        bottom = Infinity,
        top = -Infinity;
      for (let i = 0; i < polygon.length; i += 2) {
        left = Math.min(left, polygon[i]);
        right = Math.max(right, polygon[i]);
        bottom = Math.min(bottom, polygon[i + 1]);
        top = Math.max(top, polygon[i + 1]);
      }
      x = (left + right) / 2;
      y = (bottom + top) / 2;
      halfX = right - x;
      halfY = top - y;
      isMeasured = true;
    }
    const a = rows[at] - floorX,
      b = rows[at + 1] - floorY,
      c = rows[at + 3] - floorConstant;
    // Nearly every cut misses the bounding box.
    if (a * x + b * y + c > Math.abs(a) * halfX + Math.abs(b) * halfY) continue;
    if (a === 0 && b === 0 && c === 0 && at < 4 * own) return [];
    const kept = cut(polygon, a, b, c);
    isMeasured = kept === polygon;
    polygon = kept;
  }
  return polygon;
}

/** The part where a x + b y + c >= 0. It is the same array if that is all of it. @param {number[]} polygon @param {number} a @param {number} b @param {number} c */
function cut(polygon, a, b, c) {
  let i = 0;
  while (i < polygon.length && a * polygon[i] + b * polygon[i + 1] + c >= 0) i += 2;
  if (i === polygon.length) return polygon;
  const kept = [];
  let lastX = polygon[polygon.length - 2],
    lastY = polygon[polygon.length - 1];
  let last = a * lastX + b * lastY + c;
  for (i = 0; i < polygon.length; i += 2) {
    const x = polygon[i],
      y = polygon[i + 1],
      value = a * x + b * y + c;
    if (value < 0 !== last < 0) {
      const share = last / (last - value);
      kept.push(lastX + share * (x - lastX), lastY + share * (y - lastY));
    }
    if (value >= 0) kept.push(x, y);
    lastX = x;
    lastY = y;
    last = value;
  }
  return kept;
}

/** Where in a polygon each plane is the lowest. Planes that are lowest nowhere have no cell. @param {number[]} polygon @param {Rows} rows */
export function polygonCells(polygon, rows) {
  const cells = [];
  for (let row = 0; row < rows.length / 4; row++) {
    const corners = clipPolygon(polygon, rows, rows.subarray(4 * row, 4 * row + 4), row);
    if (corners.length) cells.push({ row, corners });
  }
  return cells;
}

/** Where in a polygon the log density is at least `level`. @param {number[]} polygon @param {Rows} rows @param {number} level */
export const polygonAbove = (polygon, rows, level) => clipPolygon(polygon, rows, [0, 0, 0, level]);

/** @param {Numbers} low @param {Numbers} high */
export const rectangle = (low, high) => [low[0], low[1], high[0], low[1], high[0], high[1], low[0], high[1]];

/** The convex hull of points, by Andrew's monotone chain. @param {number[][]} points */
export function convexHull(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [sorted, [...sorted].reverse()].flatMap((run) => {
    /** @type {number[]} */
    const chain = [];
    for (const [x, y] of run) {
      while (chain.length >= 4) {
        const [ax, ay, bx, by] = chain.slice(-4);
        if ((bx - ax) * (y - ay) > (by - ay) * (x - ax)) break;
        chain.length -= 2;
      }
      chain.push(x, y);
    }
    return chain.slice(0, -2);
  });
}

/** By the even-odd rule. @param {Numbers} polygon @param {number} x @param {number} y */
export function contains(polygon, x, y) {
  let inside = false;
  for (let i = 0, j = polygon.length - 2; i < polygon.length; j = i, i += 2) {
    const [x0, y0, x1, y1] = [polygon[j], polygon[j + 1], polygon[i], polygon[i + 1]];
    if (y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0)) inside = !inside;
  }
  return inside;
}
