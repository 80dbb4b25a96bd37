/** The position after the last of `sorted[from..to)` that is at most `value`. */
export function countUpTo(sorted: ArrayLike<number>, value: number, from = 0, to: number = sorted.length): number {
  let low = from;
  for (let high = to; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The positions of whole numbers in rising order. Equal ones keep their order. */
export function risingOrder(keys: Float64Array): Uint32Array {
  const least = leastOf(keys);
  // With its position packed into each key, the sort needs no comparator, which is several times faster.
  const packed = withPositions(keys, least).sort();
  if (!(packed.at(-1)! > Number.MAX_SAFE_INTEGER)) return positionsIn(packed);
  return Uint32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
}

function leastOf(keys: Float64Array): number {
  let least = Infinity;
  for (let at = 0; at < keys.length; at++) least = Math.min(least, keys[at]);
  return least;
}

function withPositions(keys: Float64Array, least: number): Float64Array {
  const packed = new Float64Array(keys.length);
  for (let at = 0; at < keys.length; at++) packed[at] = (keys[at] - least) * keys.length + at;
  return packed;
}

function positionsIn(packed: Float64Array): Uint32Array {
  const count = packed.length;
  const positions = new Uint32Array(count);
  for (let at = 0; at < count; at++) positions[at] = packed[at] - Math.floor(packed[at] / count) * count;
  return positions;
}
