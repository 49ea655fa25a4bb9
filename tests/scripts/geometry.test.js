// The browser's geometry against the core's, on the records that the server sends.
import assert from "node:assert/strict";
import test from "node:test";

import { casesOf } from "./records.js";

const GEOMETRY = ["blend", "boundary", "integrals", "levels", "line", "polygon", "polyhedron", "regions"];
const modules = [...GEOMETRY.map((name) => `geometry/${name}`), "../tabs/pictures"];
const all = Object.assign(
  {},
  ...(await Promise.all(modules.map((name) => import(`../../lcviz/app/browser/${name}.js`)))),
);

const sum = (values) => values.reduce((total, each) => total + each, 0);

function assertNear(found, expected, tolerance) {
  assert.ok(Math.abs(found - expected) <= tolerance, `${found} is not within ${tolerance} of ${expected}`);
}

function cellMasses(region, rows, shift) {
  const masses = Array(rows.length / 4).fill(0);
  if (region.dimension === 1) {
    const { knots, heights, rows: owners } = all.profileAlong(rows, region.walls, [0, 0, 0], [1, 0, 0]);
    const piece = (i) => ({ knots: knots.slice(i, i + 2), heights: heights.slice(i, i + 2) });
    owners.forEach((row, i) => (masses[row] += all.profileMass(piece(i), shift)));
  } else if (region.dimension === 2) {
    const cells = all.polygonCells(all.outlineOf(region), rows);
    for (const { row, corners } of cells) masses[row] = all.cellMass([corners], 2, rows, row, shift);
  } else {
    const faces = (row) => all.polyhedronCell(all.solidOf(region), rows, row);
    masses.forEach((_, row) => (masses[row] = all.cellMass(faces(row), 3, rows, row, shift)));
  }
  return masses;
}

for (const { name, records, expected, isLast } of casesOf("masses")) {
  test(`each cell has the mass that the core gives it: ${name}`, () => {
    const [{ region, scale }, { planes }] = records;
    const masses = cellMasses(region, planes.rows, -sum(Array.from(scale, Math.log)));
    assert.equal(masses.length, expected.length);
    masses.forEach((mass, i) => assertNear(mass, expected[i], 1e-4));
    if (isLast) assertNear(sum(masses), 1, 0.02);
  });
}

for (const { name, records, heights, isSmoothed } of casesOf("contours")) {
  test(`contours hold the probability on their label: ${name}`, () => {
    const [scene, { planes, tent = planes, region = scene.region }] = records;
    const { logMass, level } = all.levelsOf(tent.rows, region);
    for (const share of [0.5, 0.9, 0.99]) {
      const least = level(share);
      assertNear(heights.filter((height) => height >= least).length / heights.length, share, 0.025);
    }
    if (!isSmoothed) assertNear(logMass, 0, 0.02);
  });
}

test("between two steps a pruned cell shrinks away, and a new one opens", () => {
  const [scene, three, two] = casesOf("blending")[0].records;
  const thirdCell = (first, second) =>
    [0, 0.2, 0.4, 0.6, 0.999].map((share) => {
      const { rows, ids } = all.blend(first, second, share, scene);
      return cellMasses(scene.region, rows, 0)[ids.indexOf(3)] ?? 0;
    });
  const [pruned, born] = [thirdCell(three, two), thirdCell(two, three)];
  assert.ok(pruned[0] > pruned[1] && pruned[1] > pruned[2] && pruned[2] > pruned[3] && pruned[3] >= 0, `${pruned}`);
  assert.ok(0 <= born[1] && born[1] <= born[2] && born[2] < born[3] && born[3] < born[4], `${born}`);
  assert.ok(pruned[4] === 0 && born[0] === 0);
  assertNear(born[4], pruned[0], 0.02 * pruned[0]);
});

for (const { name, records, centres, origin, scale } of casesOf("boundaries")) {
  test(`the boundary is where two clusters tie: ${name}`, () => {
    const [{ region }, { scores }] = records;
    const dimension = origin.length;
    const leads = all.decisionBoundary(scores, scores.shape[0], region).map((piece) => {
      const along = (axis) => Array.from(piece).filter((_, i) => i % dimension === axis);
      const middle = origin.map((start, axis) => start + (scale[axis] * sum(along(axis))) / along(axis).length);
      const terms = centres.map((centre) => Math.exp(-0.2 * sum(centre.map((x, axis) => (x - middle[axis]) ** 2))));
      const [first, second] = terms.sort((a, b) => b - a);
      return (first - second) / sum(terms);
    });
    assert.ok(leads.length >= 2 * 10 ** (dimension - 1));
    assert.ok(leads.filter((lead) => lead < 0.04).length >= 0.95 * leads.length);
  });
}

for (const { name, records, views } of casesOf("pictures")) {
  test(`every view draws awkward data from first frame to last: ${name}`, () => {
    const [scene, ...frames] = records;
    assert.equal(frames.length, 3);
    for (const view of views) {
      frames.forEach((frame, i) => {
        const layers = { points: true, contours: true, nodes: true, marginals: true };
        const next = frames[i + 1] ?? null;
        const instant = { frame, next, share: next ? 0.4 : 0, moving: !!next };
        const { panels } = all.drawPicture(scene, instant, {
          picture: "fit",
          view,
          axis: 0,
          cut: 0.5,
          spread: i / 4,
          ...layers,
        });
        const lists = panels.flatMap(({ marks }) => marks).flatMap(({ shapes, points }) => shapes ?? [points]);
        const numbers = lists.flatMap((list) => Array.from(list));
        assert.ok(numbers.length && numbers.every(Number.isFinite), `${view}, frame ${i}`);
      });
    }
  });
}
