// Convex polyhedra, as lists of faces. A face is a list x0, y0, z0, x1, …
import { basisAcross, cross, dot, heightAt, lowestAt, middleOf, minus, pointsOf, restrict } from "./planes.js";
import { polygonCells } from "./polygon.js";

/** @param {Numbers} low @param {Numbers} high */
export function box(low, high) {
  return [0, 1, 2].flatMap((axis) =>
    [low, high].map((side) =>
      [
        [low, low],
        [high, low],
        [high, high],
        [low, high],
      ].flatMap((others) => [0, 1, 2].map((each) => (each === axis ? side : others[(each - axis + 2) % 3])[each])),
    ),
  );
}

/** As `clipPolygon` does in the plane. @param {number[][]} faces @param {Rows} rows @param {Numbers} floor */
export function clipPolyhedron(faces, rows, floor = [0, 0, 0, 0], own = 0) {
  const floorX = floor[0],
    floorY = floor[1],
    floorZ = floor[2],
    floorConstant = floor[3];
  let bounds = boundsOf(faces);
  for (let at = 0; at < rows.length && faces.length; at += 4) {
    const a = rows[at] - floorX,
      b = rows[at + 1] - floorY,
      c = rows[at + 2] - floorZ,
      d = rows[at + 3] - floorConstant;
    const reach = Math.abs(a) * bounds[3] + Math.abs(b) * bounds[4] + Math.abs(c) * bounds[5];
    if (a * bounds[0] + b * bounds[1] + c * bounds[2] + d > reach) continue;
    if (reach === 0 && d === 0 && at < 4 * own) return [];
    // A corner that lies on the cut but for rounding is kept, so that two equal walls make one face.
    const kept = cut(faces, a, b, c, d, 1e-9 * reach);
    if (kept !== faces) bounds = boundsOf((faces = kept));
  }
  return faces;
}

