import { multiplyCounts, type Count } from '../formats/count';
import { NO_ROW } from '../formats/instrprof/function-keys';
import type { ProfileSum } from '../profiles/profile-sum';
import type { CountedFunction } from './counted-function';

/** Functions with the same regions, whose counts are each a multiple of those of `counted`. */
export interface Alike {
  readonly counted: CountedFunction;
  /** How many functions there are. */
  readonly size: number;
  /** Their counts add up to this many times those of `counted`. */
  readonly weight: number;
}

const MOST_COMPARED = 8;
/** Keeps a weight exact. */
const LARGEST_GROUP = 1 << 20;

export function alone(counted: CountedFunction): Alike {
  return { counted, size: 1, weight: 1 };
}

export function weighted(count: Count, weight: number): Count {
  return weight === 1 ? count : multiplyCounts(count, weight);
}

/**
 * Sorts a binary's functions into groups that need counting only once. Most of a C++ program is instantiations that
 * share their regions and have one counter, or that have equal counters.
 */
export class AlikeRows {
  /** The first row of each row's group, or `NO_ROW` for one that was not added. */
  readonly leaders: Int32Array;
  /** For a function with one counter, that counter: its group is counted as if it were 1. Otherwise 0. */
  readonly scales: Uint32Array;
  /** The row of the profile that has all of a function's data, or `NO_ROW`. */
  readonly records: Int32Array;
  /** By leader. */
  readonly sizes: Int32Array;
  private readonly weights: Float64Array;
  /** By the mapping's twin, its latest leader; and by leader, the one before it. */
  private readonly latest: Int32Array;
  private readonly previous: Int32Array;

  /** `twins` are those of the binary's mapping. */
  constructor(private readonly twins: Int32Array) {
    const count = twins.length;
    this.leaders = new Int32Array(count).fill(NO_ROW);
    this.scales = new Uint32Array(count);
    this.sizes = new Int32Array(count);
    this.weights = new Float64Array(count);
    this.latest = new Int32Array(count).fill(NO_ROW);
    this.previous = new Int32Array(count);
    this.records = new Int32Array(count).fill(NO_ROW);
  }

  addAlone(row: number): void {
    this.join(row, row);
  }

  /** Every call passes the same `sum`. */
  add(row: number, sum: ProfileSum, record: number): void {
    const { scales, records } = this;
    records[row] = record;
    const scale = (scales[row] = sum.loneCounter(record));
    const twin = this.twins[row];
    let leader = this.latest[twin];
    for (let left = MOST_COMPARED; leader !== NO_ROW && left > 0; leader = this.previous[leader], left--) {
      const isAlike = scale > 0 ? scales[leader] > 0 : scales[leader] === 0 && sum.hasSameData(record, records[leader]);
      if (isAlike && this.sizes[leader] < LARGEST_GROUP) return this.join(row, leader);
    }
    this.previous[row] = this.latest[twin];
    this.latest[twin] = row;
    this.join(row, row);
  }

  weightOf(leader: number): number {
    // V8 takes whatever is read from the column for a float, and one float makes every count slow.
    return Math.trunc(this.weights[leader]);
  }

  private join(row: number, leader: number): void {
    this.leaders[row] = leader;
    this.sizes[leader]++;
    this.weights[leader] += this.scales[row] || 1;
  }
}
