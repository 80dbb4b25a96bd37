import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import { Field, NO_REGION } from '../formats/covmap/regions';
import type { CountedFunction } from './counted-function';

/** The first line, count and name of each of some functions. */
export class FunctionEntries {
  length = 0;
  readonly lines: Int32Array;
  readonly counts: Count[];
  /** Where each name starts and ends in `nameBytes`. Both are 0 for one of `otherNames`. */
  readonly nameRanges: Uint32Array;
  readonly otherNames = new Map<number, ByteString>();

  constructor(
    capacity: number,
    readonly nameBytes: Buffer = Buffer.alloc(0),
  ) {
    this.lines = new Int32Array(capacity);
    this.counts = new Array<Count>(capacity);
    this.nameRanges = new Uint32Array(2 * capacity);
  }

  /** Returns its index, under which the caller gives it a name. */
  add(line: number, count: Count): number {
    this.lines[this.length] = line;
    this.counts[this.length] = count;
    return this.length++;
  }
}

export function firstLineOf({ layout }: CountedFunction): number {
  const first = layout.firstOf(0);
  return first === NO_REGION ? 0 : layout.field(first, Field.StartLine);
}
