export type Precedes = (a: number, b: number) => boolean;

/** Runs no longer than this are left to the closing insertion sort. */
const INSERTION_SORT_THRESHOLD = 16;

/**
 * Musser's introsort, with the pivots and the threshold of `std::sort` on Linux. It is deliberately not stable: it
 * leaves equal items in the order in which LLVM's tools print them.
 */
export function introsort(items: Uint32Array, precedes: Precedes): void {
  const split = (start: number, end: number, depthLeft: number): void => {
    while (end - start > INSERTION_SORT_THRESHOLD) {
      if (depthLeft-- === 0) return heapsort(items.subarray(start, end), precedes);
      const cut = partition(items, start, end, precedes);
      split(cut, end, depthLeft);
      end = cut;
    }
  };
  split(0, items.length, 2 * Math.floor(Math.log2(items.length)));
  for (let next = 1; next < items.length; next++) {
    const item = items[next];
    let at = next;
    for (; at > 0 && precedes(item, items[at - 1]); at--) items[at] = items[at - 1];
    items[at] = item;
  }
}

/** Hoare's scheme, about the median of the second, middle and last items. */
function partition(items: Uint32Array, start: number, end: number, precedes: Precedes): number {
  const before = (a: number, b: number): boolean => precedes(items[a], items[b]);
  const [second, middle, last] = [start + 1, start + ((end - start) >> 1), end - 1];
  const [low, high] = before(second, middle) ? [second, middle] : [middle, second];
  swap(items, start, before(high, last) ? high : before(low, last) ? last : low);
  for (let left = second, right = last; ; left++, right--) {
    while (before(left, start)) left++;
    while (before(start, right)) right--;
    if (left >= right) return left;
    swap(items, left, right);
  }
}

/** Floyd's variant: the hole sinks to a leaf, and the item then rises from there. */
function heapsort(items: Uint32Array, precedes: Precedes): void {
  const place = (item: number, top: number, length: number): void => {
    let hole = top;
    for (let child = 2 * hole + 1; child < length; hole = child, child = 2 * hole + 1) {
      if (child + 1 < length && !precedes(items[child + 1], items[child])) child++;
      items[hole] = items[child];
    }
    for (; hole > top && precedes(items[(hole - 1) >> 1], item); hole = (hole - 1) >> 1)
      items[hole] = items[(hole - 1) >> 1];
    items[hole] = item;
  };
  for (let top = (items.length >> 1) - 1; top >= 0; top--) place(items[top], top, items.length);
  for (let length = items.length - 1; length > 0; length--) {
    const item = items[length];
    items[length] = items[0];
    place(item, 0, length);
  }
}

function swap(items: Uint32Array, a: number, b: number): void {
  const item = items[a];
  items[a] = items[b];
  items[b] = item;
}
