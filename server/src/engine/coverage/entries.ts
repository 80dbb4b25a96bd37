import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import { Field, NO_REGION } from '../formats/covmap/regions';
import type { CountedFunction } from './counted-function';

/** The first line, count and name of each of some functions. */
export class FunctionEntries {
  length = 0;
  readonly lines: Int32Array;
  readonly counts: Count[];
  readonly nameBytes: Buffer[];
  readonly nameStarts: Uint32Array;
  readonly nameEnds: Uint32Array;

  constructor(capacity: number) {
    this.lines = new Int32Array(capacity);
    this.counts = new Array<Count>(capacity);
    this.nameBytes = new Array<Buffer>(capacity);
    this.nameStarts = new Uint32Array(capacity);
    this.nameEnds = new Uint32Array(capacity);
  }

  add(line: number, count: Count, nameBytes: Buffer, nameStart: number, nameEnd: number): void {
    const index = this.length++;
    this.lines[index] = line;
    this.counts[index] = count;
    this.nameBytes[index] = nameBytes;
    this.nameStarts[index] = nameStart;
    this.nameEnds[index] = nameEnd;
  }

  addNamed(counted: CountedFunction, count: Count, name: ByteString): void {
    this.add(firstLineOf(counted), count, Buffer.from(name, 'latin1'), 0, name.length);
  }
}

export function firstLineOf({ layout }: CountedFunction): number {
  const first = layout.firstOf(0);
  return first === NO_REGION ? 0 : layout.field(first, Field.StartLine);
}
