// Where the likeliest cluster changes, from the log probabilities on a grid.

// The simplices of a grid cell. Bit i of a corner says whether it lies a step along axis i.
const SIMPLICES = [
  [],
  [[0, 1]],
  [
    [0, 1, 3],
    [0, 2, 3],
  ],
  [
    [0, 1, 3, 7],
    [0, 1, 5, 7],
    [0, 2, 3, 7],
    [0, 2, 6, 7],
    [0, 4, 5, 7],
    [0, 4, 6, 7],
  ],
];

/**
 * Points in 1-D, segments in 2-D and polygons in 3-D, each as a list of coordinates.
 * @param {Numbers} scores One for each cluster at each node; the last axis runs fastest.
 * @param {number} side Nodes along each axis @param {Region} region
 */
export function decisionBoundary(scores, side, { dimension, low, high }) {
  const nodes = side ** dimension,
    clusters = scores.length / nodes;
  const strides = Array.from({ length: dimension }, (_, axis) => side ** (dimension - 1 - axis));
  const offsets = Array.from({ length: 2 ** dimension }, (_, bits) =>
    strides.reduce((sum, stride, axis) => sum + stride * ((bits >> axis) & 1), 0),
  );
  const winners = new Uint8Array(nodes);
  for (let node = 0; node < nodes; node++) {
    for (let k = 1; k < clusters; k++)
      if (scores[node * clusters + k] > scores[node * clusters + winners[node]]) winners[node] = k;
  }
  /** @param {number} from @param {number} to */
  function tie(from, to) {
    const [before, after] = [from, to].map(
      (node) => scores[node * clusters + winners[from]] - scores[node * clusters + winners[to]],
    );
    const share = before / (before - after || 1);
    return strides.map((stride, axis) => {
      const [start, end] = [from, to].map((node) => Math.floor(node / stride) % side);
      return low[axis] + ((start + share * (end - start)) / (side - 1)) * (high[axis] - low[axis]);
    });
  }
  const pieces = [];
  for (let node = 0; node < nodes - offsets[offsets.length - 1]; node++) {
    let isMixed = false;
    for (const offset of offsets) isMixed ||= winners[node + offset] !== winners[node];
    if (!isMixed || strides.some((stride) => Math.floor(node / stride) % side === side - 1)) continue;
    for (const simplex of SIMPLICES[dimension]) {
      const corners = simplex.map((bits) => node + offsets[bits]);
      const own = corners.filter((corner) => winners[corner] === winners[corners[0]]);
      const others = corners.filter((corner) => !own.includes(corner));
      // Back and forth, so that four crossings come in order round their polygon.
      if (others.length)
        pieces.push(own.flatMap((from, i) => (i % 2 ? [...others].reverse() : others).flatMap((to) => tie(from, to))));
    }
  }
  return pieces;
}
