// A run as a file: the frame on show as a screenshot, or the whole as a GIF or a video.
import { drawPicture } from "../../tabs/pictures.js";
import { make } from "../dom.js";
import { FONT } from "../draw/theme.js";
import { GifWriter } from "./gif.js";
import { size } from "./menu.js";
import { screenshot } from "./screenshot.js";
import { layOut, printSheet } from "./sheet.js";

const MOVIE = { width: 800, height: 600 };
const CAPTION_HEIGHT = 26;
const GIF_SECONDS = 0.08; // A frame
const LONGEST_SECONDS = 20; // A longer run is played faster.
const HOLD_SECONDS = 1.5; // On the result
const VIDEO_TYPES = ["video/mp4;codecs=avc1", "video/webm;codecs=vp8", "video/webm", "video/mp4"];

/** @param {number} seconds */
const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** Lets the page answer. A timer would do so too, but in a hidden tab a browser runs only one timer a second. */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve));
}

/**
 * @param {import("../player/player.js").Player} player @param {Options} options @param {Export["save"]} format
 * @param {(share: number) => void} report @param {AbortSignal} signal Cancels it
 * @returns {Promise<Blob>}
 */
export async function exportPicture(player, options, format, report, signal) {
  const pictureAt = (/** @type {Instant} */ instant) =>
    drawPicture(/** @type {Scene} */ (player.scene), instant, options);
  if (format === "screenshot") return screenshot(pictureAt(player.instantAt(player.position, false)), size);
  const context = /** @type {CanvasRenderingContext2D} */ (
      make("canvas", MOVIE).getContext("2d", { willReadFrequently: true })
    ),
    length = player.secondsTo(player.lastStep),
    seconds = Math.min(length / player.speed, LONGEST_SECONDS);
  /** @param {number} share Of the run's time */
  function paintAt(share) {
    signal.throwIfAborted();
    const instant = player.instantAt(share < 1 ? player.stepAfter(share * length) : Infinity, true);
    const picture = pictureAt(instant);
    const { frame } = instant;
    Object.assign(context, { fillStyle: "white" }).fillRect(0, 0, MOVIE.width, MOVIE.height);
    printSheet(context, picture, layOut(picture, MOVIE.width, MOVIE.height - CAPTION_HEIGHT));
    Object.assign(context, { font: `14px ${FONT}`, fillStyle: "black", textAlign: "center" });
    const caption = frame?.clock ?? `step ${frame?.step}${frame?.caption ? `: ${frame.caption}` : ""}`;
    context.fillText(caption, MOVIE.width / 2, MOVIE.height - CAPTION_HEIGHT / 2);
    return context;
  }
  return (format === "gif" ? recordGif : recordVideo)(paintAt, seconds, report);
}

/** @typedef {(paintAt: (share: number) => CanvasRenderingContext2D, seconds: number, report: (share: number) => void) => Promise<Blob>} Recorder */

/** @type {Recorder} */
async function recordGif(paintAt, seconds, report) {
  const pixelsAt = (/** @type {number} */ share) => paintAt(share).getImageData(0, 0, MOVIE.width, MOVIE.height);
  const gif = new GifWriter();
  const count = Math.max(Math.ceil(seconds / GIF_SECONDS), 1);
  for (let i = 0; i <= count; i++) {
    gif.add(pixelsAt(i / count), i < count ? GIF_SECONDS : HOLD_SECONDS);
    report(i / count);
    await nextTask();
  }
  return gif.finish();
}

/** The browser records in real time. @type {Recorder} */
async function recordVideo(paintAt, seconds, report) {
  const mimeType = VIDEO_TYPES.find((type) => globalThis.MediaRecorder?.isTypeSupported(type));
  if (!mimeType) throw new Error("This browser cannot record video. Save a GIF instead.");
  const recorder = new MediaRecorder(paintAt(0).canvas.captureStream(30), { mimeType, videoBitsPerSecond: 4e6 });
  /** @type {Promise<Blob>} */
  const recorded = new Promise(
    (resolve) => (recorder.ondataavailable = ({ data }) => resolve(new Blob([data], { type: mimeType }))),
  );
  const began = performance.now();
  recorder.start();
  try {
    for (let passed = 0; passed < seconds + HOLD_SECONDS; passed = (performance.now() - began) / 1000) {
      paintAt(passed / seconds);
      report(passed / (seconds + HOLD_SECONDS));
      await wait(0.02);
    }
  } finally {
    recorder.stop();
  }
  return recorded;
}
