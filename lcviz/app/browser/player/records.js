// Reading what lcviz/app/plots/packing.py writes.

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
      JSON.parse(text, (name, value) => {
        if (value?.$array) return new ARRAYS[value.$array[0]](buffer, body + value.$array[1], value.$array[2]);
        if (value?.$rows) return widened(value.$rows, value.width);
        return name === "dying" && value === null ? new Uint8Array(0) : value;
      }),
    );
    at = body + bodyLength;
  }
  return records;
}

/** Affine functions travel with only as many numbers as the dimension needs. @param {Numbers} packed @param {number} width */
function widened(packed, width) {
  const rows = new Float64Array((4 * packed.length) / width);
  for (let i = 0; i < packed.length; i++)
    rows[4 * Math.floor(i / width) + (i % width === width - 1 ? 3 : i % width)] = packed[i];
  return rows;
}
