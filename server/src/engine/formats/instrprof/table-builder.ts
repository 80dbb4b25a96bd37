import { withCapacity } from '../../collections/columns';
import { FunctionTable, type InstrProfile } from './profile';

/** A function's words: the four of its key, and where its counters and its bitmap bytes start. */
const enum RowField {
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
    this.rows = new Int32Array((expected + 1) * RowField.Words);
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
    const at = row * RowField.Words;
    if (at === this.rows.length) [this.rows, this.names] = [withCapacity(this.rows), withCapacity(this.names)];
    const { rows, names } = this;
    names[2 * row] = nameStart;
    names[2 * row + 1] = nameEnd;
    rows[at + RowField.NameLow] = nameLow;
    rows[at + RowField.NameHigh] = nameHigh;
    rows[at + RowField.HashLow] = hashLow;
    rows[at + RowField.HashHigh] = hashHigh;
    rows[at + RowField.Counters] = this.counterTotal;
    rows[at + RowField.Bitmap] = this.bitmap.length;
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
    // A last row, of no function, says where the one before it ends.
    this.startFunction(0, 0, 0, 0);
    fillTable(functions, this.rows, --this.count);
    const counters = new Uint32Array(this.counterWords.buffer, 0, 2 * this.counterTotal);
    const bitmap = new Uint8Array(this.bitmap);
    return { functions, readCounters: (target) => target.set(counters), readBitmap: () => bitmap };
  }
}

function fillTable(table: FunctionTable, rows: Int32Array, count: number): void {
  const { keys, counterStarts, counterCounts, bitmapStarts, bitmapLengths } = table;
  for (let row = 0, at = 0; row < count; row++, at += RowField.Words) {
    keys.add(
      rows[at + RowField.NameLow],
      rows[at + RowField.NameHigh],
      rows[at + RowField.HashLow],
      rows[at + RowField.HashHigh],
    );
    counterStarts[row] = rows[at + RowField.Counters];
    counterCounts[row] = rows[at + RowField.Words + RowField.Counters] - rows[at + RowField.Counters];
    bitmapStarts[row] = rows[at + RowField.Bitmap];
    bitmapLengths[row] = rows[at + RowField.Words + RowField.Bitmap] - rows[at + RowField.Bitmap];
  }
}
