const SHORTEST_TICK_MS = 30;

export function render({ model }) {
  let asking = false;
  let lastAsked = 0;

  function ask() {
    if (asking || !model.ticking) return;
    asking = true;
    setTimeout(() => {
      lastAsked = performance.now();
      model.send_msg("tick");
    }, lastAsked + SHORTEST_TICK_MS - performance.now());
  }

  model.on("beat", () => {
    asking = false;
    ask();
  });
  model.on("ticking", ask);
  // The server would notice by itself, but only after a quarter of a minute.
  addEventListener("pagehide", (event) => event.persisted || model.send_msg("leaving"));
  ask();
}
