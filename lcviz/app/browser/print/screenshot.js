// The picture on show, as a PNG. Figures for print are made by the server, from `lcviz/figures/`.
import { make } from "../dom.js";
import { layOut, printSheet } from "./sheet.js";

const MILLIMETRES_AN_INCH = 25.4;
const CSS_PIXELS_AN_INCH = 96;
const MOST_PIXELS = 16_000; // Every browser allows a canvas so many along a side.

/** @param {Picture} picture @param {PictureSize} size @returns {Promise<Blob>} */
export async function screenshot(picture, { millimetres, dpi }) {
  const tooLarge = new Error("It would be too large. Choose a smaller width or resolution.");
  const layout = layOut(picture, (CSS_PIXELS_AN_INCH * millimetres) / MILLIMETRES_AN_INCH);
  const ratio = dpi / CSS_PIXELS_AN_INCH;
  const canvas = make("canvas", { width: Math.round(ratio * layout.width), height: Math.round(ratio * layout.height) });
  const context = Math.max(canvas.width, canvas.height) <= MOST_PIXELS ? canvas.getContext("2d") : null;
  if (!context) throw tooLarge;
  context.scale(ratio, ratio);
  printSheet(context, picture, layout);
  const /** @type {Blob | null} */ png = await new Promise((resolve) => canvas.toBlob(resolve));
  if (!png) throw tooLarge;
  return png;
}
