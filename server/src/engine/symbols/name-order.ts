import type { SymbolTable } from '../formats/symbol-table';
import { viewOf } from '../bytes';

/** Locates each row's name. It is either a symbol table, or that table's names with their versions appended. */
export type NameColumn = Pick<SymbolTable, 'names' | 'nameStarts' | 'nameLengths'>;

/** A double can hold this many bytes exactly, together with their count. */
const KEY_BYTES = 6;

/** Sorts `rows` by the bytes of their names, and returns for each row the first position that has its name. */
export function sortByName(rows: Uint32Array, column: NameColumn): Uint32Array {
  return new NameSorter(rows, column).sort();
}

/** A three-way radix quicksort. Mangled names share long prefixes, and it does not read a shared prefix again. */
class NameSorter {
  private readonly view: DataView;
  private readonly starts: Uint32Array;
  private readonly lengths: Uint32Array;
  private readonly ranks: Uint32Array;
  private readonly keys: Float64Array;
  /** The start, end and depth of each range whose keys are loaded and which is still to be sorted. */
  private readonly pending: number[] = [];

  constructor(
    private readonly rows: Uint32Array,
    { names, nameStarts, nameLengths }: NameColumn,
  ) {
    this.view = viewOf(names);
    this.starts = nameStarts;
    this.lengths = nameLengths;
    this.ranks = new Uint32Array(nameStarts.length);
    this.keys = new Float64Array(rows.length);
  }

  sort(): Uint32Array {
    const { pending } = this;
    this.loadKeys(0, this.rows.length, 0);
    this.schedule(0, this.rows.length, 0);
    while (pending.length > 0) this.partition(pending.pop()!, pending.pop()!, pending.pop()!);
    return this.ranks;
  }

  private schedule(start: number, end: number, depth: number): void {
    if (end - start > 1) this.pending.push(depth, end, start);
    else if (end > start) this.ranks[this.rows[start]] = start;
  }

  private partition(start: number, end: number, depth: number): void {
    const { keys, rows } = this;
    // A random pivot leaves no order of names that takes quadratic time. The ranks do not depend on it.
    const pivot = keys[start + ((Math.random() * (end - start)) | 0)];
    const less = this.moveBelow(pivot, start, end);
    const greater = this.moveBelow(pivot + 1, less, end);
    this.schedule(start, less, depth);
    this.schedule(greater, end, depth);
    if (greater - less > 1 && this.lengths[rows[less]] >= depth + KEY_BYTES) {
      const next = this.sharedLength(less, greater, depth + KEY_BYTES);
      this.loadKeys(less, greater, next);
      this.schedule(less, greater, next);
    } else {
      for (let at = less; at < greater; at++) this.ranks[rows[at]] = less;
    }
  }

  /** Moves the keys below `limit` to the front, and returns where they end. It always swaps, to spare a branch. */
  private moveBelow(limit: number, start: number, end: number): number {
    const { keys, rows } = this;
    let to = start;
    for (let at = start; at < end; at++) {
      const key = keys[at];
      const row = rows[at];
      keys[at] = keys[to];
      rows[at] = rows[to];
      keys[to] = key;
      rows[to] = row;
      to += +(key < limit);
    }
    return to;
  }

  /** Returns the length of the prefix that the names in a range share, compared in whole words from `depth`. */
  private sharedLength(start: number, end: number, depth: number): number {
    const { view, rows, starts, lengths } = this;
    const first = starts[rows[start]];
    let shared = lengths[rows[start]];
    for (let at = start + 1; at < end && shared > depth; at++) {
      const other = starts[rows[at]];
      const limit = Math.min(shared, lengths[rows[at]]) - 4;
      shared = depth;
      while (shared <= limit && view.getInt32(first + shared, true) === view.getInt32(other + shared, true))
        shared += 4;
    }
    return shared;
  }

  /** A key is the next bytes of a name, padded with zeros, and then how many of them are the name's. */
  private loadKeys(start: number, end: number, depth: number): void {
    const { view, rows, keys, starts, lengths } = this;
    for (let at = start; at < end; at++) {
      const from = starts[rows[at]] + depth;
      const count = Math.min(lengths[rows[at]] - depth, KEY_BYTES);
      let key = 0;
      if (count === KEY_BYTES) key = view.getUint32(from) * 0x10000 + view.getUint16(from + 4);
      else for (let i = 0; i < KEY_BYTES; i++) key = key * 256 + (i < count ? view.getUint8(from + i) : 0);
      keys[at] = key * 8 + count;
    }
  }
}
