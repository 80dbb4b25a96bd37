import { SymbolFlag, type SymbolTable } from '../formats/symbol-table';
import { introsort, type Precedes } from './introsort';

export type SymbolOrder = 'name' | 'address' | 'size' | 'file';

/** Where each row's name is. A table is one; so are its names with their versions added. */
export type NameColumn = Pick<SymbolTable, 'names' | 'nameStarts' | 'nameLengths'>;

/** What the keys are read from. */
export interface SortColumns {
  readonly table: SymbolTable;
  readonly names: NameColumn;
  readonly sizes: BigUint64Array;
}

/** The most bytes that a double holds exactly beside a count of them. */
const KEY_BYTES = 6;

/** Sorts `rows` in place. Ties go by the other two keys. */
export function sortSymbols(rows: Uint32Array, columns: SortColumns, order: SymbolOrder, reverse: boolean): void {
  if (order === 'file') return;
  const { addresses, flags } = columns.table;
  const { sizes } = columns;
  const ranks = rankNames(rows.slice(), columns.names);
  const byName = (a: number, b: number): number => ranks[a] - ranks[b];
  const byAddress = (a: number, b: number): number => compare(addresses[a], addresses[b]);
  const bySize = (a: number, b: number): number => compare(sizes[a], sizes[b]);
  const undefinedFirst = (a: number, b: number): number =>
    (flags[b] & SymbolFlag.Undefined) - (flags[a] & SymbolFlag.Undefined);
  const precedes: Precedes = {
    name: (a: number, b: number) => (byName(a, b) || bySize(a, b) || byAddress(a, b)) < 0,
    address: (a: number, b: number) => (undefinedFirst(a, b) || byAddress(a, b) || byName(a, b) || bySize(a, b)) < 0,
    size: (a: number, b: number) => (bySize(a, b) || byName(a, b) || byAddress(a, b)) < 0,
  }[order];
  introsort(rows, reverse ? (a, b) => precedes(b, a) : precedes);
}

/**
 * Sorts `rows` by the bytes of their names, and returns for each row the first position that has its name. Mangled
 * names share long prefixes, so this is a three-way radix quicksort, which does not read a shared prefix again.
 */
function rankNames(rows: Uint32Array, column: NameColumn): Uint32Array {
  const ranks = new Uint32Array(column.nameStarts.length);
  const keys = new Float64Array(rows.length);
  loadKeys(keys, rows, 0, rows.length, 0, column);
  const pending = [0, rows.length, 0];
  while (pending.length > 0) {
    const depth = pending.pop()!;
    const end = pending.pop()!;
    const start = pending.pop()!;
    if (end - start < 2) {
      if (end > start) ranks[rows[start]] = start;
      continue;
    }
    // A random pivot leaves no order of names that takes quadratic time. The result does not depend on it.
    const pivot = keys[start + Math.floor(Math.random() * (end - start))];
    let less = start;
    let greater = end;
    for (let at = start; at < greater;) {
      if (keys[at] < pivot) swap(keys, rows, at++, less++);
      else if (keys[at] > pivot) swap(keys, rows, at, --greater);
      else at++;
    }
    if (less > start) pending.push(start, less, depth);
    if (end > greater) pending.push(greater, end, depth);
    if (greater - less > 1 && column.nameLengths[rows[less]] >= depth + KEY_BYTES) {
      loadKeys(keys, rows, less, greater, depth + KEY_BYTES, column);
      pending.push(less, greater, depth + KEY_BYTES);
    } else {
      for (let at = less; at < greater; at++) ranks[rows[at]] = less;
    }
  }
  return ranks;
}

/** A key is the next bytes of a name, padded with zeros, and then how many of them are the name's. */
function loadKeys(
  keys: Float64Array,
  rows: Uint32Array,
  start: number,
  end: number,
  depth: number,
  column: NameColumn,
): void {
  const { names, nameStarts, nameLengths } = column;
  for (let at = start; at < end; at++) {
    const from = nameStarts[rows[at]] + depth;
    const count = Math.min(nameLengths[rows[at]] - depth, KEY_BYTES);
    let key = 0;
    for (let i = 0; i < KEY_BYTES; i++) key = key * 256 + (i < count ? names[from + i] : 0);
    keys[at] = key * 8 + count;
  }
}

function swap(keys: Float64Array, rows: Uint32Array, a: number, b: number): void {
  const key = keys[a];
  keys[a] = keys[b];
  keys[b] = key;
  const row = rows[a];
  rows[a] = rows[b];
  rows[b] = row;
}

function compare(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
