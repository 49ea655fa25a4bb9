// When the page gives up on its server, with a simulated clock.
import assert from "node:assert/strict";
import test from "node:test";

import { noteArrival, watchConnection } from "../../lcviz/app/browser/page/connection.js";

/** A minute with a server that serves files, and answers no ping. Returns how often the page was loaded again. */
async function reloadsInAMinute({ mock }, eachSecond) {
  let now = 1;
  const location = { reload: mock.fn() };
  const document = { addEventListener() {}, getElementById: () => ({ href: "http://localhost/" }) };
  Object.assign(globalThis, { location, document, addEventListener() {}, fetch: async () => ({ status: 200 }) });
  mock.timers.enable({ apis: ["setTimeout", "setInterval"] });
  mock.method(performance, "now", () => now);
  watchConnection({ send() {}, document: { on_event() {} } }, {});
  for (let second = 0; second < 60; second++) {
    now += 1000;
    mock.timers.tick(1000);
    await new Promise(setImmediate);
    eachSecond();
  }
  return location.reload.mock.callCount();
}

test("arriving frames are signs of life", async (context) => {
  assert.equal(await reloadsInAMinute(context, noteArrival), 0);
});

test("a silent socket is given up", async (context) => {
  assert.equal(await reloadsInAMinute(context, () => {}), 1);
});
