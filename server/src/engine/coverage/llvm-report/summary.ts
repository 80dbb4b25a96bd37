import { KindMask, NO_REGION, RegionField, RegionKind, ZERO_COUNTER } from '../../formats/covmap/regions';
import type { CountedFunction } from '../counting/counted-function';
import { placeKey } from '../counting/source-ranges';
import { isCovered } from '../counting/masked-decisions';
import { forEachVaryingCondition } from '../counting/mcdc';
import { LineRunField, Segments } from '../counting/segments';
import { segmentsOf } from '../counting/segment-builder';
import { Tally } from '../counting/tally';

const MEASURES = ['regions', 'lines', 'branches', 'conditions', 'functions', 'instantiations'] as const;

/** The figures of LLVM's reports, for a function, a file or a whole program. */
export class CoverageSummary {
  readonly regions = new Tally();
  readonly lines = new Tally();
  readonly branches = new Tally();
  /** An MC/DC condition is covered if it has an independence pair. */
  readonly conditions = new Tally();
  readonly functions = new Tally();
  readonly instantiations = new Tally();

  add(other: CoverageSummary): this {
    for (const measure of MEASURES) this[measure].add(other[measure]);
    return this;
  }
}

/** The offsets in a function's slot of `maxima`. Each measure has its covered figure and then its total. */
const enum MaximaField {
  Regions = 0,
  Lines = 2,
  Branches = 4,
  Conditions = 6,
  Functions = 8,
  Width = 10,
}

/** Like LLVM, this takes the maximum over a function's instantiations, and not the union of what they cover. */
export class SummaryBuilder {
  readonly summary = new CoverageSummary();
  /** `MaximaField.Width` numbers for each function. */
  private readonly maxima: number[] = [];
  /** Maps the place at which a function starts to its offset in `maxima`. */
  private readonly functionsAt = new Map<number, number>();

  constructor(
    private readonly withConditions: boolean,
    private readonly scratch = new Segments(),
  ) {}

  /** Adds `size` instantiations with the same coverage, unless all their text is in macros. */
  add(counted: CountedFunction, size: number): void {
    const { layout } = counted;
    const first = layout.firstOf(counted.mainView);
    if (first === NO_REGION) return;
    const at = first * RegionField.Width;
    this.addAt(
      placeKey(layout.words[at + RegionField.StartLine], layout.words[at + RegionField.StartColumn]),
      counted,
      size,
    );
  }

  /** Instantiations with the same `place` belong to the same function. */
  addAt(place: number, counted: CountedFunction, size: number): void {
    const { summary } = this;
    let at = this.functionsAt.get(place);
    if (at === undefined)
      this.functionsAt.set(place, (at = this.maxima.push(0, 0, 0, 0, 0, 0, 0, 0, 0, 0) - MaximaField.Width));
    this.addRegionsAndBranches(counted, at);
    this.addLines(counted, at);
    if (this.withConditions && (counted.layout.kinds & KindMask.Decision || counted.maskedDecisions))
      this.addConditions(counted, at);
    if (counted.kind === 'loose lines') return;
    const ran = counted.executionCount === 0 ? 0 : 1;
    this.keepHigher(summary.functions, at + MaximaField.Functions, ran, 1);
    summary.instantiations.total += size;
    summary.instantiations.covered += ran * size;
  }

  private addRegionsAndBranches({ layout, counts, falseCounts }: CountedFunction, slot: number): void {
    const { words } = layout;
    let regions = 0;
    let coveredRegions = 0;
    let outcomes = 0;
    let coveredOutcomes = 0;
    for (let i = 0, at = 0; i < counts.length; i++, at += RegionField.Width) {
      const kind: RegionKind = words[at + RegionField.Kind];
      if (kind === RegionKind.Code) {
        regions++;
        if (counts[i] !== 0) coveredRegions++;
      } else if ((1 << kind) & KindMask.Branch && layout.isReachable(words[at + RegionField.View])) {
        // An outcome that the compiler ruled out has a zero counter, and so no count.
        if (words[at + RegionField.Counter] !== ZERO_COUNTER) outcomes++;
        if (words[at + RegionField.FalseCounter] !== ZERO_COUNTER) outcomes++;
        if (counts[i] !== 0) coveredOutcomes++;
        if (falseCounts[i] !== 0) coveredOutcomes++;
      }
    }
    this.keepHigher(this.summary.regions, slot + MaximaField.Regions, coveredRegions, regions);
    if (outcomes > 0) this.keepHigher(this.summary.branches, slot + MaximaField.Branches, coveredOutcomes, outcomes);
  }

  private addLines(counted: CountedFunction, slot: number): void {
    const { words, count, kinds } = counted.layout;
    let total = words[RegionField.EndLine] - words[RegionField.StartLine] + 1;
    let covered = counted.counts[0] === 0 ? 0 : total;
    // Most functions are a single region, so no segments need to be built.
    const isEmpty = total === 1 && words[RegionField.StartColumn] === words[RegionField.EndColumn];
    if (count !== 1 || kinds !== KindMask.Code || isEmpty) ({ covered, total } = tallyLines(counted, this.scratch));
    this.keepHigher(this.summary.lines, slot + MaximaField.Lines, covered, total);
  }

  private addConditions(counted: CountedFunction, slot: number): void {
    const paired = new Tally();
    forEachVaryingCondition(counted, (hasPair) => paired.count(hasPair));
    for (const { outcomes } of counted.maskedDecisions ?? [])
      for (const each of outcomes) paired.count(isCovered(each));
    this.keepHigher(this.summary.conditions, slot + MaximaField.Conditions, paired.covered, paired.total);
  }

  private keepHigher(sum: Tally, at: number, covered: number, total: number): void {
    const { maxima } = this;
    if (covered > maxima[at]) {
      sum.covered += covered - maxima[at];
      maxima[at] = covered;
    }
    if (total > maxima[at + 1]) {
      sum.total += total - maxima[at + 1];
      maxima[at + 1] = total;
    }
  }
}

export function summarizeFunction(counted: CountedFunction): CoverageSummary {
  const builder = new SummaryBuilder(true);
  builder.addAt(0, counted, 1);
  return builder.summary;
}

function tallyLines(counted: CountedFunction, scratch: Segments): Tally {
  const lines = new Tally();
  const { length, words, counts } = segmentsOf(counted, counted.mainView, scratch).lineRuns();
  for (let run = 0, at = 0; run < length; run++, at += LineRunField.Width) {
    const height = words[at + LineRunField.LastLine] - words[at + LineRunField.FirstLine] + 1;
    lines.total += height;
    if (counts[run] !== 0) lines.covered += height;
  }
  return lines;
}
