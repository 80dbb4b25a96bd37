import { viewOf } from '../bytes/view';

/** Names are compared this many bytes at a time. */
const STEP = 4;
/** Up to this many names are sorted by insertion. */
const FEW = 6;

/** How many bytes of its buffer must come before a name, since a comparison may read them. */
export const NAME_MARGIN = STEP;

/** Builds a string table from names that lie in the same buffer, each with its NUL. One that ends another shares its bytes. */
export class NamePacker {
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

  /** `end` is where its NUL is, and `slot` is where `pack` will note its offset. */
  add(start: number, end: number, slot: number): void {
    const row = this.count++;
    this.ends[row] = end;
    this.lengths[row] = end - start;
    this.slots[row] = slot;
    this.order[row] = row;
  }

  /** Orders names as LLVM does: read backwards, descending. The range counts them in the order of `add`. */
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
      if (length > previousLength || sharedEnding(view, previousEnd, end, 0, length) < length) {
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
    while (to - from > FEW) {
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
      if (lengths[middle] - depth < STEP) return;
      from = above;
      to = below;
      depth += STEP;
    }
    this.insertFromEnd(from, to, depth);
  }

  /** An insertion sort. A few names that have come this far often share much more, which it passes over at once. */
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
        const most = Math.min(length, otherLength);
        const shared = sharedEnding(view, end, ends[other], depth, most);
        const precedes =
          shared === most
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
 * The bytes before `end` as a number in which the last counts most. Of a name with fewer `left`, the missing ones are
 * zeros, which makes it less than all that it ends.
 */
function wordBefore(view: DataView, end: number, left: number): number {
  const word = view.getUint32(end - STEP, true);
  return left < STEP ? (word & ~(-1 >>> (8 * left))) >>> 0 : word;
}

/** How many bytes before `first` and `second` are alike, up to `most`. The last `known` are. */
function sharedEnding(view: DataView, first: number, second: number, known: number, most: number): number {
  if (first === second) return most;
  for (; known < most; known += STEP) {
    const difference = view.getInt32(first - known - STEP, true) ^ view.getInt32(second - known - STEP, true);
    if (difference !== 0) return Math.min(known + (Math.clz32(difference) >> 3), most);
  }
  return most;
}
