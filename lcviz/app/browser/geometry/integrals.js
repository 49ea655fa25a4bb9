// Exact integrals of an exponential of an affine function.
import { cross, dot, heightAt, minus, pointsOf } from "./planes.js";

const FACTORIALS = [1, 1, 2, 6];

/** Over the unit simplex with these heights at its corners: the divided difference of exp. @param {number[]} heights @returns {number} */
export function simplexIntegral(heights) {
  const sorted = [...heights].sort((a, b) => a - b);
  const drop = sorted[sorted.length - 1] - sorted[0];
  if (drop < 1e-3)
    return Math.exp(sorted.reduce((sum, height) => sum + height) / sorted.length) / FACTORIALS[sorted.length - 1];
  return (simplexIntegral(sorted.slice(1)) - simplexIntegral(sorted.slice(0, -1))) / drop;
}

/**
 * Of exp(plane - shift) over a convex cell: a polygon as one face, or a polyhedron as several.
 * @param {Numbers[]} faces @param {number} dimension @param {Rows} rows @param {number} row
 */
export function cellMass(faces, dimension, rows, row, shift = 0) {
  const outlines = faces.map((face) => pointsOf(face, dimension));
  let mass = 0;
  for (const corners of outlines) {
    for (let i = 2; i < corners.length; i++) {
      const simplex = [corners[0], corners[i - 1], corners[i], ...(dimension === 3 ? [outlines[0][0]] : [])];
      const normal = cross(minus(simplex[1], simplex[0]), minus(simplex[2], simplex[0]));
      const determinant = dimension === 3 ? dot(normal, minus(simplex[3], simplex[0])) : normal[2];
      mass += Math.abs(determinant) * simplexIntegral(simplex.map((corner) => heightAt(rows, row, corner) - shift));
    }
  }
  return mass;
}
