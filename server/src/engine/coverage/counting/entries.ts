import type { ByteString } from '../../bytes';
import type { Count } from '../../formats/count';
import { type FunctionRegions, NO_REGION, RegionField } from '../../formats/covmap/regions';

/** A profile starts with its header, so no name starts at offset 0. */
export const NAME_IN_MAP = 0;

/** Returns the entries of the functions defined in a file, without macro expansions. */
export type EntriesByFile = (path: ByteString) => FunctionEntries;

/** The first line, execution count and name of each function in a list, as columns. */
export class FunctionEntries {
  length = 0;
  readonly lines: number[];
  readonly counts: Count[];
  /** The offset of each name in `nameBytes`, or `NAME_IN_MAP` if the name is in `otherNames`. */
  readonly nameStarts: Int32Array;
  readonly nameEnds: Int32Array;
  readonly otherNames = new Map<number, ByteString>();

  constructor(
    capacity: number,
    readonly nameBytes: DataView = new DataView(new ArrayBuffer(0)),
  ) {
    this.lines = new Array<number>(capacity);
    this.counts = new Array<Count>(capacity);
    this.nameStarts = new Int32Array(capacity);
    this.nameEnds = new Int32Array(capacity);
  }

  /** Returns the new entry's index, at which the caller stores its name. */
  add(line: number, count: Count): number {
    this.lines[this.length] = line;
    this.counts[this.length] = count;
    return this.length++;
  }
}

export function firstLineOf(layout: FunctionRegions): number {
  const first = layout.firstOf(0);
  return first === NO_REGION ? 0 : layout.field(first, RegionField.StartLine);
}
