import { addCounts, byLargest, type Count } from './count';

/** Cutoffs are parts per million of the total count. */
export const CUTOFF_SCALE = 1_000_000;
export const HOT_CUTOFF = 990_000;
export const COLD_CUTOFF = 999_999;
const DEFAULT_CUTOFFS: readonly number[] = [
  10_000, 100_000, 200_000, 300_000, 400_000, 500_000, 600_000, 700_000, 800_000, 900_000, 950_000, 990_000, 999_000,
  999_900, 999_990, 999_999,
];

/** The hottest `blocks` blocks, each with a count of at least `minCount`, make up `cutoff` of the total. */
export interface Percentile {
  readonly cutoff: number;
  readonly minCount: Count;
  readonly blocks: number;
}

/** The distribution of a profile's counts, from which the compiler decides what is hot. */
export class ProfileSummary {
  functions = 0;
  blocks = 0;
  total: Count = 0;
  maxCount: Count = 0;
  maxFunctionCount: Count = 0;
  maxInternalCount: Count = 0;
  private readonly frequencies = new Map<Count, number>();

  addFunction(entryCount: Count): void {
    this.functions++;
    if (entryCount > this.maxFunctionCount) this.maxFunctionCount = entryCount;
  }

  addBlock(count: Count): void {
    this.blocks++;
    if (count === 0) return;
    this.total = addCounts(this.total, count);
    if (count > this.maxCount) this.maxCount = count;
    this.frequencies.set(count, (this.frequencies.get(count) ?? 0) + 1);
  }

  /** Adds an instrumented function, whose first counter is taken as its entry count. */
  addCounters(counters: readonly Count[]): void {
    this.addFunction(counters[0] ?? 0);
    for (let i = 0; i < counters.length; i++) {
      this.addBlock(counters[i]);
      if (i > 0 && counters[i] > this.maxInternalCount) this.maxInternalCount = counters[i];
    }
  }

  percentiles(cutoffs: readonly number[] = DEFAULT_CUTOFFS): Percentile[] {
    const hottestFirst = [...this.frequencies].sort(([a], [b]) => byLargest(a, b));
    let taken = 0;
    let sum = 0n;
    let blocks = 0;
    return cutoffs
      .toSorted((a, b) => a - b)
      .map((cutoff) => {
        const wanted = (BigInt(this.total) * BigInt(cutoff)) / BigInt(CUTOFF_SCALE);
        while (sum < wanted && taken < hottestFirst.length) {
          const [count, frequency] = hottestFirst[taken++];
          sum += BigInt(count) * BigInt(frequency);
          blocks += frequency;
        }
        return { cutoff, minCount: taken === 0 ? 0 : hottestFirst[taken - 1][0], blocks };
      });
  }

  /** Rounds the cutoff up to one that profiles record, as the compiler does. It must be below `CUTOFF_SCALE`. */
  recordedThreshold(cutoff: number): Count {
    return this.threshold(DEFAULT_CUTOFFS.find((recorded) => recorded >= cutoff)!);
  }

  threshold(cutoff: number): Count {
    return this.percentiles([cutoff])[0].minCount;
  }
}
