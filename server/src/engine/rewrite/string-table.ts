import type { ByteString } from '../bytes/byte-string';

export interface StringTable {
  readonly bytes: Buffer;
  offsetOf(name: ByteString): number;
}

/** Names are compared this many bytes at a time. */
const STEP = 4;
const NO_NAME = '\0'.repeat(STEP);

/**
 * Lays names out after `head`, each with a NUL, so that one which ends another shares its bytes. Each group precedes
 * the next. Within one, the order is that of the names read backwards, descending, as in LLVM's output.
 */
export function mergeStrings(head: ByteString, ...groups: (readonly ByteString[])[]): StringTable {
  const rows = new Map<ByteString, number>();
  const groupEnds = groups.map((group) => {
    for (const name of group) if (!rows.has(name)) rows.set(name, rows.size);
    return rows.size;
  });
  const { bytes, offsets } = layOutNames(head, [...rows.keys()], groupEnds);
  return { bytes, offsetOf: (name) => offsets[rows.get(name)!] };
}

/** As `mergeStrings`, for many names: the offsets run parallel to them, and no name is hashed. */
export function layOutNames(
  head: ByteString,
  names: readonly ByteString[],
  groupEnds: readonly number[] = [names.length],
): { bytes: Buffer; offsets: Uint32Array } {
  const text = names.join('\0');
  // The table is built behind the names, since a copy within one buffer is the cheapest.
  const tableStart = STEP + text.length + 1;
  const pool = Buffer.allocUnsafe(2 * tableStart + head.length);
  pool.write(NO_NAME, 0, 'latin1');
  pool.write(text, STEP, 'latin1');
  pool.write(`\0${head}`, tableStart - 1, 'latin1');
  const view = new DataView(pool.buffer, pool.byteOffset, pool.length);
  const ends = new Uint32Array(names.length);
  const order = new Uint32Array(names.length);
  for (let row = 0, end = STEP - 1; row < names.length; row++) {
    ends[row] = end += names[row].length + 1;
    order[row] = row;
  }
  groupEnds.forEach((end, group) => sortFromEnd(view, ends, order, groupEnds[group - 1] ?? 0, end, STEP));

  const offsets = new Uint32Array(names.length);
  let size = head.length;
  for (let at = 0, previousEnd = 0, previousLength = 0; at < order.length; at++) {
    const row = order[at];
    const end = ends[row];
    const length = end - (row === 0 ? STEP : ends[row - 1] + 1);
    if (length > previousLength || !endAlike(view, previousEnd, end, length)) {
      pool.copyWithin(tableStart + size, end - length, end + 1);
      size += length + 1;
      previousEnd = end;
      previousLength = length;
    }
    offsets[row] = size - length - 1;
  }
  return { bytes: pool.subarray(tableStart, tableStart + size), offsets };
}

/**
 * A three-way quicksort of rows whose names agree after the word that lies `back` bytes before their ends. Read as
 * little-endian, a word has its last byte highest, and the NUL before a name makes it less than all that it ends.
 */
function sortFromEnd(
  view: DataView,
  ends: Uint32Array,
  order: Uint32Array,
  from: number,
  to: number,
  back: number,
): void {
  while (to - from > 1) {
    const pivot = view.getUint32(ends[order[(from + to) >>> 1]] - back, true);
    let above = from;
    let below = to;
    for (let at = from; at < below;) {
      const row = order[at];
      const word = view.getUint32(ends[row] - back, true);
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
    if (above - from > 1) sortFromEnd(view, ends, order, from, above, back);
    if (to - below > 1) sortFromEnd(view, ends, order, below, to, back);
    if (!(pivot & 0xff && pivot & 0xff00 && pivot & 0xff0000 && pivot & 0xff000000)) return;
    from = above;
    to = below;
    back += STEP;
  }
}

function endAlike(view: DataView, first: number, second: number, length: number): boolean {
  let back = STEP;
  for (; back <= length; back += STEP)
    if (view.getInt32(first - back, true) !== view.getInt32(second - back, true)) return false;
  for (back -= STEP - 1; back <= length; back++)
    if (view.getUint8(first - back) !== view.getUint8(second - back)) return false;
  return true;
}
