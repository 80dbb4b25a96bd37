import type { ByteString } from '../../bytes/byte-string';
import { RegionField, NO_REGION } from '../../formats/covmap/regions';
import { isFunction, reportedName, type ReportSource } from '../counting/report-source';
import { type CountedFunction, viewPath } from '../counting/counted-function';
import { placeOf } from '../counting/source-ranges';
import { type EntriesByFile, firstLineOf, FunctionEntries } from '../counting/entries';
import type { Segments } from '../counting/segments';
import type { CoverageSummary } from './summary';
import { buildSegments } from '../counting/sweep';
import { type FileTotals, type TotalsSelection, TotalsBuilder } from './totals';

export type FunctionFilter = (counted: CountedFunction) => boolean;

/** What LLVM's reports ask of coverage, answered by LLVM's rules. */
export class CoverageReport {
  /** Whether a count has come out negative in a function met so far. */
  hasClampedCounts = false;
  /** The reports ask several things about one file, then go on to the next. */
  private last: { path: ByteString; functions: CountedFunction[] } | undefined;

  constructor(private readonly source: ReportSource) {}

  files(): ByteString[] {
    return this.source.files();
  }

  *functions(): Generator<CountedFunction> {
    if (this.source.functions) yield* this.source.functions();
    else for (const path of this.files()) yield* this.functionsIn(path).filter(isFunction);
  }

  functionsTouching(path: ByteString): CountedFunction[] {
    if (this.last?.path !== path) {
      this.last = { path, functions: this.source.functionsTouching(path) };
      this.hasClampedCounts ||= this.last.functions.some(({ clamped }) => clamped.length > 0);
    }
    return this.last.functions;
  }

  /** The functions whose own text is in the file, in the order of the binaries. */
  functionsIn(path: ByteString): CountedFunction[] {
    return this.functionsTouching(path).filter((counted) => viewPath(counted, counted.mainView) === path);
  }

  entriesOf(paths: readonly ByteString[]): EntriesByFile {
    return this.source.entriesOf?.(paths) ?? ((path) => this.entriesIn(path));
  }

  private entriesIn(path: ByteString): FunctionEntries {
    const functions = this.functionsIn(path).filter(isFunction);
    const entries = new FunctionEntries(functions.length);
    for (const counted of functions) {
      entries.otherNames.set(entries.add(firstLineOf(counted.layout), counted.executionCount), reportedName(counted));
    }
    return entries;
  }

  /** Each file's in turn. Asking for all at once is much quicker than asking for each. */
  *totals(paths: readonly ByteString[], selection: TotalsSelection, includes?: FunctionFilter): Generator<FileTotals> {
    if (this.source.forEachGroup && !includes && selection.branches !== 'apart') {
      const totals = new TotalsBuilder(paths, selection);
      this.source.forEachGroup(paths, totals.add);
      this.hasClampedCounts ||= totals.hasClampedCounts;
      for (const path of paths) yield totals.of(path);
      return;
    }
    for (const path of paths) {
      const totals = new TotalsBuilder([path], selection);
      const functions = includes ? this.functionsIn(path).filter(includes) : this.functionsTouching(path);
      for (const counted of functions) totals.add(counted, 1, 1);
      yield totals.of(path);
    }
  }

  /** One for each path. MC/DC conditions stay 0 unless they are asked for. */
  summaries(paths: readonly ByteString[], conditions = false, includes?: FunctionFilter): CoverageSummary[] {
    return Array.from(
      this.totals(paths, { summary: true, conditions }, includes),
      ({ summaryBuilder }) => summaryBuilder.summary,
    );
  }

  /** The file's counts, over all instantiations, and over all uses of the macros that it defines. */
  segments(path: ByteString): Segments {
    const [{ spans }] = this.totals([path], { spans: true });
    return buildSegments(spans.inOrder());
  }

  /** The functions of a file, those that start at one place together. */
  instantiationGroups(path: ByteString): CountedFunction[][] {
    const groups = new Map<number, CountedFunction[]>();
    for (const counted of this.functionsIn(path)) {
      const { layout, mainView } = counted;
      const first = layout.firstOf(mainView);
      if (first === NO_REGION) continue;
      const place = placeOf(layout.field(first, RegionField.StartLine), layout.field(first, RegionField.StartColumn));
      if (!groups.get(place)?.push(counted)) groups.set(place, [counted]);
    }
    return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group);
  }
}
