// Notices a lost connection, says so, and loads the page again once the server answers. The link, the kept file and
// the kept step then bring back what was on show.
import { servedFile } from "../dom.js";

const PING_MS = 10_000;
const PATIENCE_MS = 6000;
const RETRY_MS = 1500;

const arrivals = new EventTarget();

/** To be called whenever the server sends a component anything. */
export const noteArrival = () => arrivals.dispatchEvent(new Event("arrival"));

/** @param {Channel<"header">} channel @param {HTMLElement} notice */
export function watchConnection(channel, notice) {
  let [isClosed, isLeaving, isProbing, pingedAt] = [false, false, false, 0];

  function ping() {
    if (isClosed || pingedAt) return;
    pingedAt = performance.now();
    channel.send("ping");
    setTimeout(() => pingedAt && performance.now() - pingedAt >= PATIENCE_MS && probe(), PATIENCE_MS + 50);
  }

  async function probe() {
    if (isProbing || isLeaving) return;
    isProbing = true;
    notice.textContent = "The connection to the server is lost. Reconnecting… What has arrived still plays.";
    while (isClosed || pingedAt) {
      const answer = await fetch(servedFile("icon.svg"), {
        method: "HEAD",
        cache: "no-store",
        signal: AbortSignal.timeout(PATIENCE_MS),
      }).catch(() => null);
      // A server that was only busy or suspended now answers the ping too. A random wait spreads out a whole class.
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (isClosed ? Math.random() + 0.2 : 2)));
      if (answer && answer.status < 500 && (isClosed || pingedAt)) return location.reload();
    }
    notice.textContent = "";
    isProbing = false;
  }

  // On a busy server the answer to a ping waits behind a run's frames, so anything that arrives is a sign of life.
  arrivals.addEventListener("arrival", () => (pingedAt = 0));
  channel.document.on_event("connection_lost", () => ((isClosed = true), probe()));
  setInterval(() => document.hidden || ping(), PING_MS);
  for (const event of ["online", "offline"]) addEventListener(event, ping);
  document.addEventListener("visibilitychange", () => document.hidden || ping());
  // The server would notice by itself, but only after a quarter of a minute.
  addEventListener("pagehide", (event) => event.persisted || ((isLeaving = true), channel.send("leaving")));
}
