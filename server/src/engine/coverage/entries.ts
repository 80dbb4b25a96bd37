import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import { Field, type FunctionRegions, NO_REGION } from '../formats/covmap/regions';

/** The first line, count and name of each of some functions. */
export class FunctionEntries {
  length = 0;
  readonly lines: number[];
  readonly counts: Count[];
  /** Where each name starts and ends in `nameBytes`. Both are 0 for one of `otherNames`. */
  readonly nameRanges: Uint32Array;
  readonly otherNames = new Map<number, ByteString>();

  constructor(
    capacity: number,
    readonly nameBytes: DataView = new DataView(new ArrayBuffer(0)),
  ) {
    this.lines = new Array<number>(capacity);
    this.counts = new Array<Count>(capacity);
    this.nameRanges = new Uint32Array(2 * capacity);
  }

  /** Returns its index, under which the caller gives it a name. */
  add(line: number, count: Count): number {
    this.lines[this.length] = line;
    this.counts[this.length] = count;
    return this.length++;
  }

  setNameRange(index: number, start: number, end: number): void {
    this.nameRanges[2 * index] = start;
    this.nameRanges[2 * index + 1] = end;
  }
}

export function firstLineOf(layout: FunctionRegions): number {
  const first = layout.firstOf(0);
  return first === NO_REGION ? 0 : layout.field(first, Field.StartLine);
}
