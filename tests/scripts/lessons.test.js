// What the browser fits and works out by itself for the lessons, against the core.
import assert from "node:assert/strict";
import test from "node:test";

import { fitLine, massOf, valueAt } from "../../lcviz/app/browser/geometry/active_set.js";
import { drawPicture } from "../../lcviz/app/tabs/pictures.js";
import { casesOf } from "./records.js";

function assertNear(found, expected, tolerance) {
  assert.ok(Math.abs(found - expected) <= tolerance, `${found} is not within ${tolerance} of ${expected}`);
}

const lessons = Object.fromEntries(casesOf("lessons").map((each) => [each.name, each]));

function drawn(name, layers = {}) {
  const [options, scene, frame] = lessons[name].records;
  return drawPicture(scene, { frame, next: null, share: 0, moving: false, atEnd: true }, { ...options, ...layers });
}

const figure = ({ card }, name) => Number(card.match(`<dt>${name}.*?</dt><dd>(.*?)</dd>`)[1].replace("−", "-"));

for (const { name, points, heights } of casesOf("lines"))
  test(`the active set finds the core's estimate: ${name}`, () => {
    const fit = fitLine(points),
      gaps = points.map((x, i) => valueAt(fit, x) - heights[i]);
    assertNear(massOf(fit), 1, 1e-6);
    assertNear(
      gaps.reduce((sum, gap) => sum + gap),
      0,
      1e-3,
    );
    gaps.forEach((gap, i) => assertNear(gap, 0, 1e-3 * Math.max(1, Math.abs(heights[i]))));
  });

test("without two different points there is no estimate, and the board says what is missing", () => {
  for (const points of [[], [3], [3, 3]]) assert.equal(fitLine(points), null);
  const [options, scene] = lessons.tent.records,
    { hint } = drawPicture(scene, {}, { ...options, picture: "board", places: "3,3" });
  assert.match(hint, /One more point/);
});

for (const { name, answers: isLogConcave } of Object.values(lessons).filter(({ name }) => name.startsWith("chord")))
  test(`a dip is found exactly where the truth is not log-concave: ${name}`, () => {
    const chords = [0, 0.3, 0.6, 1].flatMap((from, _, ends) => ends.map((to) => `${from},${to}`));
    assert.equal(
      chords.some((places) => drawn(name, { places }).card.includes("not log-concave")),
      !isLogConcave,
    );
  });

test("any poles have the core's log-likelihood, and only the best are called so", () => {
  const { answers } = lessons.tent;
  answers.forEach(([heights, expected], i) => {
    const picture = drawn("tent", { places: heights.join() });
    assertNear(figure(picture, "your log-likelihood"), expected, 0.0051);
    assertNear(figure(picture, "the best possible"), answers.at(-1)[1], 0.0051);
    assert.equal(picture.card.includes("maximum-likelihood estimate"), i === answers.length - 1);
  });
});

test("the kernel estimate has SciPy's error, which is least at a middling bandwidth", () => {
  const { answers } = lessons.bandwidth;
  for (const [bandwidth, error] of answers)
    assertNear(figure(drawn("bandwidth", { bandwidth }), "kernel"), error, 2e-4);
  assert.ok(answers[1][1] < Math.min(answers[0][1], answers[2][1]));
});

test("the soft maximum keeps within its bound, and the shares fill the picture", () => {
  for (const gamma of [0.01, 1]) {
    const picture = drawn("soft-max", { gamma }),
      [planes, hard, soft] = picture.panels[0].marks.map(({ shapes }) => shapes);
    const gaps = soft[0].map((value, i) => value - hard[0][i]);
    assert.ok(Math.min(...gaps) > -1e-12 && Math.max(...gaps) > 0.3 * gamma);
    assert.ok(Math.max(...gaps) <= gamma * Math.log(planes.length));
    assertNear(picture.panels[1].marks[0].shapes.at(-1)[1], 1, 1e-12);
  }
});

test("the tent over five poles scores what the core's objective does", () => {
  const curve = lessons.kinks.records[2].chart.panels[0].marks.at(-1).shapes[0];
  for (let i = 0; i < curve.length; i += 20) {
    const picture = drawn("kinks", { height: curve[i] });
    assertNear(figure(picture, "log-likelihood"), curve[i + 1], 6e-4);
    assert.equal(picture.panels[0].marks[1].shapes.length, 3);
  }
});
