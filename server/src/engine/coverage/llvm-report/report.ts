import type { ByteString } from '../../bytes';
import { append } from '../../collections/maps';
import { isFunction, reportedName, type ReportSource } from '../counting/report-source';
import { type CountedFunction, firstRegion, viewPath } from '../counting/counted-function';
import { placeOf } from '../counting/source-ranges';
import { type EntriesByFile, firstLineOf, FunctionEntries } from '../counting/entries';
import { Segments } from '../counting/segments';
import type { CoverageSummary } from './summary';
import { buildSegments } from '../counting/segment-builder';
import { type FileTotals, TotalsBuilder, type TotalsSelection } from './totals';

export type FunctionFilter = (counted: CountedFunction) => boolean;

/** Answers the queries of the `llvm-cov` reports, by LLVM's rules. */
export class CoverageReport {
  /** Whether a count has come out negative in a function met so far. */
  hasClampedCounts = false;
  /** The reports ask several things about one file, then go on to the next. */
  private last: { path: ByteString; functions: CountedFunction[] } | undefined;
  private readonly scratch = new Segments();

  constructor(private readonly source: ReportSource) {}

  files(): ByteString[] {
    return this.source.files();
  }

  /** Whether the counters say only that code ran, and not how often. */
  isSingleByte(): boolean {
    if (this.source.isSingleByte !== undefined) return this.source.isSingleByte;
    for (const { kind, profile } of this.functions()) {
      if (profile || kind === 'lines') return profile?.isSingleByte ?? false;
    }
    return false;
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

  /** Returns the functions defined in the file, in the order of the binaries. */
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

  /** Yields the totals of each file. One call for all files is much faster than a call for each. */
  *totals(paths: readonly ByteString[], selection: TotalsSelection, includes?: FunctionFilter): Generator<FileTotals> {
    if (this.source.forEachGroup && !includes && selection.branches !== 'apart') {
      const totals = new TotalsBuilder(paths, selection, this.scratch);
      this.source.forEachGroup(paths, totals.add);
      this.hasClampedCounts ||= totals.hasClampedCounts;
      for (const path of paths) yield totals.of(path);
      return;
    }
    for (const path of paths) {
      const totals = new TotalsBuilder([path], selection, this.scratch);
      const functions = includes ? this.functionsIn(path).filter(includes) : this.functionsTouching(path);
      for (const counted of functions) totals.add(counted, 1, 1);
      yield totals.of(path);
    }
  }

  /** Returns a summary for each path. MC/DC conditions are counted only if `conditions` is true. */
  summaries(paths: readonly ByteString[], conditions = false, includes?: FunctionFilter): CoverageSummary[] {
    return Array.from(
      this.totals(paths, { summary: true, conditions }, includes),
      ({ summaryBuilder }) => summaryBuilder.summary,
    );
  }

  /** Returns the file's segments, summed over all instantiations and all uses of the macros that it defines. */
  segments(path: ByteString): Segments {
    const [{ spans }] = this.totals([path], { spans: true });
    return buildSegments(spans.inOrder());
  }

  /** Returns the functions of a file, grouped by the place at which they start. */
  instantiationGroups(path: ByteString): CountedFunction[][] {
    const groups = new Map<number, CountedFunction[]>();
    for (const counted of this.functionsIn(path)) {
      const first = firstRegion(counted, counted.mainView);
      if (first) append(groups, placeOf(first.startLine, first.startColumn), counted);
    }
    return [...groups].sort(([a], [b]) => a - b).map(([, group]) => group);
  }
}
