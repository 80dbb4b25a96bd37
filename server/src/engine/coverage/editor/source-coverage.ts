import { partitionPoint } from '../../collections/sorted';
import type { ByteString } from '../../bytes';
import { append } from '../../collections/maps';
import type { SourceRange } from '../../formats/covmap/regions';
import { addCounts, type Count } from '../../formats/count';
import { type SourceBranch, distinctBranches } from '../counting/branches';
import { type CountedFunction, firstRegion, viewPath } from '../counting/counted-function';
import type { MaskedDecision } from '../counting/masked-decisions';
import { Segments } from '../counting/segments';
import { countOfLine, Definition, type DefinitionInstance } from './definition';
import { compareOuterFirst, placeOf, rangeBetween } from '../counting/source-ranges';
import type { Exclusions } from './exclusions';
import { difference, union } from './intervals';
import { isFunction } from '../counting/report-source';
import { Tally } from '../counting/tally';

export interface SourceLine {
  readonly line: number;
  count: Count;
  /** Whether the line ran, but a region that starts on it or an outcome of one of its branches did not. */
  isPartial: boolean;
  /** Whether a count on the line came out negative. */
  isUnreliable: boolean;
}

/** A function as written in the source, with all its instantiations. */
export interface SourceFunction {
  readonly range: SourceRange;
  readonly count: Count;
  readonly instantiations: readonly CountedFunction[];
  readonly lines: Tally;
}

/**
 * The true coverage of one source file, which the editor shows. Unlike in LLVM's reports, the totals are computed from
 * the file's lines, and code is covered if any instantiation covers it.
 */
export class SourceCoverage {
  /** Indexed by line number, with holes for lines without code. */
  readonly lines: (SourceLine | undefined)[] = [];
  /** The entries of `lines` in order, without the holes. */
  readonly codeLines: SourceLine[];
  readonly uncovered: SourceRange[];
  /** A branch inside a macro is located at the macro's use. */
  readonly branches: SourceBranch[];
  readonly maskedDecisions: MaskedDecision[];
  /** An enclosing function comes before those inside it. */
  readonly functions: SourceFunction[];
  readonly totals = { lines: new Tally(), branches: new Tally(), functions: new Tally() };

  /** `paths` are the names under which the binaries know the file. */
  constructor(counted: readonly CountedFunction[], paths: ReadonlySet<ByteString>, excluded?: Exclusions) {
    const scratch = new Segments();
    const definitions = groupInstances(counted, paths)
      .map((instances) => new Definition(instances, scratch))
      .sort((a, b) => compareOuterFirst(a.range, b.range));
    const numbers = this.countLines(definitions);
    const holes = [...(excluded?.lines ?? [])].map((line) => ({ start: placeOf(line, 0), end: placeOf(line + 1, 0) }));
    for (const line of excluded?.lines ?? []) if (this.lines[line]) this.lines[line] = undefined;
    this.codeLines = Array.from(numbers, (number) => this.lines[number]).filter((line) => line !== undefined);
    const uncovered = difference(union(definitions.flatMap(({ uncovered }) => uncovered)), union(holes));
    this.uncovered = uncovered.map(({ start, end }) => rangeBetween(start, end));
    this.functions = definitions.flatMap((definition) => this.describeFunction(definition) ?? []);
    this.branches = distinctBranches(definitions.flatMap(({ functions }) => functions)).filter(
      ({ chain: [{ startLine }] }) => !excluded?.lines.has(startLine) && !excluded?.branches.has(startLine),
    );
    this.maskedDecisions = counted.flatMap(({ maskedDecisions }) => maskedDecisions ?? []);
    for (const { missedLines } of definitions) for (const line of missedLines) this.markPartial(line);
    this.countBranches();
    for (const each of counted) this.markUnreliable(each, paths);
    for (const { count } of this.codeLines) this.totals.lines.count(count > 0);
    for (const { count } of this.functions) this.totals.functions.count(count > 0);
  }

  linesWithin(range: SourceRange): SourceLine[] {
    return this.codeLines.slice(...this.rangeWithin(range));
  }

  /** Returns the start and end indexes in `codeLines` of the lines within a range. */
  rangeWithin({ startLine, endLine }: SourceRange): [start: number, end: number] {
    const { codeLines } = this;
    const before = (number: number): number =>
      partitionPoint(codeLines.length, (index) => codeLines[index].line < number);
    return [before(startLine), before(endLine + 1)];
  }

