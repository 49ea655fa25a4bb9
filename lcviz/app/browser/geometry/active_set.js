// The exact estimate on a line, for points that move faster than a server could answer. It is the active set of
// core/solvers/active_set.py, without that one's care for huge samples and tiny weights.
import { simplexIntegral } from "./integrals.js";

const LEAST_GAIN = 1e-9;

/** @typedef {{ knots: number[], values: number[] }} Polyline The knots rise from left to right. */

/** Straight between the knots, and beyond them. @param {Polyline} polyline @param {number} x */
export function valueAt({ knots, values }, x) {
  const k = Math.min(
    Math.max(
      knots.findLastIndex((knot) => knot <= x),
      0,
    ),
    knots.length - 2,
  );
  return values[k] + ((values[k + 1] - values[k]) * (x - knots[k])) / (knots[k + 1] - knots[k]);
}

/** Of its exponential. @param {Polyline} polyline */
export const massOf = ({ knots, values }) =>
  knots.slice(1).reduce((sum, knot, k) => sum + (knot - knots[k]) * simplexIntegral([values[k], values[k + 1]]), 0);

/** By how much the slope falls at an inner knot. @param {Polyline} polyline @param {number} k */
const kinkAt = ({ knots, values }, k) =>
  (values[k] - values[k - 1]) / (knots[k] - knots[k - 1]) - (values[k + 1] - values[k]) / (knots[k + 1] - knots[k]);

/** The best values on these knots, concave or not, by Newton's method. @param {Polyline} start @param {number[]} points */
function bestValues({ knots, values }, points) {
  const shares = knots.map(() => 0);
  for (const x of points) {
    const k = Math.min(
        knots.findLastIndex((knot) => knot <= x),
        knots.length - 2,
      ),
      right = (x - knots[k]) / (knots[k + 1] - knots[k]);
    shares[k] += (1 - right) / points.length;
    shares[k + 1] += right / points.length;
  }
  const score = (/** @type {number[]} */ trial) =>
    trial.reduce((sum, value, k) => sum + shares[k] * value, 0) - massOf({ knots, values: trial });
  for (let round = 0; round < 100; round++) {
    // The Hessian is tridiagonal. Repeating a corner of a simplex gives the derivative in its height.
    const [step, diagonal, upper] = [[...shares], knots.map(() => 0), knots.map(() => 0)];
    for (let k = 0; k + 1 < knots.length; k++) {
      const [width, a, b] = [knots[k + 1] - knots[k], values[k], values[k + 1]];
      step[k] -= width * simplexIntegral([a, a, b]);
      step[k + 1] -= width * simplexIntegral([a, b, b]);
      diagonal[k] += 2 * width * simplexIntegral([a, a, a, b]);
      diagonal[k + 1] += 2 * width * simplexIntegral([a, b, b, b]);
      upper[k] = width * simplexIntegral([a, a, b, b]);
    }
    for (let k = 1; k < knots.length; k++) {
      diagonal[k] -= upper[k - 1] ** 2 / diagonal[k - 1];
      step[k] -= (upper[k - 1] * step[k - 1]) / diagonal[k - 1];
    }
    for (let k = knots.length - 1; k >= 0; k--) step[k] = (step[k] - upper[k] * (step[k + 1] ?? 0)) / diagonal[k];
    const [before, moved] = [score(values), (/** @type {number} */ by) => values.map((own, k) => own + by * step[k])];
    let length = 1;
    while (length > 1e-9 && !(score(moved(length)) > before)) length /= 2;
    if (length <= 1e-9) break;
    values = moved(length);
  }
  return values;
}

/** Move towards the best values, and drop each knot whose kink vanishes on the way. @param {Polyline} fit @param {number[]} points @returns {Polyline} */
function bestConcave(fit, points) {
  const target = { knots: fit.knots, values: bestValues(fit, points) };
  let [length, vanishing] = [1, -1];
  for (let k = 1; k + 1 < fit.knots.length; k++) {
    const [before, after] = [Math.max(kinkAt(fit, k), 0), kinkAt(target, k)];
    if (after < 0 && before / (before - after) <= length) [length, vanishing] = [before / (before - after), k];
  }
  if (vanishing < 0) return target;
  const values = fit.values.map((value, k) => value + length * (target.values[k] - value));
  return bestConcave({ knots: fit.knots.toSpliced(vanishing, 1), values: values.toSpliced(vanishing, 1) }, points);
}

/** A kink at t gains ∫ (F - F_n) up to t. Null if none gains. @param {Polyline} fit @param {number[]} points */
function bestNewKnot(fit, points) {
  let [best, most, gain, excess] = [/** @type {number | null} */ (null), LEAST_GAIN, 0, 0];
  for (let i = 1; i < points.length; i++) {
    const [width, a, b] = [points[i] - points[i - 1], valueAt(fit, points[i - 1]), valueAt(fit, points[i])];
    excess -= 1 / points.length;
    gain += width * excess + width ** 2 * simplexIntegral([a, a, b]);
    excess += width * simplexIntegral([a, b]);
    if (gain > most && !fit.knots.includes(points[i])) [best, most] = [points[i], gain];
  }
  return best;
}

/** The log density, or null without two different points. @param {number[]} data @returns {Polyline | null} */
export function fitLine(data) {
  const points = data.toSorted((a, b) => a - b),
    knots = [points[0], points[points.length - 1]];
  if (!(knots[1] > knots[0])) return null;
  let fit = bestConcave({ knots, values: knots.map(() => -Math.log(knots[1] - knots[0])) }, points);
  // Every round gains, so the limit is only against rounding.
  for (let round = 0, knot; round < 100 && (knot = bestNewKnot(fit, points)) !== null; round++) {
    const place = fit.knots.filter((own) => own < /** @type {number} */ (knot)).length;
    const values = fit.values.toSpliced(place, 0, valueAt(fit, knot));
    fit = bestConcave({ knots: fit.knots.toSpliced(place, 0, knot), values }, points);
  }
  return fit;
}
