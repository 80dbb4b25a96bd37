import type { Cursor } from '../../bytes';
import { FunctionKeys, NO_ROW } from '../instrprof/function-keys';
import { RegionLayouts } from './layouts';

const enum RecordState {
  Absent,
  Placeholder,
  Real,
}

/** The functions of a mapping, with one row for each name. */
export class FunctionRows {
  readonly keys: FunctionKeys;
  readonly layouts: RegionLayouts;
  readonly layoutOf: Int32Array;
  /** The number of rows that use each layout. */
  readonly uses: Int32Array;
  private readonly states: Uint8Array;
  private chains: { first: Int32Array; next: Int32Array } | undefined;

  /** `cursor` is over the section that holds the regions. */
  constructor(cursor: Cursor, capacity: number) {
    this.keys = new FunctionKeys(capacity);
    this.layouts = new RegionLayouts(cursor, capacity);
    this.layoutOf = new Int32Array(capacity);
    this.states = new Uint8Array(capacity);
    this.uses = new Int32Array(capacity);
  }

  /** Adds a record. The first record with a name wins, unless it is a placeholder and a later one is not. */
  add(nameLow: number, nameHigh: number, hashLow: number, hashHigh: number, layout: number): void {
    const { states, layoutOf, uses } = this;
    const isPlaceholder = (hashLow | hashHigh) === 0 && this.layouts.isEmpty(layout);
    const state = isPlaceholder ? RecordState.Placeholder : RecordState.Real;
    const row = this.keys.findOrAddName(nameLow, nameHigh);
    const before: RecordState = states[row];
    if (state <= before) return;
    uses[layoutOf[row]] -= before === RecordState.Placeholder ? 1 : 0;
    uses[layout]++;
    layoutOf[row] = layout;
    states[row] = state;
    this.keys.setHash(row, hashLow, hashHigh);
  }

  /** Whether the row is LLVM's dummy record for an unused function, which has a single region that never ran. */
  isPlaceholder(row: number): boolean {
    const state: RecordState = this.states[row];
    return state === RecordState.Placeholder;
  }

  /** The rows that have one of these layouts, in order. */
  withLayouts(layouts: readonly number[]): Int32Array {
    const { first, next } = (this.chains ??= this.chainRows());
    let count = 0;
    for (let i = 0; i < layouts.length; i++) count += this.uses[layouts[i]];
    const rows = new Int32Array(count);
    for (let i = 0, at = 0; i < layouts.length; i++) {
      for (let row = first[layouts[i]]; row !== NO_ROW; row = next[row]) rows[at++] = row;
    }
    return rows.sort();
  }

  private chainRows(): { first: Int32Array; next: Int32Array } {
    const { layoutOf } = this;
    const first = new Int32Array(this.layouts.count).fill(NO_ROW);
    const next = new Int32Array(this.keys.count);
    for (let row = next.length - 1; row >= 0; row--) {
      next[row] = first[layoutOf[row]];
      first[layoutOf[row]] = row;
    }
    return { first, next };
  }
}
