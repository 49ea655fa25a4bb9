// A run's picture above its player's controls. The server sends the frames, and is not asked again.

import { download, make } from "../dom.js";
import { cameraViews } from "../draw/optics.js";
import { keep, kept } from "../page/storage.js";
import { playerBar } from "../player/bar.js";
import { optionsNamed } from "../player/layers.js";
import { playerNamed } from "../player/player.js";
import { unpack } from "../player/records.js";
import { Screen } from "../player/screen.js";
import { exportPicture } from "../print/export.js";
import { saveMenu } from "../print/menu.js";
import { controls } from "./controls.js";
import { Grip } from "./grip.js";

const ENDED = ["done", "stopped", "failed"];
const REST_MS = 150; // The player must stand this long before the server hears of it.

/** Tells one run's data from another's. @param {Scene} scene */
const signatureOf = ({ names, origin, count }) => JSON.stringify([names, origin, count]);

/** @param {HTMLElement} element @param {Channel<"run">} channel */
export function run(element, channel) {
  const { signal } = channel;
  const { name } = channel.props;
  const player = playerNamed(name);
  const options = optionsNamed(name);
  /** @type {Screen} */
  const screen = new Screen(element, player, {
    signal,
    onSelect: (outline, pair) => channel.send({ outline, pair }),
    onPaint: () => grip.cover(screen.figure),
  });
  const grip = new Grip(options, (places) => channel.send({ places }));
  /** @type {Partial<RunNews>} */
  let solver = {};
  let resume = kept(`step ${name}`);
  /** @type {ArrayBuffer | null} */
  let packedOptions = null;
  const exports = make("div", { className: "exports" });
  const bar = playerBar(
    player,
    () => solver,
    (request) => channel.send(request),
    signal,
  );
  const besidePlay = make("div", { className: "controls beside-play" });
  bar.firstElementChild?.after(besidePlay);
  controls(besidePlay, channel);
  element.append(
    grip.element,
    exports,
    bar,
    saveMenu(() => screen.figure.picture, `lcviz-${name}`, channel.props.hasFigure ? channel : undefined),
  );

  function takeOptions() {
    if (packedOptions !== (packedOptions = channel.props.options) && packedOptions)
      options.confirm(unpack(packedOptions)[0]);
  }
  function showOptions() {
    bar.hidden = options.current?.steps === false;
    document.documentElement.style.setProperty(`--steps-of-${name}`, bar.hidden ? "none" : "inline");
    screen.show(options.current);
    grip.follow(screen.figure.picture?.hint);
  }
  player.addEventListener("change", () => grip.follow(screen.figure.picture?.hint), { signal });
  options.addEventListener("change", showOptions, { signal });
  // Options for other data must wait for its scene, which is in the same batch of messages.
  channel.onProps(() => setTimeout(takeOptions));

  channel.onMessage((message) => {
    if ("save" in message) return void save(message);
    if ("filename" in message) return download(message.filename, new Blob([message.content]));
    solver = message;
    if (message.isNew) player.clear();
    takeOptions();
    player.add(unpack(message.records), ENDED.includes(message.status));
    if (message.request === "play") player.play();
    if (message.request === "finish") player.goTo(Infinity);
    if (resume && player.scene && resume.signature === signatureOf(player.scene)) {
      if (message.start && resume.isStopped) resume = null;
      else if (message.start && resume.step) channel.send("start");
      else {
        player.goTo(resume.step < 0 ? Infinity : resume.step);
        resume = null;
      }
    }
  });

  const stepOnShow = () => (player.atEnd ? -1 : (player.frames[player.index]?.step ?? 0));
  let timer = 0;
  let reported = JSON.stringify({ step: 0, cameras: {} });
  function report() {
    if (player.scene && player.frames.length)
      keep(`step ${name}`, {
        signature: signatureOf(player.scene),
        // A player that keeps up with the solver is to do so again, and not to stand where the solver then was.
        step: player.position === Infinity ? -1 : stepOnShow(),
        isStopped: solver.status === "stopped",
      });
    const onShow = { step: stepOnShow(), cameras: cameraViews() };
    if (reported !== (reported = JSON.stringify(onShow))) channel.send(onShow);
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
  for (const press of ["pointerdown", "keydown"]) addEventListener(press, report, { capture: true, signal });
  addEventListener("pagehide", report, { signal });

  /** The formats that are being made. A double click makes one file. @type {Set<string>} */
  const underWay = new Set();

  /** Of the run as it is now, whatever happens to the page meanwhile. @param {Export} request */
  async function save({ save: format, stem }) {
    takeOptions();
    if (!player.scene || !options.current || underWay.has(format)) return;
    underWay.add(format);
    const cancelling = new AbortController();
    const progress = make("progress", { max: 1, value: 0, ariaLabel: "Making the file" });
    const line = make(
      "p",
      { className: "saving", role: "status" },
      `Making the ${format === "gif" ? "GIF" : format}`,
      progress,
      make("button", { onclick: () => cancelling.abort() }, "Cancel"),
    );
    exports.append(line);
    try {
      const report = (/** @type {number} */ share) => (progress.value = share);
      const blob = await exportPicture(player.copy(), options.current, format, report, cancelling.signal);
      const suffix = blob.type.match(/\/(\w+)/)?.[1];
      download(`${stem}${format === "screenshot" ? "-screenshot" : ""}.${suffix}`, blob);
      line.remove();
    } catch (error) {
      const words = `The file could not be made. ${error instanceof Error ? error.message : ""}`;
      line.replaceChildren(words, make("button", { onclick: () => line.remove() }, "Dismiss"));
      if (cancelling.signal.aborted) line.remove();
    } finally {
      underWay.delete(format);
    }
  }

  channel.send("ready");
}
