import { FunctionTable, type InstrProfile } from './profile';

const FIELDS = 6;

/** Gathers the functions of a profile that lists them one by one, as indexed and text profiles do. */
export class TableBuilder {
  /** Per function: the four words of its key, and where its counters and its bitmap bytes start. */
  private readonly rows: number[] = [];
  private readonly counterWords: number[] = [];
  private readonly bitmap: number[] = [];

  startFunction(nameLow: number, nameHigh: number, hashLow: number, hashHigh: number): void {
    this.rows.push(nameLow, nameHigh, hashLow, hashHigh, this.counterWords.length / 2, this.bitmap.length);
  }

  addCounter(low: number, high: number): void {
    this.counterWords.push(low, high);
  }

  addBitmapByte(byte: number): void {
    this.bitmap.push(byte);
  }

  finish(): Pick<InstrProfile, 'functions' | 'readCounters' | 'readBitmap'> {
    const { rows } = this;
    const functions = new FunctionTable(rows.length / FIELDS, this.counterWords.length / 2, this.bitmap.length);
    for (let at = 0; at < rows.length; at += FIELDS) {
      const row = functions.keys.add(rows[at], rows[at + 1], rows[at + 2], rows[at + 3]);
      const isLast = at + FIELDS === rows.length;
      functions.counterStarts[row] = rows[at + 4];
      functions.counterCounts[row] = (isLast ? functions.counterTotal : rows[at + FIELDS + 4]) - rows[at + 4];
      functions.bitmapStarts[row] = rows[at + 5];
      functions.bitmapLengths[row] = (isLast ? functions.bitmapTotal : rows[at + FIELDS + 5]) - rows[at + 5];
    }
    const counters = new Uint32Array(this.counterWords);
    const bitmap = new Uint8Array(this.bitmap);
    return { functions, readCounters: (target) => target.set(counters), readBitmap: () => bitmap };
  }
}
