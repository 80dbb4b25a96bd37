import { RegionKind } from '../formats/covmap/regions';
import { type CountedFunction, isBranch, isPossible, isReachable } from './counted-function';
import { forEachLine } from './lines';
import { decisionsOf } from './mcdc';
import { buildSegments, collectSpans } from './segments';

export class Tally {
  covered = 0;
  total = 0;

  count(isCovered: boolean): void {
    this.total++;
    if (isCovered) this.covered++;
  }

  add(other: Tally): void {
    this.covered += other.covered;
    this.total += other.total;
  }

  keepHigher(other: Tally): void {
    this.covered = Math.max(this.covered, other.covered);
    this.total = Math.max(this.total, other.total);
  }
}

const PER_FUNCTION = ['regions', 'lines', 'branches', 'conditions'] as const;

/** The figures of LLVM's reports, for a function, a file or a whole program. */
export class Summary {
  readonly regions = new Tally();
  readonly lines = new Tally();
  readonly branches = new Tally();
  /** MC/DC conditions, covered when they have a pair. */
  readonly conditions = new Tally();
  readonly functions = new Tally();
  readonly instantiations = new Tally();

  add(other: Summary): this {
    for (const measure of [...PER_FUNCTION, 'functions', 'instantiations'] as const) this[measure].add(other[measure]);
    return this;
  }
}

export function summarizeFunction(counted: CountedFunction): Summary {
  const { layout, counts, falseCounts, mainView } = counted;
  const summary = new Summary();
  for (let i = 0; i < counts.length; i++) {
    const region = layout.regions[i];
    if (region.kind === RegionKind.Code) summary.regions.count(counts[i] > 0);
    if (!isBranch(region) || !isReachable(counted, region)) continue;
    if (isPossible(region.counter)) summary.branches.count(counts[i] > 0);
    if (isPossible(region.falseCounter)) summary.branches.count(falseCounts[i] > 0);
  }
  forEachLine(buildSegments(collectSpans(counted, mainView)), (_, count) => summary.lines.count(count > 0));
  for (const { region, conditions } of decisionsOf(counted)) {
    if (region.view !== mainView) continue;
    for (const { isConstant, pair } of conditions) if (!isConstant) summary.conditions.count(pair !== undefined);
  }
  if (counted.nature === 'loose lines') return summary;
  summary.functions.count(counted.executionCount > 0);
  summary.instantiations.count(counted.executionCount > 0);
  return summary;
}

/** As LLVM does, this credits a function with the best of its instantiations, not with all that they cover together. */
export function summarizeInstantiations(instantiations: readonly CountedFunction[]): Summary {
  const best = summarizeFunction(instantiations[0]);
  for (let i = 1; i < instantiations.length; i++) {
    const summary = summarizeFunction(instantiations[i]);
    for (const measure of PER_FUNCTION) best[measure].keepHigher(summary[measure]);
    best.functions.keepHigher(summary.functions);
    best.instantiations.add(summary.instantiations);
  }
  return best;
}
