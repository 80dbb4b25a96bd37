import { addCounts, byLargest, type Count, MAX_COUNT } from '../formats/count';
import { type FunctionRecord, pseudoCountOf, PseudoCount } from '../formats/instrprof/record';
import {
  MAX_VALUES_PER_SITE,
  VALUE_KINDS,
  ValueKind,
  type ValueProfile,
  type ValueSite,
} from '../formats/instrprof/values';

type ValuePair = [ValueSite[number] | undefined, ValueSite[number] | undefined];

/** Adds `more` to `total`. Returns why some or all of it could not be added. */
export function addRecord(total: FunctionRecord, more: FunctionRecord): string | undefined {
  const { counters, bitmap } = total;
  if (counters.length !== more.counters.length) {
    return `function basic block count change detected (counter mismatch): ${counters.length} counters, then ${more.counters.length}`;
  }
  const pseudoCounts = [pseudoCountOf(total), pseudoCountOf(more)];
  if (pseudoCounts[0] || pseudoCounts[1]) {
    if (!pseudoCounts[0] || !pseudoCounts[1]) return 'a verdict from a sample profile cannot be added to counts';
    counters[0] = pseudoCounts.includes('Hot') ? PseudoCount.Hot : PseudoCount.Warm;
    return undefined;
  }
  for (let i = 0; i < counters.length; i++) counters[i] = addCounts(counters[i], more.counters[i]);
  if (bitmap?.length !== more.bitmap?.length) return 'function bitmap size change detected (bitmap size mismatch)';
  total.bitmap = bitmap?.map((byte, i) => byte | more.bitmap![i]);
  if (total.values) total.values = addValues(total.values, more.values);
  return haveSameSites(total.values, more.values)
    ? undefined
    : 'function value site count change detected (counter mismatch)';
}

/** Whether `addRecord` can add all of `b` to `a`. */
export function haveSameShape(a: FunctionRecord, b: FunctionRecord): boolean {
  return (
    a.counters.length === b.counters.length &&
    !pseudoCountOf(a) === !pseudoCountOf(b) &&
    a.bitmap?.length === b.bitmap?.length &&
    haveSameSites(a.values, b.values)
  );
}

export function scaleRecord(record: FunctionRecord, scale: (count: Count) => Count): void {
  if (pseudoCountOf(record)) return;
  record.counters = record.counters.map(scale);
  record.values = record.values?.map((sites) =>
    sites.map((site) => site.map((seen) => ({ ...seen, count: scale(seen.count) }))),
  );
}

export function isSaturated({ counters, values }: FunctionRecord): boolean {
  if (counters.includes(MAX_COUNT)) return true;
  return values?.some((sites) => sites.some((site) => site.some(({ count }) => count === MAX_COUNT))) ?? false;
}

/** The compiler makes a case of a `switch` for each size, so they must differ. Unknown call targets may repeat. */
export function repeatsMemorySize(values: ValueProfile): boolean {
  return values[ValueKind.MemorySize].some(
    (site) => site.length > 1 && new Set(site.map(({ value }) => value)).size < site.length,
  );
}

export function haveSameSites(a: ValueProfile | undefined, b: ValueProfile | undefined): boolean {
  return a === b || VALUE_KINDS.every((kind) => (a?.[kind].length ?? 0) === (b?.[kind].length ?? 0));
}

/** Adds two value profiles. If their numbers of sites differ for some kind, that kind stays as it is in `total`. */
export function addValues(total: ValueProfile, more: ValueProfile | undefined): ValueProfile {
  return total.map((sites, kind) =>
    sites.length === more?.[kind].length ? sites.map((site, i) => addSites(site, more[kind][i])) : sites,
  );
}

/** Sorts each site with its most frequent values first, and cuts it to the length that the format allows. */
export function rankValues(profile: ValueProfile): ValueProfile {
  return profile.map((sites) =>
    sites.map((site) => site.toSorted((a, b) => byLargest(a.count, b.count)).slice(0, MAX_VALUES_PER_SITE)),
  );
}

/** Pairs the entries of two sites by value. Unknown targets all have the value 0, and are paired by rank. */
export function pairValues(a: ValueSite, b: ValueSite): ValuePair[] {
  const [left, right] = [a, b].map((site) =>
    site.toSorted((x, y) => byLargest(y.value, x.value) || byLargest(x.count, y.count)),
  );
  const pairs: ValuePair[] = [];
  for (let i = 0, j = 0; i < left.length || j < right.length;) {
    const takesLeft = j === right.length || (i < left.length && left[i].value <= right[j].value);
    const takesRight = i === left.length || (j < right.length && right[j].value <= left[i].value);
    pairs.push([takesLeft ? left[i++] : undefined, takesRight ? right[j++] : undefined]);
  }
  return pairs;
}

function addSites(total: ValueSite, more: ValueSite): ValueSite {
  if (total.length + more.length === 0) return total;
  return pairValues(total, more).map(([a, b]) => (a && b ? { ...a, count: addCounts(a.count, b.count) } : (a ?? b)!));
}
