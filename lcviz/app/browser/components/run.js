// A run's picture above its player's controls. The server sends the frames, and is not asked again.
import { download, make } from "../dom.js";
import { keep, kept } from "../page/keeping.js";
import { playerBar } from "../player/bar.js";
import { exportPicture } from "../player/export.js";
import { playerNamed } from "../player/player.js";
import { unpack } from "../player/records.js";
import { Screen } from "../player/screen.js";

const ENDED = ["done", "stopped", "failed"];
const REST_MS = 150; // The player must stand this long before the server hears of it.

/** Tells one run's data from another's. @param {Scene} scene */
const signatureOf = ({ names, origin, count }) => JSON.stringify([names, origin, count]);

/** @param {HTMLElement} element @param {Channel} channel */
export function run(element, channel) {
  const { signal } = channel,
    { name } = channel.props,
    player = playerNamed(name);
  const screen = new Screen(element, player, { signal, onSelect: (outline) => channel.send({ outline }) });
  let solver = { status: "", progress: "", start: "" };
  let resume = kept(`step ${name}`);
  let nextOptions = screen.options;
  const saving = make("p", { className: "saving", role: "status", hidden: true });
  element.append(
    saving,
    playerBar(
      player,
      () => solver,
      (request) => channel.send(request),
      signal,
    ),
  );

  channel.onProps(() => {
    nextOptions = unpack(channel.props.options)[0];
    // Options for other data must wait for its scene, which is in the same batch of messages.
    setTimeout(useOptions);
  });
  function useOptions() {
    screen.options = nextOptions;
    screen.draw();
  }

  channel.onMessage((message) => {
    if (message.save) return void save(message);
    if (message.filename) return download(message.filename, new Blob([message.content]));
    solver = { status: message.status, progress: message.progress, start: message.start };
    if (message.isNew) player.clear();
    screen.options = nextOptions;
    player.add(unpack(message.records), ENDED.includes(message.status));
    if (message.request === "play") player.play();
    if (message.request === "finish") player.goTo(Infinity);
    if (resume && player.scene && resume.signature === signatureOf(player.scene)) {
      if (message.start && resume.step) channel.send("start");
      else {
        player.goTo(resume.step < 0 ? Infinity : resume.step);
        resume = null;
      }
    }
  });

  const stepOnShow = () => (player.atEnd ? -1 : (player.frames[player.index]?.step ?? 0));
  let [timer, reported] = [0, 0];
  function report() {
    if (player.frames.length)
      keep(`step ${name}`, { signature: signatureOf(/** @type {Scene} */ (player.scene)), step: stepOnShow() });
    if (reported !== (reported = stepOnShow())) channel.send({ step: reported });
  }
  player.addEventListener(
    "change",
    () => {
      clearTimeout(timer);
      if (!player.playing) timer = setTimeout(report, REST_MS);
      else if (!element.offsetParent) player.pause(); // Its tab has been left.
    },
    { signal },
  );
  // Whatever is pressed next, such as a download, then finds the server up to date.
  addEventListener("pointerdown", report, { capture: true, signal });
  addEventListener("pagehide", report, { signal });

  /** @param {{ save: "png" | "svg" | "gif" | "video", stem: string }} request */
  async function save({ save: format, stem }) {
    if (!player.scene || saving.querySelector("progress")) return;
    const [cancelling, progress] = [
      new AbortController(),
      make("progress", { max: 1, value: 0, ariaLabel: "Making the file" }),
    ];
    saving.replaceChildren(
      "Making the file",
      progress,
      make("button", { onclick: () => cancelling.abort() }, "Cancel"),
    );
    saving.hidden = false;
    try {
      const blob = await exportPicture(screen, format, (share) => (progress.value = share), cancelling.signal);
      download(`${stem}.${format === "video" ? blob.type.match(/\/(\w+)/)?.[1] : format}`, blob);
      saving.hidden = true;
    } catch (error) {
      saving.hidden = cancelling.signal.aborted;
      saving.replaceChildren(String(error), make("button", { onclick: () => (saving.hidden = true) }, "Dismiss"));
    }
    progress.remove();
  }

  channel.send("ready");
}
