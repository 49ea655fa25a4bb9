// The picture as a file: the frame on show as PNG or SVG, or the whole run as a GIF or a video.
import { drawPicture } from "../../tabs/pictures.js";
import { make } from "../dom.js";
import { Figure } from "../draw/figure.js";
import { FONT, Theme } from "../draw/theme.js";
import { GifWriter } from "./gif.js";

const STILL = { width: 1200, height: 900, theme: new Theme(false, true) };
const MOVIE = { width: 800, height: 600, theme: new Theme() };
const GIF_SECONDS = 0.08; // A frame
const LONGEST_SECONDS = 20; // A longer run is played faster.
const HOLD_SECONDS = 1.5; // On the result
const VIDEO_TYPES = ["video/mp4;codecs=avc1", "video/webm;codecs=vp8", "video/webm", "video/mp4"];

/** @param {number} seconds */
const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** A copy of a picture, drawn out of sight at a fixed size and on white. */
class Studio {
  /** It stands outside the tabs, which may be hidden before it is done. @param {typeof STILL} format @param {boolean} svg */
  constructor({ width, height, theme }, svg) {
    this.size = { width, height };
    this.theme = theme;
    this.element = make("div", { className: "studio", inert: true, style: `width: ${width}px; height: ${height}px` });
    document.body.append(this.element);
    this.figure = new Figure(this.element, { svg });
  }

  /** @param {Picture} picture */
  async open(picture) {
    this.show(picture);
    await this.figure.ready;
    await wait(0.1); // For the ranges, which follow the first layout
    return this;
  }

  /** @param {Picture} picture */
  show({ panels, stacked }) {
    this.figure.show({ panels: panels.map((panel) => ({ ...panel, fixed: true })), stacked, key: [] }, this.theme);
  }

  /** Each panel and its heading, with their places. */
  layout() {
    const outer = this.element.getBoundingClientRect();
    return this.figure.places.map(({ heading, frame, panel }) => {
      const { left, top, width, height } = frame.getBoundingClientRect();
      return { panel, title: heading.textContent ?? "", x: left - outer.left, y: top - outer.top, width, height };
    });
  }

  paint(canvas = make("canvas", this.size), caption = "") {
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
    context.fillStyle = this.theme.named.paper;
    context.fillRect(0, 0, canvas.width, canvas.height);
    Object.assign(context, {
      font: `${14 * this.theme.zoom}px ${FONT}`,
      fillStyle: this.theme.named.ink,
      textAlign: "center",
    });
    for (const { panel, title, x, y, width, height } of this.layout()) {
      context.drawImage(panel.snapshot(), x, y, width, height);
      context.fillText(title, x + width / 2, y - 4, width);
    }
    context.fillText(caption, canvas.width / 2, canvas.height - 8);
    return context;
  }

  svg() {
    const parts = this.layout().map(({ panel, title, x, y, width }) => {
      const text = make("span", {}, title).innerHTML;
      return `<g transform="translate(${x} ${y})">${panel.svg()}<text x="${width / 2}" y="-4" text-anchor="middle" font-family="sans-serif">${text}</text></g>`;
    });
    return `<svg xmlns="http://www.w3.org/2000/svg" width="${this.size.width}" height="${this.size.height}">${parts.join("")}</svg>`;
  }

  close() {
    this.figure.clear();
    this.element.remove();
  }
}

/**
 * @param {import("./player.js").Player} player @param {Options} options @param {Export["save"]} format
 * @param {(share: number) => void} report @param {AbortSignal} signal Cancels it
 * @returns {Promise<Blob>}
 */
export async function exportPicture(player, options, format, report, signal) {
  const pictureAt = (/** @type {Instant} */ instant) =>
    drawPicture(/** @type {Scene} */ (player.scene), instant, options);
  const studio = await new Studio(format === "png" || format === "svg" ? STILL : MOVIE, format === "svg").open(
    pictureAt(player.instantAt(player.position, false)),
  );
  const canvas = make("canvas", studio.size),
    length = player.secondsTo(player.lastStep),
    seconds = Math.min(length / player.speed, LONGEST_SECONDS);
  /** @param {number} share Of the run's time */
  function paintAt(share) {
    signal.throwIfAborted();
    const instant = player.instantAt(share < 1 ? player.stepAfter(share * length) : Infinity, true);
    studio.show(pictureAt(instant));
    return studio.paint(
      canvas,
      instant.frame?.clock ??
        `step ${instant.frame?.step}${instant.frame?.caption ? `: ${instant.frame.caption}` : ""}`,
    );
  }
  try {
    if (format === "svg") return new Blob([studio.svg()], { type: "image/svg+xml" });
    if (format === "png")
      return await new Promise((resolve) =>
        studio.paint().canvas.toBlob((blob) => resolve(/** @type {Blob} */ (blob))),
      );
    return await (format === "gif" ? recordGif : recordVideo)(paintAt, seconds, report);
  } finally {
    studio.close();
  }
}

/** @typedef {(paintAt: (share: number) => CanvasRenderingContext2D, seconds: number, report: (share: number) => void) => Promise<Blob>} Recorder */

/** @type {Recorder} */
async function recordGif(paintAt, seconds, report) {
  const pixelsAt = (/** @type {number} */ share) => paintAt(share).getImageData(0, 0, MOVIE.width, MOVIE.height);
  const [gif, count] = [new GifWriter([0, 0.3, 1].map(pixelsAt)), Math.max(Math.ceil(seconds / GIF_SECONDS), 1)];
  for (let i = 0; i <= count; i++) {
    gif.add(pixelsAt(i / count), i < count ? GIF_SECONDS : HOLD_SECONDS);
    report(i / count);
    await wait(0);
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
