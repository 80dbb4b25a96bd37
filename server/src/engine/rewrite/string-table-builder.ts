import { viewOf } from '../bytes';

/** Names are compared this many bytes at a time. */
const WORD_SIZE = 4;
const INSERTION_SORT_THRESHOLD = 6;

/** How many bytes of its buffer must come before a name, since a comparison may read them. */
export const NAME_MARGIN = WORD_SIZE;

/** Builds a string table with tail merging, from NUL-terminated names that lie in the same buffer as the table. */
export class StringTableBuilder {
  private readonly view: DataView;
  private readonly ends: Int32Array;
  private readonly lengths: Int32Array;
  private readonly slots: Int32Array;
  private readonly order: Int32Array;
  private count = 0;

  constructor(
    private readonly bytes: Buffer,
    capacity: number,
  ) {
    this.view = viewOf(bytes);
    const columns = new Int32Array(4 * capacity);
    this.ends = columns.subarray(0, capacity);
    this.lengths = columns.subarray(capacity, 2 * capacity);
    this.slots = columns.subarray(2 * capacity, 3 * capacity);
    this.order = columns.subarray(3 * capacity);
  }

  clear(): void {
    this.count = 0;
  }

  /** Adds a name whose NUL is at `end`. `pack` will store its offset in the table at `offsets[slot]`. */
  add(start: number, end: number, slot: number): void {
    const row = this.count++;
    this.ends[row] = end;
    this.lengths[row] = end - start;
    this.slots[row] = slot;
    this.order[row] = row;
  }

  /** Sorts names as LLVM does: descending, by their reversed bytes. `from` and `to` count in the order of `add`. */
  sort(from = 0, to: number = this.count): void {
    this.sortFromEnd(from, to, 0);
  }

  /** Appends the names to the table at `tableStart`, which has `size` bytes so far. Returns its new size. */
  pack(tableStart: number, size: number, offsets: Int32Array): number {
    const { bytes, view, ends, lengths, slots, order, count } = this;
    for (let at = 0, previousEnd = 0, previousLength = 0; at < count; at++) {
      const row = order[at];
      const end = ends[row];
      const length = lengths[row];
      if (length > previousLength || commonSuffixLength(view, previousEnd, end, 0, length) < length) {
        bytes.copyWithin(tableStart + size, end - length, end + 1);
        size += length + 1;
        previousEnd = end;
        previousLength = length;
      }
      offsets[slots[row]] = size - length - 1;
    }
    return size;
  }

  /** A three-way quicksort of names that agree in their last `depth` bytes. */
  private sortFromEnd(from: number, to: number, depth: number): void {
    const { view, ends, lengths, order } = this;
    while (to - from > INSERTION_SORT_THRESHOLD) {
      const middle = order[(from + to) >> 1];
      const pivot = wordBefore(view, ends[middle] - depth, lengths[middle] - depth);
      let above = from;
      let below = to;
      for (let at = from; at < below;) {
        const row = order[at];
        const word = wordBefore(view, ends[row] - depth, lengths[row] - depth);
        if (word > pivot) {
          order[at++] = order[above];
          order[above++] = row;
        } else if (word < pivot) {
          order[at] = order[--below];
          order[below] = row;
        } else {
          at++;
        }
      }
      if (above - from > 1) this.sortFromEnd(from, above, depth);
      if (to - below > 1) this.sortFromEnd(below, to, depth);
      if (lengths[middle] - depth < WORD_SIZE) return;
      from = above;
      to = below;
      depth += WORD_SIZE;
    }
    this.insertFromEnd(from, to, depth);
  }

  /** An insertion sort. Names that agree this far often share a much longer suffix, which it skips in one step. */
  private insertFromEnd(from: number, to: number, depth: number): void {
    const { view, ends, lengths, order } = this;
    for (let next = from + 1; next < to; next++) {
      const row = order[next];
      const end = ends[row];
      const length = lengths[row];
      let at = next;
      for (; at > from; at--) {
        const other = order[at - 1];
        const otherLength = lengths[other];
        const maxLength = Math.min(length, otherLength);
        const shared = commonSuffixLength(view, end, ends[other], depth, maxLength);
        const precedes =
          shared === maxLength
            ? length > otherLength
            : view.getUint8(end - shared - 1) > view.getUint8(ends[other] - shared - 1);
        if (!precedes) break;
        order[at] = other;
      }
      order[at] = row;
    }
  }
}

/**
 * Reads the word before `end`, with its last byte the most significant. If the name has fewer bytes `left`, the missing
 * bytes count as zeros, so that a suffix compares less than any longer name that ends with it.
 */
function wordBefore(view: DataView, end: number, left: number): number {
  const word = view.getUint32(end - WORD_SIZE, true);
  return left < WORD_SIZE ? (word & ~(-1 >>> (8 * left))) >>> 0 : word;
}

/** Counts the equal bytes before `first` and `second`, up to `maxLength`. The last `known` are already known equal. */
function commonSuffixLength(view: DataView, first: number, second: number, known: number, maxLength: number): number {
  if (first === second) return maxLength;
  for (; known < maxLength; known += WORD_SIZE) {
    const difference = view.getInt32(first - known - WORD_SIZE, true) ^ view.getInt32(second - known - WORD_SIZE, true);
    if (difference !== 0) return Math.min(known + (Math.clz32(difference) >> 3), maxLength);
  }
  return maxLength;
}
