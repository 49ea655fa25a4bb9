// The planes between two steps. The lowest of any planes is concave, so every picture in between has true cells.
import { firstPlanes, heightAt, lowestAt, onceEach, pointAt } from "./planes.js";

const MOST_PROBES = 256;
// A pruned plane ends this share of its first lead above its heir, so its cell is gone four fifths of the way there.
const OVERSHOOT = 0.25;

/** Some of the data points, at which planes are compared. */
const probesOf = onceEach((/** @type {Scene} */ { points, region: { dimension } }) => {
  const count = points.length / dimension,
    stride = Math.max(count / MOST_PROBES, 1);
  return Array.from({ length: Math.min(count, MOST_PROBES) }, (_, i) =>
    pointAt(points, dimension, Math.floor(i * stride)),
  );
});

/**
 * For any plane: the data point at which it comes nearest to being lower than `rows`, and the row that is lowest there.
 * @param {Rows} rows @param {Scene} scene
 */
function nearestIn(rows, scene) {
  const probes = probesOf(scene),
    lowest = probes.map((probe) => lowestAt(rows, probe));
  return (/** @type {Rows} */ others, /** @type {number} */ row) => {
    let best = 0,
      least = Infinity;
    for (let i = 0; i < probes.length; i++) {
      const lead = heightAt(others, row, probes[i]) - lowest[i].height;
      if (lead < least) {
        least = lead;
        best = i;
      }
    }
    return { point: probes[best], row: lowest[best].row };
  };
}

/** Where to mark the planes about to be pruned, whose cells are mostly too small to see. @param {Planes} planes @param {Scene} scene */
export function doomedPlaces({ rows, ids, doomed }, scene) {
  const doomedRows = Array.from(ids.keys()).filter((row) => doomed[row]);
  const nearest = doomedRows.length ? nearestIn(rows, scene) : null;
  return [...new Set(doomedRows.flatMap((row) => (nearest ? [nearest(rows, row).point] : [])))];
}

/**
 * Where each plane of `from` is at the step `to`. One that is missing there joins the plane that takes its place,
 * and ends a little above it.
 * @param {Planes} from @param {Planes} to @param {Scene} scene
 */
function destinations(from, to, scene) {
  const [places, ownPlaces] = [to, from].map(({ ids }) => new Map(Array.from(ids, (id, row) => [id, row])));
  const rows = new Float64Array(from.rows.length);
  /** @type {number[]} */
  const missing = [];
  /** @type {ReturnType<typeof nearestIn> | undefined} */
  let nearest;
  for (let row = 0; row < from.ids.length; row++) {
    let target = places.get(from.ids[row]),
      lift = 0;
    if (target === undefined) {
      const heir = (nearest ??= nearestIn(to.rows, scene))(from.rows, row);
      target = heir.row;
      const heirBefore = ownPlaces.get(to.ids[target]);
      const heirHeight =
        heirBefore === undefined ? heightAt(to.rows, target, heir.point) : heightAt(from.rows, heirBefore, heir.point);
      lift = OVERSHOOT * Math.abs(heirHeight - heightAt(from.rows, row, heir.point)) + 1e-6;
      missing.push(row);
    }
    for (let i = 0; i < 4; i++) rows[4 * row + i] = to.rows[4 * target + i];
    rows[4 * row + 3] += lift;
  }
  return { rows, missing };
}

/** Both ends of every plane's way. A plane that is born comes the way that a pruned one goes. @param {Planes} first @param {Planes} second @param {Scene} scene */
function journey(first, second, scene) {
  const [onward, back] = [destinations(first, second, scene), destinations(second, first, scene)];
  const count = first.ids.length + back.missing.length;
  const [starts, ends, ids, doomed] = [
    new Float64Array(4 * count),
    new Float64Array(4 * count),
    new Int32Array(count),
    new Uint8Array(count),
  ];
  starts.set(first.rows);
  ends.set(onward.rows);
  ids.set(first.ids);
  doomed.set(first.doomed.subarray(0, first.ids.length));
  back.missing.forEach((row, i) => {
    const place = first.ids.length + i;
    starts.set(back.rows.subarray(4 * row, 4 * row + 4), 4 * place);
    ends.set(second.rows.subarray(4 * row, 4 * row + 4), 4 * place);
    ids[place] = second.ids[row];
  });
  return { starts, ends, ids, doomed };
}

const MOST_JOURNEYS = 16; // More than one picture ever shows at once
/** @type {{ first: Planes, second: Planes, most: number, way: ReturnType<typeof journey> }[]} */
const recent = [];

/**
 * At most about `most` planes, a `share` of the way from one step to the next.
 * @param {Planes} first @param {Planes | undefined} second @param {number} share @param {Scene} scene @returns {Planes}
 */
export function blend(first, second, share, scene, most = Infinity) {
  if (!share || !second || second === first) return firstPlanes(first, most);
  let known = recent.find((each) => each.first === first && each.second === second && each.most === most);
  if (!known) {
    known = { first, second, most, way: journey(firstPlanes(first, most), firstPlanes(second, most), scene) };
    recent.splice(0, recent.push(known) - MOST_JOURNEYS);
  }
  const { starts, ends, ids, doomed } = known.way;
  return { rows: between(starts, ends, share), ids, doomed };
}

/** @param {Numbers} first @param {Numbers} second @param {number} share */
export function between(first, second, share) {
  const mixed = new Float64Array(first.length);
  for (let i = 0; i < mixed.length; i++) mixed[i] = first[i] + share * (second[i] - first[i]);
  return mixed;
}
