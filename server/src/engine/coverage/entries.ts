import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import { Field, NO_REGION } from '../formats/covmap/regions';
import type { CountedFunction } from './counted-function';

/** The first line, count and name of each of some functions. */
export class FunctionEntries {
  readonly lines: number[] = [];
  readonly counts: Count[] = [];
  readonly nameBytes: Buffer[] = [];
  readonly nameStarts: number[] = [];
  readonly nameEnds: number[] = [];

  add(line: number, count: Count, nameBytes: Buffer, nameStart: number, nameEnd: number): void {
    this.lines.push(line);
    this.counts.push(count);
    this.nameBytes.push(nameBytes);
    this.nameStarts.push(nameStart);
    this.nameEnds.push(nameEnd);
  }

  addNamed(counted: CountedFunction, count: Count, name: ByteString): void {
    this.add(firstLineOf(counted), count, Buffer.from(name, 'latin1'), 0, name.length);
  }
}

export function firstLineOf({ layout }: CountedFunction): number {
  const first = layout.firstOf(0);
  return first === NO_REGION ? 0 : layout.field(first, Field.StartLine);
}
