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
