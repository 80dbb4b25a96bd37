import { withCapacity } from '../../collections/columns';
import { FunctionTable, type InstrProfile } from './profile';

/** A function's words: the four of its key, and where its counters and its bitmap bytes start. */
const enum Row {
  NameLow,
  NameHigh,
  HashLow,
  HashHigh,
  Counters,
  Bitmap,
  Words,
}

/** Gathers the functions of a profile that lists them one by one, as indexed and text profiles do. */
export class TableBuilder {
  count = 0;
  private rows: Int32Array;
  private counterWords: Int32Array;
  private names: Int32Array;
  private counterTotal = 0;
  private readonly bitmap: number[] = [];

  constructor(expected = 0) {
    this.rows = new Int32Array((expected + 1) * Row.Words);
    this.names = new Int32Array((expected + 1) * 2);
    this.counterWords = new Int32Array((expected + 1) * 4);
  }

  /** `nameStart` and `nameEnd` are offsets in the file, for `nameRanges`. */
  startFunction(
    nameLow: number,
    nameHigh: number,
    hashLow: number,
    hashHigh: number,
    nameStart = 0,
    nameEnd = 0,
  ): void {
    const row = this.count++;
    const at = row * Row.Words;
    if (at === this.rows.length) [this.rows, this.names] = [withCapacity(this.rows), withCapacity(this.names)];
    const { rows, names } = this;
    names[2 * row] = nameStart;
    names[2 * row + 1] = nameEnd;
    rows[at + Row.NameLow] = nameLow;
    rows[at + Row.NameHigh] = nameHigh;
    rows[at + Row.HashLow] = hashLow;
    rows[at + Row.HashHigh] = hashHigh;
    rows[at + Row.Counters] = this.counterTotal;
    rows[at + Row.Bitmap] = this.bitmap.length;
  }

  addCounter(low: number, high: number): void {
    const at = 2 * this.counterTotal++;
    if (at === this.counterWords.length) this.counterWords = withCapacity(this.counterWords);
    this.counterWords[at] = low;
    this.counterWords[at + 1] = high;
  }

  addBitmapByte(byte: number): void {
    this.bitmap.push(byte);
  }

  nameRanges(): Uint32Array {
    return new Uint32Array(this.names.buffer, 0, 2 * this.count);
  }

  finish(): Pick<InstrProfile, 'functions' | 'readCounters' | 'readBitmap'> {
    const functions = new FunctionTable(this.count, this.counterTotal, this.bitmap.length);
    // A sentinel row records where the last function ends.
    this.startFunction(0, 0, 0, 0);
    fillTable(functions, this.rows, --this.count);
    const counters = new Uint32Array(this.counterWords.buffer, 0, 2 * this.counterTotal);
    const bitmap = new Uint8Array(this.bitmap);
    return { functions, readCounters: (target) => target.set(counters), readBitmap: () => bitmap };
  }
}

function fillTable(table: FunctionTable, rows: Int32Array, count: number): void {
  const { keys, counterStarts, counterCounts, bitmapStarts, bitmapLengths } = table;
  for (let row = 0, at = 0; row < count; row++, at += Row.Words) {
    keys.add(rows[at + Row.NameLow], rows[at + Row.NameHigh], rows[at + Row.HashLow], rows[at + Row.HashHigh]);
    counterStarts[row] = rows[at + Row.Counters];
    counterCounts[row] = rows[at + Row.Words + Row.Counters] - rows[at + Row.Counters];
    bitmapStarts[row] = rows[at + Row.Bitmap];
    bitmapLengths[row] = rows[at + Row.Words + Row.Bitmap] - rows[at + Row.Bitmap];
  }
}
