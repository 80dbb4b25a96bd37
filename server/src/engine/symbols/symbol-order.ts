import { compareHalves, halvesOf } from '../bytes';
import { SymbolFlag, type SymbolTable } from '../formats/symbol-table';
import { introsort } from '../collections/introsort';
import { type NameColumn, sortByName } from './name-order';

export type SymbolOrder = 'name' | 'address' | 'size' | 'file';

export interface SortColumns {
  readonly table: SymbolTable;
  readonly names: NameColumn;
  readonly sizes: BigUint64Array;
}

type Compare = (a: number, b: number) => number;

/** Sorts `rows` in place. Ties go by the other two keys. */
export function sortSymbols(rows: Uint32Array, columns: SortColumns, order: SymbolOrder, reverse: boolean): void {
  if (order === 'file') return;
  const byNames = rows.slice();
  const ranks = sortByName(byNames, columns.names);
  const compare = comparison(order, ranks, columns);
  if (order === 'name' && sortEqualNames(byNames, ranks, compare)) rows.set(reverse ? byNames.reverse() : byNames);
  else introsort(rows, reverse ? (a, b) => compare(b, a) < 0 : (a, b) => compare(a, b) < 0);
}

function comparison(order: SymbolOrder, ranks: Uint32Array, { table, sizes }: SortColumns): Compare {
  const { flags } = table;
  const addressHalves = halvesOf(table.addresses);
  const sizeHalves = halvesOf(sizes);
  const name: Compare = (a, b) => ranks[a] - ranks[b];
  const address: Compare = (a, b) => compareHalves(addressHalves, a, b);
  const size: Compare = (a, b) => compareHalves(sizeHalves, a, b);
  const undefinedFirst: Compare = (a, b) => (flags[b] & SymbolFlag.Undefined) - (flags[a] & SymbolFlag.Undefined);
  if (order === 'address') return (a, b) => undefinedFirst(a, b) || address(a, b) || name(a, b) || size(a, b);
  if (order === 'size') return (a, b) => size(a, b) || name(a, b) || address(a, b);
  return (a, b) => name(a, b) || size(a, b) || address(a, b);
}

/** Sorts each run of equal names. Returns false if two rows tie on every key, since only a full sort orders those. */
function sortEqualNames(rows: Uint32Array, ranks: Uint32Array, compare: Compare): boolean {
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && ranks[rows[end]] === start) end++;
    if (end - start > 1) rows.subarray(start, end).sort(compare);
    for (let at = start + 1; at < end; at++) if (compare(rows[at - 1], rows[at]) === 0) return false;
  }
  return true;
}
