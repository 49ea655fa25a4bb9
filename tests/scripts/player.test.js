import assert from "node:assert/strict";
import test from "node:test";

import { Player } from "../../lcviz/app/browser/player/player.js";

globalThis.requestAnimationFrame = () => 0;

test("playback slows down behind a slow solver, and never stands still", () => {
  const player = Object.assign(new Player(), { playing: true });
  player.add([{ pace: [10, 0.1] }, { step: 0 }, { step: 1 }], false);
  for (let tick = 1; tick <= 50; tick++) {
    if (tick % 10 === 0) player.add([{ step: player.lastStep + 1 }], tick === 50);
    const before = player.position;
    player.advance(0.1);
    assert.ok(player.position > before);
  }
  player.advance(1);
  assert.ok(player.atEnd);
});
