import { Field, Kinds, NO_REGION, RegionKind } from '../formats/covmap/regions';
import { type Alike, alone } from './alike';
import { type CountedFunction, isPossible } from './counted-function';
import { forEachLine } from './lines';
import { decisionsOf } from './mcdc';
import { segmentsOf } from './segments';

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

  keepHigher(covered: number, total: number): void {
    if (covered > this.covered) this.covered = covered;
    if (total > this.total) this.total = total;
  }
}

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
    this.regions.add(other.regions);
    this.lines.add(other.lines);
    this.branches.add(other.branches);
    this.conditions.add(other.conditions);
    this.functions.add(other.functions);
    this.instantiations.add(other.instantiations);
    return this;
  }

  /** As LLVM does, this credits a function with the best of its instantiations, not with all that they cover together. */
  addFunction(instantiations: readonly Alike[]): this {
    const best = new Summary();
    for (let i = 0; i < instantiations.length; i++) {
      const { counted, size } = instantiations[i];
      tallyRegions(counted, best.regions);
      tallyLines(counted, best.lines);
      if (counted.layout.kinds & Kinds.Branch) tallyBranches(counted, best.branches);
      if (counted.layout.kinds & Kinds.Decision) tallyConditions(counted, best.conditions);
      if (counted.nature === 'loose lines') continue;
      best.functions.keepHigher(counted.executionCount === 0 ? 0 : 1, 1);
      best.instantiations.total += size;
      if (counted.executionCount !== 0) best.instantiations.covered += size;
    }
    return this.add(best);
  }
}

export function summarizeFunction(counted: CountedFunction): Summary {
  return new Summary().addFunction([alone(counted)]);
}

function tallyRegions({ layout: { words }, counts }: CountedFunction, best: Tally): void {
  let covered = 0;
  let total = 0;
  for (let i = 0; i < counts.length; i++) {
    const kind: RegionKind = words[i * Field.Width + Field.Kind];
    if (kind !== RegionKind.Code) continue;
    total++;
    if (counts[i] !== 0) covered++;
  }
  best.keepHigher(covered, total);
}

function tallyLines(counted: CountedFunction, best: Tally): void {
  const { layout, counts } = counted;
  // Most functions are a single region, and need no sweep.
  if (layout.count === 1 && layout.kinds === Kinds.Code) {
    const total = layout.field(0, Field.EndLine) - layout.field(0, Field.StartLine) + 1;
    const isEmpty = total === 1 && layout.field(0, Field.StartColumn) === layout.field(0, Field.EndColumn);
    if (!isEmpty) return best.keepHigher(counts[0] === 0 ? 0 : total, total);
  }
  const lines = new Tally();
  forEachLine(segmentsOf(counted, counted.mainView), (_, count) => lines.count(count !== 0));
  best.keepHigher(lines.covered, lines.total);
}

function tallyBranches({ layout, counts, falseCounts }: CountedFunction, best: Tally): void {
  const outcomes = new Tally();
  for (let i = layout.find(Kinds.Branch, 0); i !== NO_REGION; i = layout.find(Kinds.Branch, i + 1)) {
    if (!layout.isReachable(layout.field(i, Field.View))) continue;
    if (isPossible(layout.field(i, Field.Counter))) outcomes.count(counts[i] !== 0);
    if (isPossible(layout.field(i, Field.FalseCounter))) outcomes.count(falseCounts[i] !== 0);
  }
  best.keepHigher(outcomes.covered, outcomes.total);
}

function tallyConditions(counted: CountedFunction, best: Tally): void {
  const paired = new Tally();
  for (const { conditions } of decisionsOf(counted, counted.mainView)) {
    for (const { isConstant, pair } of conditions) if (!isConstant) paired.count(pair !== undefined);
  }
  best.keepHigher(paired.covered, paired.total);
}
