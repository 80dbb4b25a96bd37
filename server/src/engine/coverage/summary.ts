import { Field, Kinds, RegionKind, ZERO_COUNTER } from '../formats/covmap/regions';
import { type Alike, alone } from './alike';
import type { CountedFunction } from './counted-function';
import { forEachVaryingCondition } from './mcdc';
import { Segments } from './segments';
import { segmentsOf } from './sweep';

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

  /** Adds the other, and empties it. */
  take(other: Tally): void {
    this.add(other);
    other.covered = other.total = 0;
  }

  keepHigher(covered: number, total: number): void {
    if (covered > this.covered) this.covered = covered;
    if (total > this.total) this.total = total;
  }
}

const MEASURES = ['regions', 'lines', 'branches', 'conditions', 'functions', 'instantiations'] as const;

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

  /** As LLVM does, this credits a function with the best of its instantiations, not with all that they cover together. */
  addFunction(instantiations: readonly Alike[], withConditions: boolean): this {
    for (let i = 0; i < instantiations.length; i++) {
      const { counted, size } = instantiations[i];
      tallyRegions(counted, best.regions);
      tallyLines(counted, best.lines);
      if (counted.layout.kinds & Kinds.Branch) tallyBranches(counted, best.branches);
      if (withConditions && counted.layout.kinds & Kinds.Decision) tallyConditions(counted, best.conditions);
      if (counted.nature === 'loose lines') continue;
      best.functions.keepHigher(counted.executionCount === 0 ? 0 : 1, 1);
      this.instantiations.total += size;
      if (counted.executionCount !== 0) this.instantiations.covered += size;
    }
    this.regions.take(best.regions);
    this.lines.take(best.lines);
    this.branches.take(best.branches);
    this.conditions.take(best.conditions);
    this.functions.take(best.functions);
    return this;
  }
}

/** Empty between uses. */
const best = new Summary();
const scratch = new Segments();

export function summarizeFunction(counted: CountedFunction): Summary {
  return new Summary().addFunction([alone(counted)], true);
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
  let covered = 0;
  let total = 0;
  segmentsOf(counted, counted.mainView, scratch).forEachLine((_, count) => {
    total++;
    if (count !== 0) covered++;
  });
  best.keepHigher(covered, total);
}

function tallyBranches({ layout, counts, falseCounts }: CountedFunction, best: Tally): void {
  const { words, branches } = layout;
  let covered = 0;
  let total = 0;
  for (let branch = 0; branch < branches.length; branch++) {
    const i = branches[branch];
    const at = i * Field.Width;
    if (!layout.isReachable(words[at + Field.View])) continue;
    // An outcome that the compiler ruled out has a zero counter, and so no count.
    if (words[at + Field.Counter] !== ZERO_COUNTER) total++;
    if (words[at + Field.FalseCounter] !== ZERO_COUNTER) total++;
    if (counts[i] !== 0) covered++;
    if (falseCounts[i] !== 0) covered++;
  }
  best.keepHigher(covered, total);
}

function tallyConditions(counted: CountedFunction, best: Tally): void {
  const paired = new Tally();
  forEachVaryingCondition(counted, (hasPair) => paired.count(hasPair));
  best.keepHigher(paired.covered, paired.total);
}
