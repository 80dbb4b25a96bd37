import { Field, Kinds, NO_REGION, RegionKind, ZERO_COUNTER } from '../../formats/covmap/regions';
import type { CountedFunction } from '../counting/counted-function';
import { keyOfPlace } from '../counting/source-ranges';
import { forEachVaryingCondition } from '../counting/mcdc';
import { Run, Segments } from '../counting/segments';
import { segmentsOf } from '../counting/sweep';
import { Tally } from '../counting/tally';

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
}

/** Where a function's highest covered and total figures of each measure are, among its own. */
const enum Best {
  Regions = 0,
  Lines = 2,
  Branches = 4,
  Conditions = 6,
  Functions = 8,
  Width = 10,
}

const scratch = new Segments();

/** As LLVM does, this credits a function with the best of its instantiations, not with all that they cover together. */
export class SummaryBuilder {
  readonly summary = new Summary();
  /** `Best.Width` numbers for each function. */
  private readonly best: number[] = [];
  /** By the place at which a function starts, where its numbers are. */
  private readonly functionsAt = new Map<number, number>();

  constructor(private readonly withConditions: boolean) {}

  /** Adds `size` instantiations that cover the same, unless they have no text of their own. */
  add(counted: CountedFunction, size: number): void {
    const { layout } = counted;
    const first = layout.firstOf(counted.mainView);
    if (first === NO_REGION) return;
    const at = first * Field.Width;
    this.addAt(keyOfPlace(layout.words[at + Field.StartLine], layout.words[at + Field.StartColumn]), counted, size);
  }

  /** Instantiations with the same `place` are of one function. */
  addAt(place: number, counted: CountedFunction, size: number): void {
    const { summary } = this;
    let at = this.functionsAt.get(place);
    if (at === undefined) this.functionsAt.set(place, (at = this.best.push(0, 0, 0, 0, 0, 0, 0, 0, 0, 0) - Best.Width));
    this.addRegionsAndBranches(counted, at);
    this.addLines(counted, at);
    if (this.withConditions && counted.layout.kinds & Kinds.Decision) this.addConditions(counted, at);
    if (counted.nature === 'loose lines') return;
    const ran = counted.executionCount === 0 ? 0 : 1;
    this.keepHigher(summary.functions, at + Best.Functions, ran, 1);
    summary.instantiations.total += size;
    summary.instantiations.covered += ran * size;
  }

  private addRegionsAndBranches({ layout, counts, falseCounts }: CountedFunction, best: number): void {
    const { words } = layout;
    let regions = 0;
    let coveredRegions = 0;
    let outcomes = 0;
    let coveredOutcomes = 0;
    for (let i = 0, at = 0; i < counts.length; i++, at += Field.Width) {
      const kind: RegionKind = words[at + Field.Kind];
      if (kind === RegionKind.Code) {
        regions++;
        if (counts[i] !== 0) coveredRegions++;
      } else if ((1 << kind) & Kinds.Branch && layout.isReachable(words[at + Field.View])) {
        // An outcome that the compiler ruled out has a zero counter, and so no count.
        if (words[at + Field.Counter] !== ZERO_COUNTER) outcomes++;
        if (words[at + Field.FalseCounter] !== ZERO_COUNTER) outcomes++;
        if (counts[i] !== 0) coveredOutcomes++;
        if (falseCounts[i] !== 0) coveredOutcomes++;
      }
    }
    this.keepHigher(this.summary.regions, best + Best.Regions, coveredRegions, regions);
    if (outcomes > 0) this.keepHigher(this.summary.branches, best + Best.Branches, coveredOutcomes, outcomes);
  }

  private addLines(counted: CountedFunction, best: number): void {
    const { words, count, kinds } = counted.layout;
    let total = words[Field.EndLine] - words[Field.StartLine] + 1;
    let covered = counted.counts[0] === 0 ? 0 : total;
    // Most functions are a single region, and need no sweep.
    const isEmpty = total === 1 && words[Field.StartColumn] === words[Field.EndColumn];
    if (count !== 1 || kinds !== Kinds.Code || isEmpty) ({ covered, total } = tallyLines(counted));
    this.keepHigher(this.summary.lines, best + Best.Lines, covered, total);
  }

  private addConditions(counted: CountedFunction, best: number): void {
    const paired = new Tally();
    forEachVaryingCondition(counted, (hasPair) => paired.count(hasPair));
    this.keepHigher(this.summary.conditions, best + Best.Conditions, paired.covered, paired.total);
  }

  private keepHigher(sum: Tally, at: number, covered: number, total: number): void {
    const { best } = this;
    if (covered > best[at]) {
      sum.covered += covered - best[at];
      best[at] = covered;
    }
    if (total > best[at + 1]) {
      sum.total += total - best[at + 1];
      best[at + 1] = total;
    }
  }
}

export function summarizeFunction(counted: CountedFunction): Summary {
  const builder = new SummaryBuilder(true);
  builder.addAt(0, counted, 1);
  return builder.summary;
}

function tallyLines(counted: CountedFunction): Tally {
  const lines = new Tally();
  const { length, words, counts } = segmentsOf(counted, counted.mainView, scratch).lineRuns();
  for (let run = 0, at = 0; run < length; run++, at += Run.Width) {
    const height = words[at + Run.LastLine] - words[at + Run.FirstLine] + 1;
    lines.total += height;
    if (counts[run] !== 0) lines.covered += height;
  }
  return lines;
}
