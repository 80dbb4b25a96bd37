import { type Cursor, rangesEqual } from '../../bytes';
import { mixWord } from '../../collections/word-hash';
import { CounterTag } from './regions';

/** A longer record is seldom repeated, so it is not worth comparing. */
const MAX_COMPARED_SIZE = 1024;

const enum Emptiness {
  Unknown,
  Empty,
  NotEmpty,
}

/**
 * A layout is a distinct list of regions in a mapping, still encoded. A template's instantiations mostly share one
 * layout. Missing a duplicate is harmless, and only costs decoding it again.
 */
export class RegionLayouts {
  count = 0;
  /** The translation unit whose file names each layout refers to. */
  readonly units: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly emptiness: Uint8Array;
  /** A hash table that holds the most recent layout with each hash. */
  private readonly slots: Int32Array;
  private readonly hashShift: number;

  constructor(
    readonly cursor: Cursor,
    capacity: number,
  ) {
    this.units = new Int32Array(capacity);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
    this.emptiness = new Uint8Array(capacity);
    this.hashShift = Math.clz32((capacity >> 1) | 1);
    this.slots = new Int32Array(1 << (32 - this.hashShift));
  }

  /** Returns the layout with the cursor's bytes from `start` to `end`, adding it if it is new. */
  intern(unit: number, start: number, end: number): number {
    const { units, starts, ends, slots } = this;
    const { view } = this.cursor;
    // The hash is over 32-bit words, of which the last may overlap the one before it.
    const last = end - start - 4;
    if (last >= 0 && last <= MAX_COMPARED_SIZE) {
      let hash = mixWord(unit, view.getInt32(start + last));
      for (let i = 0; i < last; i += 4) hash = mixWord(hash, view.getInt32(start + i));
      const slot = hash >>> this.hashShift;
      const other = slots[slot];
      const isOfSameSize = units[other] === unit && ends[other] - starts[other] === end - start;
      if (isOfSameSize && rangesEqual(view, start, starts[other], end - start)) return other;
      slots[slot] = this.count;
    }
    const layout = this.count++;
    units[layout] = unit;
    starts[layout] = start;
    ends[layout] = end;
    return layout;
  }

  /** Whether the layout is a single region with a zero counter. */
  isEmpty(layout: number): boolean {
    const known: Emptiness = (this.emptiness[layout] ||= this.readEmptiness(layout));
    return known === Emptiness.Empty;
  }

  private readEmptiness(layout: number): Emptiness {
    const cursor = this.cursor.seek(this.starts[layout]);
    if (cursor.uleb() !== 1) return Emptiness.NotEmpty;
    cursor.uleb();
    const expressions = cursor.uleb();
    const isEmpty = expressions === 0 && cursor.uleb() === 1 && (cursor.uleb() & CounterTag.Mask) === 0;
    return isEmpty ? Emptiness.Empty : Emptiness.NotEmpty;
  }
}
