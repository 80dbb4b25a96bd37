import { type FunctionRegions, RegionKind } from '../formats/covmap/regions';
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

const MEASURES = ['regions', 'lines', 'branches', 'conditions', 'functions', 'instantiations'] as const;
const PATTERN_BITS = 30;
const lineTallies = new WeakMap<FunctionRegions, Map<number, Tally>>();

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
    for (const measure of MEASURES) this[measure].add(other[measure]);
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
  summary.lines.add(tallyLines(counted));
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
    best.regions.keepHigher(summary.regions);
    best.lines.keepHigher(summary.lines);
    best.branches.keepHigher(summary.branches);
    best.conditions.keepHigher(summary.conditions);
    best.functions.keepHigher(summary.functions);
    best.instantiations.add(summary.instantiations);
  }
  return best;
}

/** Which lines are covered follows from which regions ran, and instantiations mostly agree on that. */
function tallyLines(counted: CountedFunction): Tally {
  const { layout, counts, mainView } = counted;
  const [start, end] = [layout.viewStarts[mainView], layout.viewStarts[mainView + 1]];
  let pattern = 0;
  for (let i = start; i < end; i++) pattern = (pattern << 1) | (counts[i] > 0 ? 1 : 0);
  let known = lineTallies.get(layout);
  if (!known && end - start <= PATTERN_BITS) lineTallies.set(layout, (known = new Map()));
  let tally = known?.get(pattern);
  if (!tally) {
    const lines = (tally = new Tally());
    forEachLine(buildSegments(collectSpans(counted, mainView)), (_, count) => lines.count(count > 0));
    known?.set(pattern, tally);
  }
  return tally;
}
