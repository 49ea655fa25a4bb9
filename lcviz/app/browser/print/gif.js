// An animated GIF, which no browser can write by itself. Each frame holds only the pixels that have changed.
import { applyPalette, GIFEncoder, quantize } from "../vendor/gifenc.js";

const MOST_COLOURS = 255; // The last of a GIF's 256 is for the transparent pixels.
const LEAVE_IN_PLACE = 1; // The frame stays under the next one.

export class GifWriter {
  encoder = GIFEncoder();
  previous = new Uint32Array(0);

  /** Each frame has its own palette, so a colour that shows only briefly is kept. @param {ImageData} image @param {number} seconds */
  add({ data, width, height }, seconds) {
    const pixels = new Uint32Array(data.buffer);
    // The first pixel is always written, so that the palette is never empty.
    const changed = [0];
    for (let place = 1; place < pixels.length; place++) {
      if (pixels[place] !== this.previous[place]) changed.push(place);
    }
    const colours = new Uint8Array(Uint32Array.from(changed, (place) => pixels[place]).buffer);
    const palette = quantize(colours, MOST_COLOURS);
    const transparentIndex = palette.length;
    const indices = new Uint8Array(pixels.length).fill(transparentIndex);
    applyPalette(colours, palette).forEach((index, i) => (indices[changed[i]] = index));
    this.encoder.writeFrame(indices, width, height, {
      palette: [...palette, [255, 255, 255]],
      delay: 1000 * seconds,
      transparent: true,
      transparentIndex,
      dispose: LEAVE_IN_PLACE,
    });
    this.previous = pixels;
  }

  finish() {
    this.encoder.finish();
    return new Blob([this.encoder.bytes()], { type: "image/gif" });
  }
}
