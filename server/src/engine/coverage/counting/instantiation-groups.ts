import { type Count, multiplyCounts } from '../../formats/count';
import type { FunctionRows } from '../../formats/covmap/rows';
import { NO_ROW } from '../../formats/instrprof/function-keys';
import { NO_RECORD, type ProfileLookup } from '../../profiles/lookup';
import type { CountedFunction } from './counted-function';

/**
 * Receives a group of `size` functions with the same regions. Their counts are multiples of those of `counted`, and add
 * up to `weight` times those. The visitor must not keep `counted`, because its regions may be overwritten.
 */
export type GroupVisitor = (counted: CountedFunction, size: number, weight: number) => void;

const MAX_COMPARISONS = 8;
/** This limit keeps the sum of a group's 32-bit counters exact. */
const MAX_GROUP_SIZE = 1 << 20;

export function weighted(count: Count, weight: number): Count {
  return weight === 1 ? count : multiplyCounts(count, weight);
}

/**
 * Sorts a binary's functions into groups that need counting only once. Most of a C++ program is instantiations that
 * share their regions and have one counter, or that have equal counters.
 */
export class InstantiationGroups {
  /** The leader of each row, which is the first row of its group, or `NO_ROW` if the row was not added. */
  readonly leaders: Int32Array;
  /** The value of a function's only counter, or else 0. A group of such functions is counted as if it were 1. */
  readonly scales: Uint32Array;
  /** The profile's record that has all of a function's data, or `NO_RECORD`. */
  readonly records: Int32Array;
  /** The number of rows in each group, by leader. */
  readonly sizes: Int32Array;
  /** The first row of each layout, or `NO_ROW`. */
  readonly firsts: Int32Array;
  /** Each layout's leaders form a linked list, which starts at `latest[layout]` and follows `previous`. */
  readonly latest: Int32Array;
  readonly previous: Int32Array;
  private readonly weights: Float64Array;
  private readonly layoutOf: Int32Array;

  constructor(
    { keys: { count }, layouts, layoutOf }: FunctionRows,
    private readonly profile: ProfileLookup,
  ) {
    this.layoutOf = layoutOf;
    this.leaders = new Int32Array(count).fill(NO_ROW);
    this.scales = new Uint32Array(count);
    this.sizes = new Int32Array(count);
    this.weights = new Float64Array(count);
    this.firsts = new Int32Array(layouts.count).fill(NO_ROW);
    this.latest = new Int32Array(layouts.count).fill(NO_ROW);
    this.previous = new Int32Array(count);
    this.records = new Int32Array(count);
  }

  add(row: number, record: number): void {
    const layout = this.layoutOf[row];
    const latest = this.latest[layout];
    const scale = record === NO_RECORD ? 0 : this.profile.singleCounter(record);
    let leader = record === NO_RECORD ? NO_ROW : this.findLeader(latest, record, scale > 0);
    if (leader === NO_ROW) {
      if (latest === NO_ROW) this.firsts[layout] = row;
      this.previous[row] = latest;
      this.latest[layout] = leader = row;
    }
    this.records[row] = record;
    this.scales[row] = scale;
    this.leaders[row] = leader;
    this.sizes[leader]++;
    this.weights[leader] += scale || 1;
  }

  weightOf(leader: number): number {
    // V8 treats any value read from a Float64Array as a float, and one float makes every count slow.
    return Math.trunc(this.weights[leader]);
  }

  private findLeader(latest: number, record: number, isScaled: boolean): number {
    for (let leader = latest, left = MAX_COMPARISONS; leader !== NO_ROW && left > 0; left--) {
      const other = this.records[leader];
      const isMatch =
        this.scales[leader] > 0 ? isScaled : other !== NO_RECORD && this.profile.hasSameData(record, other);
      if (isMatch && this.sizes[leader] < MAX_GROUP_SIZE) return leader;
      leader = this.previous[leader];
    }
    return NO_ROW;
  }
}
