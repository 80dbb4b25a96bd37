/** Returns the first position in `sorted[from..to)` whose item is greater than `value`, or `to`. */
export function upperBound(sorted: ArrayLike<number>, value: number, from = 0, to: number = sorted.length): number {
  let low = from;
  for (let high = to; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Returns the positions of `keys`, which are integers, sorted by ascending key. The sort is stable. */
export function ascendingOrder(keys: Float64Array): Uint32Array {
  const min = minOf(keys);
  // With its position packed into each key, the sort needs no comparator, which is several times faster.
  const packed = withPositions(keys, min).sort();
  if (!(packed.at(-1)! > Number.MAX_SAFE_INTEGER)) return positionsIn(packed);
  return Uint32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
}

function minOf(keys: Float64Array): number {
  let min = Infinity;
  for (let at = 0; at < keys.length; at++) min = Math.min(min, keys[at]);
  return min;
}

function withPositions(keys: Float64Array, min: number): Float64Array {
  const packed = new Float64Array(keys.length);
  for (let at = 0; at < keys.length; at++) packed[at] = (keys[at] - min) * keys.length + at;
  return packed;
}

function positionsIn(packed: Float64Array): Uint32Array {
  const count = packed.length;
  const positions = new Uint32Array(count);
  for (let at = 0; at < count; at++) positions[at] = packed[at] - Math.floor(packed[at] / count) * count;
  return positions;
}

/** Returns the first position below `count` that fails the test, or `count`. All passing positions must come first. */
export function partitionPoint(count: number, passes: (position: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
