import type { ByteString } from '../../bytes';
import { type CountedFunction, expansionChain, isPossible, viewPath } from '../../coverage/counting/counted-function';
import { lineOf, placeOf, rangeBetween } from '../../coverage/counting/source-ranges';
import { withoutFilePrefix } from '../../coverage/counting/report-source';
import { END_OF_LINE, KindMask, RegionKind } from '../../formats/covmap/regions';
import { fileNameOf } from '../../paths/path-names';
import {
  addInstructionRun,
  type InstructionRun,
  newProfiledFunction,
  type ProfiledFunction,
  type ProfiledLoop,
} from '../program';
import { containsPlace, type SourceLoops } from '../source-loops';
import { languageOf, type SourceSpan, type SyntaxLoop } from '../syntax';
import { implicitLoops } from './implicit-loops';
import { countClangLoop, countRustLoop, estimateLoop, type LoopCounts } from './loop-counts';
import { RegionCounts } from './region-counts';

/** The loop's instructions from `start` to `headEnd` do not run as often as the region around them. */
type WrittenLoop = SourceSpan & { readonly headEnd: number };

/** A function that ran, with its loops and branches counted. Its work is added to `profiled` afterwards. */
export class ExecutedFunction {
  readonly profiled: ProfiledFunction;
  readonly file: ByteString;
  readonly isRust: boolean;
  readonly invocations: number;
  readonly regions: RegionCounts;
  /** This is parallel to `profiled.loops`. */
  private readonly written: WrittenLoop[] = [];
  /** The last path that `isIn` accepted. */
  private lastMatchedPath: ByteString | undefined;

  constructor(
    readonly counted: CountedFunction,
    sources: SourceLoops,
  ) {
    this.file = viewPath(counted, counted.mainView);
    this.isRust = languageOf(this.file) === 'rust';
    this.invocations = Number(counted.executionCount);
    this.regions = new RegionCounts(counted);
    const { startLine: line, startColumn: column } = rangeBetween(this.regions.span.start, 0);
    const name = withoutFilePrefix(counted.mapping.name(counted.row) ?? '');
    this.profiled = newProfiledFunction(name, { file: this.file, line, column }, this.invocations);
    this.addLoops(sources);
    this.addBranches();
  }

  /** Compares base names, because line tables and coverage mappings write a file's folders differently. */
  isIn(file: ByteString | undefined): boolean {
    if (file === undefined) return false;
    if (file !== this.lastMatchedPath && file !== this.file && fileNameOf(file) !== fileNameOf(this.file)) return false;
    this.lastMatchedPath = file;
    return true;
  }

  /** Returns the count of the region at `place`, or undefined for a loop's tests and jumps, which have no region. */
  countAt(place: number): number | undefined {
    const isOfLoop = ({ start, headEnd }: WrittenLoop): boolean => start <= place && place < headEnd;
    return this.written.some(isOfLoop) ? undefined : this.regions.at(place);
  }

  /** How often a call at a place was made. */
  callsAt(place: number): number {
    return this.countAt(place) ?? this.loopAt(place)?.iterations ?? this.invocations;
  }

  addWork(block: number, place: number, size: number, count: number): InstructionRun {
    const { file, profiled } = this;
    const loop = this.loopAt(place);
    return addInstructionRun(profiled, { block, file, line: lineOf(place), size, count, loop, calls: undefined });
  }

  /** Counts each executed region as one unit of work, for a function whose instructions are not known. */
  addRegionsAsWork(): void {
    const { counted } = this;
    counted.layout.regions.forEach((region, index) => {
      if (region.kind !== RegionKind.Code) return;
      const [{ startLine, startColumn, endColumn }] = expansionChain(counted, region);
      const place = placeOf(startLine, endColumn === END_OF_LINE ? this.columnOfLine(startLine) : startColumn);
      this.addWork(index, place, 1, Number(counted.counts[index]));
    });
  }

  /** A whole line belongs to the innermost loop that starts on it. */
  private columnOfLine(line: number): number {
    const starts = this.written.map(({ start }) => rangeBetween(start, start));
    return starts.findLast(({ startLine }) => startLine === line)?.startColumn ?? 1;
  }

  private loopAt(place: number): ProfiledLoop | undefined {
    if (this.written.length === 0) return undefined;
    return this.profiled.loops[this.written.findLastIndex((loop) => containsPlace(loop, place))];
  }

  private addLoops(sources: SourceLoops): void {
    const { file, regions } = this;
    const isFromLineCoverage = this.counted.kind === 'lines';
    const loops = isFromLineCoverage
      ? sources.onLines(file, regions.span)
      : sources.inFunction(file, this.isRust ? regions.span : regions.body);
    const count = (loop: SyntaxLoop): LoopCounts => {
      if (isFromLineCoverage) return estimateLoop(loop, regions, this.invocations);
      return this.isRust ? countRustLoop(loop, regions, loops) : countClangLoop(loop, regions);
    };
    const found: (WrittenLoop & LoopCounts)[] = loops.map((loop) => {
      const { kind, start, end, body } = loop;
      return { start, end, headEnd: kind === 'each' ? body.start : start + 1, ...count(loop) };
    });
    if (!isFromLineCoverage && !this.isRust) {
      for (const loop of implicitLoops(this.counted, regions, sources))
        found.push({ ...loop, headEnd: loop.start + 1 });
    }
    for (const loop of found.sort((a, b) => a.start - b.start)) this.addLoop(loop);
  }

  private addLoop(loop: WrittenLoop & LoopCounts): void {
    const { invocations, iterations, areCountsExact } = loop;
    if (invocations === 0 && iterations === 0) return;
    const { startLine: line, startColumn: column, endLine } = rangeBetween(loop.start, loop.end);
    const place = { file: this.file, line, column };
    const parent = this.loopAt(loop.start);
    this.profiled.loops.push({ invocations, iterations, areCountsExact, place, endLine, parent });
    this.written.push(loop);
  }

  /** Branches in macros are left out, because many of them would have the same place. */
  private addBranches(): void {
    const { layout, mainView, counts, falseCounts } = this.counted;
    for (const i of layout.indexesOf(KindMask.Branch, mainView)) {
      const region = layout.region(i);
      if (!isPossible(region.counter) || !isPossible(region.falseCounter)) continue;
      // The outcomes of line coverage come in no known order, and belong to no known condition.
      if (region.endColumn === END_OF_LINE) continue;
      const place = { file: this.file, line: region.endLine, column: region.endColumn };
      this.profiled.branches.push({ place, counts: [Number(counts[i]), Number(falseCounts[i])] });
    }
  }
}
