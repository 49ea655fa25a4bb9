const SHORTEST_TICK_MS = 30;
const RESTING_TICK_MS = 200;
// A lost answer must not stop the page for good.
const ASK_AGAIN_MS = 2000;

export function render({ model, view }) {
  const page = view.model.document;
  let timer = null;
  let lastAsked = 0;

  function send() {
    lastAsked = performance.now();
    model.send_msg("tick");
    timer = setTimeout(send, ASK_AGAIN_MS);
  }

  function ask() {
    // Until the page has been drawn once, the server does not answer.
    if (timer === null && model.ticking && page.is_idle) {
      timer = setTimeout(send, lastAsked + (model.resting ? RESTING_TICK_MS : SHORTEST_TICK_MS) - performance.now());
    }
  }

  model.on("beat", () => {
    clearTimeout(timer);
    timer = null;
    ask();
  });
  model.on("ticking", ask);
  page.idle.connect(ask);
  // The server would notice by itself, but only after a quarter of a minute.
  addEventListener("pagehide", (event) => event.persisted || model.send_msg("leaving"));
  ask();
}
