import { InputError } from '../bytes';
import { type Count, largestOf } from '../formats/count';
import { Variant } from '../formats/instrprof/profile';
import type { FunctionRecord, RecordSet } from '../formats/instrprof/record';
import { VALUE_KINDS } from '../formats/instrprof/values';
import { haveSameSites, pairValues } from './record-sum';

/** One figure for the edge counters, then one for each `ValueKind`. */
export type CountsByKind = number[];
export const EDGES = 0;

/** A number of the test profile's functions, and their share of its counts, from 0 to 1. */
export interface OverlapTally {
  entries: number;
  readonly shares: CountsByKind;
}

export interface Overlap {
  readonly baseSums: CountsByKind;
  readonly testSums: CountsByKind;
  readonly matched: OverlapTally;
  /** Functions whose control flow differs between the profiles. */
  readonly mismatched: OverlapTally;
  readonly onlyInTest: OverlapTally;
}

export interface FunctionOverlap extends Overlap {
  readonly base: FunctionRecord;
  readonly test: FunctionRecord;
  readonly largestCount: Count;
}

/** Measures how similar two profiles are, as the sum over all counters of the smaller of the two shares. */
export function overlapOf(
  base: readonly FunctionRecord[],
  test: readonly FunctionRecord[],
): Overlap & { functions: FunctionOverlap[] } {
  const whole = emptyOverlap(base, test);
  const functions: FunctionOverlap[] = [];
  const baseNames = new Set(base.map(({ nameHash }) => nameHash));
  const baseRecords = new Map(base.map((record) => [keyOf(record), record]));
  for (const record of test) {
    const sums = sumsOf([record]);
    const partner = baseRecords.get(keyOf(record));
    if (!baseNames.has(record.nameHash)) {
      addShares(whole.onlyInTest, sums, whole.testSums);
    } else if (sums[EDGES] === 0) {
      whole.matched.entries++;
    } else if (partner?.counters.length !== record.counters.length || !haveSameSites(partner.values, record.values)) {
      addShares(whole.mismatched, sums, whole.testSums);
    } else {
      const own = emptyOverlap([partner], [record]);
      whole.matched.entries++;
      own.matched.entries = record.counters.length;
      score(whole, partner, record);
      score(own, partner, record);
      functions.push({ ...own, base: partner, test: record, largestCount: largestOf(record.counters) });
    }
  }
  return { ...whole, functions };
}

export function checkComparable(base: RecordSet, test: RecordSet, file: string): void {
  if ((base.variant ^ test.variant) & Variant.IrLevel) {
    throw new InputError({ file }, 'a front-end profile cannot be compared with an IR-level one');
  }
}

export function keyOf({ nameHash, hash }: FunctionRecord): string {
  return `${nameHash} ${hash}`;
}

export function sumsOf(records: readonly FunctionRecord[]): CountsByKind {
  const sums = zeroCounts();
  for (const { counters, values } of records) {
    for (const count of counters) sums[EDGES] += Number(count);
    values?.forEach((sites, kind) => {
      for (const { count } of sites.flat()) sums[1 + kind] += Number(count);
    });
  }
  return sums;
}

function zeroCounts(): CountsByKind {
  return [0, ...VALUE_KINDS.map(() => 0)];
}

function emptyOverlap(base: readonly FunctionRecord[], test: readonly FunctionRecord[]): Overlap {
  const tally = (): OverlapTally => ({ entries: 0, shares: zeroCounts() });
  return { baseSums: sumsOf(base), testSums: sumsOf(test), matched: tally(), mismatched: tally(), onlyInTest: tally() };
}

function addShares(tally: OverlapTally, sums: CountsByKind, totals: CountsByKind): void {
  tally.entries++;
  sums.forEach((sum, i) => (tally.shares[i] += totals[i] === 0 ? 0 : sum / totals[i]));
}

function score({ baseSums, testSums, matched }: Overlap, base: FunctionRecord, test: FunctionRecord): void {
  const add = (index: number, a: Count, b: Count): void => {
    if (a > 0 && b > 0) matched.shares[index] += Math.min(Number(a) / baseSums[index], Number(b) / testSums[index]);
  };
  base.counters.forEach((count, i) => add(EDGES, count, test.counters[i]));
  base.values?.forEach((sites, kind) =>
    sites.forEach((site, i) => {
      for (const [a, b] of pairValues(site, test.values![kind][i])) add(1 + kind, a?.count ?? 0, b?.count ?? 0);
    }),
  );
}
