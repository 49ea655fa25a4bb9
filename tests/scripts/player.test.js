import assert from "node:assert/strict";
import test from "node:test";

import { LiveOptions } from "../../lcviz/app/browser/player/layers.js";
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

test("a layer changes at once, late echoes do not move it, and the server's own change wins", () => {
  const options = new LiveOptions();
  options.confirm({ cut: 0.5 });
  for (const cut of [0.6, 0.7]) options.choose("cut", cut);
  const seen = [0.5, 0.6, 0.7, 0.2].map((cut) => (options.confirm({ cut }), options.current.cut));
  assert.deepEqual(seen, [0.7, 0.7, 0.7, 0.2]);
});
