import type { ByteString } from '../bytes';
import type { FunctionRecord } from '../formats/instrprof/record';
import { EDGES, keyOf, sumsOf } from './overlap';

export interface FunctionDifference {
  readonly name: ByteString;
  /** The function's part of each profile's counts, from 0 to 1. */
  readonly baseShare: number;
  readonly testShare: number;
  /** The overlap lost in this function. The losses of all functions add up to 1 minus the overlap. */
  readonly loss: number;
  readonly state: 'both' | 'changed' | 'added' | 'removed';
}

/** Returns the functions that ran in either profile, with the largest difference first. */
export function differencesOf(base: readonly FunctionRecord[], test: readonly FunctionRecord[]): FunctionDifference[] {
  const [baseTotal, testTotal] = [base, test].map((records) => sumsOf(records)[EDGES] || 1);
  const pairs = new Map<string, { before?: FunctionRecord; after?: FunctionRecord }>(
    base.map((before) => [keyOf(before), { before }]),
  );
  const unpaired = new Map(base.map((record) => [record.nameHash, keyOf(record)]));
  const testKeys = new Set(test.map(keyOf));
  for (const after of test) {
    const baseKey = unpaired.get(after.nameHash);
    const isChanged = !pairs.has(keyOf(after)) && baseKey !== undefined && !testKeys.has(baseKey);
    if (isChanged) unpaired.delete(after.nameHash);
    const key = isChanged ? baseKey : keyOf(after);
    pairs.set(key, { ...pairs.get(key), after });
  }
  const differences = [...pairs.values()].map(({ before, after }): FunctionDifference => {
    const baseShare = before ? sumsOf([before])[EDGES] / baseTotal : 0;
    const testShare = after ? sumsOf([after])[EDGES] / testTotal : 0;
    const common = { name: (before ?? after)!.name, baseShare, testShare, loss: (baseShare + testShare) / 2 };
    if (!before || !after) return { ...common, state: before ? 'removed' : 'added' };
    if (before.hash !== after.hash || before.counters.length !== after.counters.length)
      return { ...common, state: 'changed' };
    const gaps = before.counters.map((count, i) =>
      Math.abs(Number(count) / baseTotal - Number(after.counters[i]) / testTotal),
    );
    return { ...common, state: 'both', loss: gaps.reduce((sum, gap) => sum + gap, 0) / 2 };
  });
  return differences.filter(({ baseShare, testShare }) => baseShare + testShare > 0).sort((a, b) => b.loss - a.loss);
}
