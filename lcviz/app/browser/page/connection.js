// Notices a lost connection, says so, and loads the page again once the server answers. The link, the kept file and
// the kept step then bring back what was on show.
import { servedFile } from "../dom.js";
import { keep, kept } from "./storage.js";

const PING_MS = 10_000;
const PATIENCE_MS = 6000;
const RETRY_MS = 1500;
const READING_MS = 15_000;

const arrivals = new EventTarget();
/** @type {Set<HTMLElement>} */
const editors = new Set();
let hasUnansweredChange = false;

/** What is typed or chosen in this element goes to the server, so it is locked while that is away. @param {HTMLElement} element @param {AbortSignal} signal */
export function lockWhenOffline(element, signal) {
  editors.add(element);
  signal.addEventListener("abort", () => editors.delete(element));
}

/** To be called whenever a change of the visitor's is sent. */
export const noteChange = () => (hasUnansweredChange = true);

/** @param {boolean} isLocked */
const lockEditors = (isLocked) => editors.forEach((element) => (element.inert = isLocked));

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
    notice.textContent =
      "The connection to the server is lost. Reconnecting… You can still play the run, but not change anything.";
    lockEditors(true);
    while (isClosed || pingedAt) {
      const answer = await fetch(servedFile("icon.svg"), {
        method: "HEAD",
        cache: "no-store",
        signal: AbortSignal.timeout(PATIENCE_MS),
      }).catch(() => null);
      // A server that was only busy or suspended now answers the ping too. A random wait spreads out a whole class.
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (isClosed ? Math.random() + 0.2 : 2)));
      if (answer && answer.status < 500 && (isClosed || pingedAt)) {
        keep("unanswered change", hasUnansweredChange);
        return location.reload();
      }
    }
    notice.textContent = "";
    lockEditors(false);
    isProbing = false;
  }

  // It takes some seconds to notice a silent line, and a change that was made in them is gone.
  if (kept("unanswered change")) {
    keep("unanswered change", false);
    notice.textContent =
      "The connection is back. Your last changes may not have reached the server: please check them.";
    setTimeout(() => isProbing || (notice.textContent = ""), READING_MS);
  }

  // On a busy server the answer to a ping waits behind a run's frames, so anything that arrives is a sign of life.
  arrivals.addEventListener("arrival", () => {
    pingedAt = 0;
    hasUnansweredChange = false;
  });
  channel.document.on_event("connection_lost", () => ((isClosed = true), probe()));
  setInterval(() => document.hidden || ping(), PING_MS);
  for (const event of ["online", "offline"]) addEventListener(event, ping);
  document.addEventListener("visibilitychange", () => document.hidden || ping());
  // The server would notice by itself, but only after a quarter of a minute.
  addEventListener("pagehide", (event) => event.persisted || ((isLeaving = true), channel.send("leaving")));
}
