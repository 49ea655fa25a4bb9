// Reading what lcviz/app/wire/packing.py writes.

/** @type {Record<string, new (buffer: ArrayBuffer, offset: number, length: number) => Numbers>} */
const ARRAYS = { f4: Float32Array, f8: Float64Array, i4: Int32Array, i1: Int8Array, u1: Uint8Array };

/** Each record is two lengths, JSON, and the bytes of the arrays that the JSON points to. @param {ArrayBuffer} buffer @returns {any[]} */
export function unpack(buffer) {
  const records = [];
  for (let at = 0; at < buffer.byteLength; ) {
    const [textLength, bodyLength] = new Uint32Array(buffer, at, 2),
      body = at + 8 + textLength;
    const text = new TextDecoder().decode(new Uint8Array(buffer, at + 8, textLength));
    records.push(
      JSON.parse(text, (_, value) => {
        if (!value?.$array) return value?.$rows ? widened(value.$rows) : value;
        const /** @type {[string, number, number[]]} */ [kind, offset, shape] = value.$array;
        const length = shape.reduce((product, side) => product * side, 1);
        return Object.assign(new ARRAYS[kind](buffer, body + offset, length), { shape });
      }),
    );
    at = body + bodyLength;
  }
  return records;
}

/** Affine functions travel with only as many numbers as the dimension needs. @param {Numbers} packed */
function widened(packed) {
  const width = packed.shape?.[1] ?? 4;
  const rows = new Float64Array((4 * packed.length) / width);
  for (let i = 0; i < packed.length; i++)
    rows[4 * Math.floor(i / width) + (i % width === width - 1 ? 3 : i % width)] = packed[i];
  return rows;
}