  /** Returns the innermost function that contains the line. */
  functionAt(line: number): SourceFunction | undefined {
    return this.functions.findLast((each) => each.range.startLine <= line && line <= each.range.endLine);
  }

  /** A line's count in each instantiation of its function. */
  instantiationsAt(line: number): { counted: CountedFunction; count: Count }[] {
    return (this.functionAt(line)?.instantiations ?? []).flatMap((counted) => {
      // Line coverage has added its instantiations up already.
      const count = counted.kind === 'lines' ? undefined : countOfLine({ counted, view: counted.mainView }, line);
      return count === undefined ? [] : [{ counted, count }];
    });
  }

  /**
   * A function's region spans the lambdas inside it, so the innermost definition decides the counts of their lines.
   * Returns the line numbers in order.
   */
  private countLines(outerFirst: readonly Definition[]): Int32Array {
    const numbers: number[] = [];
    for (const definition of outerFirst) {
      for (const offset of definition.offsets) {
        const line = definition.range.startLine + offset;
        if (!this.lines[line]) numbers.push(line);
        else if (offset === 0) continue;
        this.lines[line] = { line, count: definition.lineCounts[offset]!, isPartial: false, isUnreliable: false };
      }
    }
    for (const definition of outerFirst) {
      const { lineCounts, startsRegion, offsets } = definition;
      for (const offset of offsets) {
        const line = this.lines[definition.range.startLine + offset]!;
        if (startsRegion[offset] && lineCounts[offset]! > line.count) line.count = lineCounts[offset]!;
      }
    }
    return new Int32Array(numbers).sort();
  }

  private describeFunction(definition: Definition): SourceFunction | undefined {
    const instantiations = definition.functions;
    if (instantiations.length === 0 || !isFunction(instantiations[0])) return undefined;
    const count = instantiations.reduce<Count>((sum, { executionCount }) => addCounts(sum, executionCount), 0);
    const lines = new Tally();
    for (const line of this.linesWithin(definition.range)) lines.count(line.count > 0);
    // A function without lines has been excluded.
    return lines.total > 0 ? { range: definition.range, count, instantiations, lines } : undefined;
  }

  private countBranches(): void {
    for (const { chain, trueCount, falseCount } of this.branches) {
      if (trueCount !== undefined) this.totals.branches.count(trueCount > 0);
      if (falseCount !== undefined) this.totals.branches.count(falseCount > 0);
      if (trueCount === 0 || falseCount === 0) this.markPartial(chain[0].startLine);
    }
  }

  private markPartial(number: number): void {
    const line = this.lines[number];
    if (line && line.count > 0) line.isPartial = true;
  }

  private markUnreliable(counted: CountedFunction, paths: ReadonlySet<ByteString>): void {
    for (const region of counted.clamped) {
      if (!paths.has(viewPath(counted, region.view))) continue;
      for (const line of this.linesWithin(region)) line.isUnreliable = true;
    }
  }
}

/** Groups the instances by definition. Instances that start at the same place have the same definition. */
function groupInstances(functions: readonly CountedFunction[], paths: ReadonlySet<ByteString>): DefinitionInstance[][] {
  const groups = new Map<number, DefinitionInstance[]>();
  const usedEnds = new Set<number>();
  // The placeholder for an unused function also spans its comments, so it counts only if there is no real instance.
  const isUnused = ({ kind }: CountedFunction): boolean => kind === 'unused';
  const used = functions.filter((counted) => !isUnused(counted));
  const unused = functions.filter(isUnused);
  for (const counted of [...used, ...unused]) {
    for (let view = 0; view < counted.layout.viewFiles.length; view++) {
      const first = paths.has(viewPath(counted, view)) ? firstRegion(counted, view) : undefined;
      if (!first) continue;
      if (view === counted.mainView) {
        const end = placeOf(first.endLine, first.endColumn);
        if (!isUnused(counted)) usedEnds.add(end);
        else if (usedEnds.has(end)) continue;
      }
      append(groups, placeOf(first.startLine, first.startColumn), { counted, view });
    }
  }
  return [...groups.values()];
}