/** The centre of the bounding box, and half its sides. @param {number[][]} faces */
function boundsOf(faces) {
  let x0 = Infinity,
    y0 = Infinity,
    z0 = Infinity,
    x1 = -Infinity,
    y1 = -Infinity,
    z1 = -Infinity;
  for (const face of faces) {
    for (let i = 0; i < face.length; i += 3) {
      const x = face[i],
        y = face[i + 1],
        z = face[i + 2];
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
      if (z < z0) z0 = z;
      if (z > z1) z1 = z;
    }
  }
  return [(x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2, (x1 - x0) / 2, (y1 - y0) / 2, (z1 - z0) / 2];
}

/** The part where a x + b y + c z + d >= 0. @param {number[][]} faces @param {number} a @param {number} b @param {number} c @param {number} d @param {number} slack */
function cut(faces, a, b, c, d, slack) {
  /** @type {number[][] | null} */
  let kept = null;
  /** @type {number[]} */
  const rim = [];
  for (let place = 0; place < faces.length; place++) {
    const face = faces[place];
    let i = 0;
    while (i < face.length && a * face[i] + b * face[i + 1] + c * face[i + 2] + d >= -slack) i += 3;
    if (i === face.length) {
      kept?.push(face);
      continue;
    }
    kept ??= faces.slice(0, place);
    const part = [];
    let j = face.length - 3;
    let last = a * face[j] + b * face[j + 1] + c * face[j + 2] + d + slack;
    for (i = 0; i < face.length; j = i, i += 3) {
      const value = a * face[i] + b * face[i + 1] + c * face[i + 2] + d + slack;
      if (value < 0 !== last < 0) {
        const share = Math.min(Math.max((last - slack) / (last - value), 0), 1);
        for (let axis = 0; axis < 3; axis++) part.push(face[j + axis] + share * (face[i + axis] - face[j + axis]));
        rim.push(part[part.length - 3], part[part.length - 2], part[part.length - 1]);
      }
      if (value >= 0) part.push(face[i], face[i + 1], face[i + 2]);
      last = value;
    }
    if (part.length) kept.push(part);
  }
  if (kept && rim.length) kept.push(inOrder(rim, [a, b, c]));
  return kept ?? faces;
}

/** The corners of a new face, in order round it. Each was found twice, once from either side of its edge. @param {number[]} rim @param {number[]} normal */
function inOrder(rim, normal) {
  const sizes = normal.map(Math.abs);
  const steepest = sizes.indexOf(Math.max(sizes[0], sizes[1], sizes[2]));
  const u = (steepest + 1) % 3,
    v = (steepest + 2) % 3,
    middle = middleOf(rim, 3);
  const turns = [];
  for (let at = 0; at < rim.length; at += 3)
    turns.push({ at, angle: Math.atan2(rim[at + v] - middle[v], rim[at + u] - middle[u]) });
  turns.sort((first, second) => first.angle - second.angle);
  const face = [];
  for (let i = 0; i < turns.length; i++) {
    if (!i || turns[i].angle - turns[i - 1].angle > 1e-9)
      face.push(rim[turns[i].at], rim[turns[i].at + 1], rim[turns[i].at + 2]);
  }
  return face;
}

/** Where in a polyhedron one plane is the lowest. @param {number[][]} faces @param {Rows} rows @param {number} row */
export const polyhedronCell = (faces, rows, row) =>
  clipPolyhedron(faces, rows, rows.subarray(4 * row, 4 * row + 4), row);

/** Twice the area of a face, as a vector at right angles to it. @param {Numbers} face */
export function normalOf(face) {
  const normal = [0, 0, 0];
  for (let i = 0, j = face.length - 3; i < face.length; j = i, i += 3) {
    const part = cross(
      [face[j] - face[0], face[j + 1] - face[1], face[j + 2] - face[2]],
      [face[i] - face[0], face[i + 1] - face[1], face[i + 2] - face[2]],
    );
    for (let axis = 0; axis < 3; axis++) normal[axis] += part[axis];
  }
  return normal;
}

/** The cells as they show on the faces of a polyhedron. While they touch, no more of them can be seen. @param {number[][]} faces @param {Rows} rows */
export function surfaceCells(faces, rows) {
  return faces.flatMap((face) => {
    const normal = normalOf(face);
    if (!dot(normal, normal)) return [];
    const [origin, corners, [first, second]] = [middleOf(face, 3), pointsOf(face, 3), basisAcross(normal)];
    const chosen = contenders(rows, origin, corners);
    const few = new Float64Array(4 * chosen.length);
    chosen.forEach((row, place) => few.set(rows.subarray(4 * row, 4 * row + 4), 4 * place));
    const outline = corners.flatMap((corner) => [
      dot(minus(corner, origin), first),
      dot(minus(corner, origin), second),
    ]);
    return polygonCells(outline, restrict(few, origin, first, second)).map((cell) => {
      const lifted = [];
      for (let i = 0; i < cell.corners.length; i += 2) {
        for (let axis = 0; axis < 3; axis++)
          lifted.push(origin[axis] + cell.corners[i] * first[axis] + cell.corners[i + 1] * second[axis]);
      }
      return { row: chosen[cell.row], corners: lifted };
    });
  });
}

/** The planes that can be lowest on a face: those that reach the one at its middle at some corner. @param {Rows} rows @param {number[]} middle @param {number[][]} corners */
function contenders(rows, middle, corners) {
  const central = lowestAt(rows, middle).row;
  const isChosen = new Uint8Array(rows.length / 4);
  for (const corner of corners) {
    const limit = heightAt(rows, central, corner);
    for (let row = 0; row < isChosen.length; row++) if (heightAt(rows, row, corner) <= limit) isChosen[row] = 1;
  }
  const chosen = [];
  for (let row = 0; row < isChosen.length; row++) if (isChosen[row]) chosen.push(row);
  return chosen;
}
