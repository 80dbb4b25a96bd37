import { viewOf } from '../bytes';
import type { SymbolTable } from '../formats/symbol-table';

/** An odd number with well-mixed bits: 2^32 over the golden ratio. */
const HASH_MULTIPLIER = 0x9e3779b1;

/** Finds symbols by name, without making a string of each. C++ names can be most of a symbol table's bytes. */
export class NameIndex {
  /** For each bucket its first row, and for each row the next in its bucket. Both count from 1. */
  private readonly firsts: Uint32Array;
  private readonly nexts: Uint32Array;
  private readonly hashes: Int32Array;

  constructor(
    private readonly table: SymbolTable,
    rows: Uint32Array,
  ) {
    const { count, nameStarts, nameLengths } = table;
    const view = viewOf(table.names);
    const firsts = (this.firsts = new Uint32Array(2 ** Math.ceil(Math.log2(rows.length + 1))));
    const nexts = (this.nexts = new Uint32Array(count));
    const hashes = (this.hashes = new Int32Array(count));
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const bucket = (hashes[row] = hashOf(view, nameStarts[row], nameLengths[row])) & (firsts.length - 1);
      nexts[row] = firsts[bucket];
      firsts[bucket] = row + 1;
    }
  }

  /** Returns the rows in no particular order. */
  rowsNamed(name: string): number[] {
    const { firsts, nexts, hashes, table } = this;
    const hash = hashOf(viewOf(Buffer.from(name, 'latin1')), 0, name.length);
    const rows: number[] = [];
    for (let row = firsts[hash & (firsts.length - 1)] - 1; row >= 0; row = nexts[row] - 1) {
      if (hashes[row] === hash && table.name(row) === name) rows.push(row);
    }
    return rows;
  }
}

function hashOf(view: DataView, start: number, length: number): number {
  const end = Math.min(start + length, view.byteLength);
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(at, true), HASH_MULTIPLIER);
  for (; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ view.getUint8(at), HASH_MULTIPLIER);
  return hash ^ (hash >>> 15);
}
