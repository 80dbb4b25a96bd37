import { type Cursor, hex } from '../../bytes';
import { partitionPoint } from '../../collections/sorted';

/** A range of a section that one module supplied. */
export interface SectionContribution {
  readonly segment: number;
  readonly offset: number;
  readonly size: number;
  readonly characteristics: number;
  readonly module: number;
  readonly dataCrc: number;
  readonly relocationCrc: number;
  /** The section's number in the object, which only the second version of the list has. */
  readonly coffSection?: number;
}

const CONTRIBUTIONS_V60 = 0xeffe0000 + 19970605;
const CONTRIBUTIONS_V2 = 0xeffe0000 + 20140516;
export const CONTRIBUTION_SIZE = 28;
const VERSION_SIZE = 4;

export class SectionContributions {
  readonly count: number;
  private readonly entrySize: number;
  private sorted: Uint32Array | undefined;

  constructor(private readonly cursor: Cursor) {
    const version = cursor.atEnd ? CONTRIBUTIONS_V60 : cursor.u32();
    if (version !== CONTRIBUTIONS_V60 && version !== CONTRIBUTIONS_V2)
      throw cursor.seek(0).error(`unknown version ${hex(version)}`);
    this.entrySize = CONTRIBUTION_SIZE + (version === CONTRIBUTIONS_V2 ? 4 : 0);
    this.count = Math.floor(cursor.remaining / this.entrySize);
  }

  at(row: number): SectionContribution {
    const entry = readContribution(this.seek(row));
    return this.entrySize > CONTRIBUTION_SIZE ? { ...entry, coffSection: this.cursor.u32() } : entry;
  }

  find(segment: number, offset: number): SectionContribution | undefined {
    const rows = (this.sorted ??= this.sortedRows());
    const key = addressKey(segment, offset);
    const after = partitionPoint(rows.length, (at) => this.keyOf(rows[at]) <= key);
    const entry = after > 0 ? this.at(rows[after - 1]) : undefined;
    return entry?.segment === segment && offset < entry.offset + entry.size ? entry : undefined;
  }

  /** Returns the non-empty rows in address order. Linkers write them in order, so sorting is rarely needed. */
  private sortedRows(): Uint32Array {
    const rows = new Uint32Array(this.count);
    let length = 0;
    let inOrder = true;
    for (let row = 0, previous = 0; row < this.count; row++) {
      const key = this.keyOf(row);
      if (this.cursor.i32() <= 0) continue; // The size, which follows the address.
      inOrder &&= key >= previous;
      previous = key;
      rows[length++] = row;
    }
    const used = rows.subarray(0, length);
    return inOrder ? used : used.sort((a, b) => this.keyOf(a) - this.keyOf(b));
  }

  private keyOf(row: number): number {
    return addressKey(this.seek(row).u16(), this.cursor.skip(2).u32());
  }

  private seek(row: number): Cursor {
    return this.cursor.seek(VERSION_SIZE + row * this.entrySize);
  }
}

/** Packs a segment and an offset into one number that sorts in address order. */
export function addressKey(segment: number, offset: number): number {
  return segment * 2 ** 32 + offset;
}

export function splitKey(key: number): [segment: number, offset: number] {
  return [Math.floor(key / 2 ** 32), key % 2 ** 32];
}

export function readContribution(cursor: Cursor): SectionContribution {
  return {
    segment: cursor.u16(),
    offset: cursor.skip(2).i32(),
    size: cursor.i32(),
    characteristics: cursor.u32(),
    module: cursor.u16(),
    dataCrc: cursor.skip(2).u32(),
    relocationCrc: cursor.u32(),
  };
}
