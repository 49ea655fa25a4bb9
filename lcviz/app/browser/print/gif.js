// An animated GIF with one palette. Browsers can record video, but none can write this.

/** Five bits a channel. @param {Uint8ClampedArray} rgba @param {number} at */
const coarse = (rgba, at) => ((rgba[at] >> 3) << 10) | ((rgba[at + 1] >> 3) << 5) | (rgba[at + 2] >> 3);
const UNCHANGED = 255; // The transparent index, for pixels that keep their colour from the frame before

export class GifWriter {
  /** The palette is the commonest colours of the samples, which suits flat areas of colour. @param {ImageData[]} samples */
  constructor(samples) {
    const sums = new Float64Array(4 * 2 ** 15);
    for (const { data } of samples) {
      for (let at = 0; at < data.length; at += 4) {
        const bin = 4 * coarse(data, at);
        for (let i = 0; i < 4; i++) sums[bin + i] += i < 3 ? data[at + i] : 1;
      }
    }
    const bins = Array.from({ length: 2 ** 15 }, (_, bin) => 4 * bin)
      .sort((a, b) => sums[b + 3] - sums[a + 3])
      .slice(0, UNCHANGED);
    this.palette = bins.map((bin) => [0, 1, 2].map((i) => Math.round(sums[bin + i] / (sums[bin + 3] || 1))));
    this.nearest = new Int16Array(2 ** 15).fill(-1);
    const { width, height } = samples[0];
    this.size = [...word(width), ...word(height)];
    this.last = new Int16Array(width * height).fill(-1);
    const loop = [0x21, 0xff, 11, ...ascii("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    this.parts = [
      Uint8Array.from([...ascii("GIF89a"), ...this.size, 0xf7, 0, 0, ...this.palette.flat(), 0, 0, 0, ...loop]),
    ];
  }

  /** @param {ImageData} image @param {number} seconds */
  add({ data }, seconds) {
    const indices = new Uint8Array(data.length / 4);
    for (let i = 0; i < indices.length; i++) {
      const bin = coarse(data, 4 * i);
      if (this.nearest[bin] < 0) {
        const distances = this.palette.map((rgb) =>
          Math.hypot(...rgb.map((value, channel) => value - data[4 * i + channel])),
        );
        this.nearest[bin] = distances.indexOf(Math.min(...distances));
      }
      indices[i] = this.nearest[bin] === this.last[i] ? UNCHANGED : this.nearest[bin];
      this.last[i] = this.nearest[bin];
    }
    const control = [0x21, 0xf9, 4, 0b101, ...word(Math.round(100 * seconds)), UNCHANGED, 0];
    const bytes = [...control, 0x2c, 0, 0, 0, 0, ...this.size, 0, 8],
      codes = compress(indices);
    for (let at = 0; at < codes.length; at += 255)
      bytes.push(Math.min(codes.length - at, 255), ...codes.slice(at, at + 255));
    bytes.push(0);
    this.parts.push(Uint8Array.from(bytes));
  }

  finish() {
    return new Blob([...this.parts, Uint8Array.of(0x3b)], { type: "image/gif" });
  }
}

/** @param {number} value */
const word = (value) => [value & 255, value >> 8];

/** @param {string} text */
const ascii = (text) => Array.from(text, (letter) => letter.charCodeAt(0));

/** LZW, with codes of 9 to 12 bits. @param {Uint8Array} indices */
function compress(indices) {
  const [CLEAR, END, FULL] = [256, 257, 4096];
  /** @type {number[]} */
  const bytes = [];
  const table = new Map();
  let [pending, bits, width, next, prefix] = [0, 0, 9, END + 1, indices[0]];
  /** @param {number} code */
  function write(code) {
    pending |= code << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>= 8) bytes.push(pending & 255);
  }
  write(CLEAR);
  for (let i = 1; i < indices.length; i++) {
    const longer = table.get((prefix << 8) | indices[i]);
    if (longer !== undefined) {
      prefix = longer;
      continue;
    }
    write(prefix);
    if (next === FULL) {
      write(CLEAR);
      table.clear();
      [width, next] = [9, END + 1];
    } else {
      if (next === 1 << width) width++;
      table.set((prefix << 8) | indices[i], next++);
    }
    prefix = indices[i];
  }
  write(prefix);
  if (next === 1 << width && width < 12) width++;
  write(END);
  return bits ? [...bytes, pending] : bytes;
}
