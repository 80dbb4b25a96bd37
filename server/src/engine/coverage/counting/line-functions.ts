import { type ByteString, compareBytes } from '../../bytes';
import { append, getOrCreate } from '../../collections/maps';
import { addCounts, type Count } from '../../formats/count';
import {
  CounterTag,
  END_OF_LINE,
  FunctionRegions,
  NO_REGION,
  RegionField,
  RegionKind,
  ZERO_COUNTER,
} from '../../formats/covmap/regions';
import {
  emptyFileLines,
  type FileLines,
  type FunctionLines,
  type LineCoverageSource,
  mergeLineDecisions,
} from '../../formats/file-lines';
import type { CountedFunction, FunctionOrigin } from './counted-function';
import { type MaskedDecision, maskedDecisionAt } from './masked-decisions';
import type { ReportSource } from './report-source';

/** The functions that start on one line, and the lines that belong to them. */
interface FunctionGroup {
  readonly functions: [name: ByteString, FunctionLines][];
  readonly startLine: number;
  readonly lines: number[];
}

/** Sums line coverage from several objects or tracefiles into a source for reports. */
export function lineReportSource(sources: readonly LineCoverageSource[]): ReportSource {
  const sourcesByPath = new Map<ByteString, LineCoverageSource[]>();
  for (const source of sources) for (const path of source.sourcePaths()) append(sourcesByPath, path, source);
  return {
    files: () => [...sourcesByPath.keys()].sort(compareBytes),
    functionsTouching: (path) =>
      lineFunctions(path, addLines((sourcesByPath.get(path) ?? []).map((source) => source.linesOf(path)))),
  };
}

/** Sums the coverage of one file. A header is compiled into many objects, and each has part of its counts. */
export function addLines(parts: readonly FileLines[]): FileLines {
  if (parts.length === 1) return parts[0];
  const sum = emptyFileLines();
  for (const { lines, branches, functions, decisions } of parts) {
    for (const [line, count] of lines) sum.lines.set(line, addCounts(sum.lines.get(line) ?? 0, count));
    for (const [line, counts] of branches) {
      const known = getOrCreate(sum.branches, line, () => []);
      counts.forEach((count, i) => (known[i] = addCounts(known[i] ?? 0, count)));
    }
    for (const [line, more] of decisions)
      mergeLineDecisions(
        getOrCreate(sum.decisions, line, () => []),
        more,
      );
    for (const [name, each] of functions) {
      sum.functions.set(name, { ...each, count: addCounts(sum.functions.get(name)?.count ?? 0, each.count) });
    }
  }
  return sum;
}

/** Whether `whole` has at least every count of `part`, as a merge or a filtered copy of it would. */
export function includesLines(whole: FileLines, part: FileLines): boolean {
  for (const [line, count] of part.lines) if ((whole.lines.get(line) ?? -1) < count) return false;
  for (const [line, counts] of part.branches)
    if (counts.some((count, i) => (whole.branches.get(line)?.[i] ?? 0) < count)) return false;
  return true;
}

/**
 * Converts line coverage to counted functions with a region for each line, so that every report and the editor can show
 * it. The first instantiation of a function carries the lines of all its instantiations.
 */
export function lineFunctions(path: ByteString, file: FileLines): CountedFunction[] {
  const names: ByteString[] = [];
  const paths = [path];
  const origin: FunctionOrigin = { file: path, paths: () => paths, name: (row) => names[row] };
  const describe = (name: ByteString, count: Count, lines: readonly number[], startLine: number): CountedFunction => ({
    ...regionsFor(file, lines, startLine),
    mapping: origin,
    row: names.push(name) - 1,
    kind: name === '' ? 'loose lines' : 'lines',
    profile: undefined,
    clamped: [],
    executionCount: count,
    mainView: 0,
    maskedDecisions: file.decisions.size > 0 ? decisionsOn(file, lines) : undefined,
  });
  return groupLines(file).flatMap(({ functions, lines, startLine }) =>
    functions.length === 0
      ? [describe('', 0, lines, startLine)]
      : functions.map(([name, { count }], i) => describe(name, count, i === 0 ? lines : [], startLine)),
  );
}

/** Whether a branch was made from line coverage, and so stands for two outcomes and not for a condition. */
export function isFromLineCoverage(endColumn: number): boolean {
  return endColumn === END_OF_LINE;
}

/** Assigns each line to the innermost function around it. A function with no recorded end runs up to the next. */
function groupLines({ functions, lines }: FileLines): FunctionGroup[] {
  const groups: FunctionGroup[] = [];
  for (const entry of [...functions].sort(([, a], [, b]) => a.startLine - b.startLine)) {
    if (groups.at(-1)?.startLine === entry[1].startLine) groups[groups.length - 1].functions.push(entry);
    else groups.push({ functions: [entry], startLine: entry[1].startLine, lines: [] });
  }
  const loose: FunctionGroup[] = [];
  const open: FunctionGroup[] = [];
  let next = 0;
  for (const line of [...lines.keys()].sort((a, b) => a - b)) {
    while (next < groups.length && groups[next].startLine <= line) open.push(groups[next++]);
    while (open.at(-1)?.functions.every(([, { endLine = Infinity }]) => endLine < line)) open.pop();
    if (open.length > 0) open[open.length - 1].lines.push(line);
    else loose.push({ functions: [], startLine: line, lines: [line] });
  }
  return [...groups, ...loose];
}

function decisionsOn({ decisions }: FileLines, lines: readonly number[]): MaskedDecision[] {
  return lines.flatMap((line) => decisions.get(line)?.map((outcomes) => maskedDecisionAt(line, outcomes)) ?? []);
}

function regionsFor(
  file: FileLines,
  lines: readonly number[],
  startLine: number,
): Pick<CountedFunction, 'layout' | 'counts' | 'falseCounts'> {
  const words: number[] = [];
  const counts: Count[] = [];
  const falseCounts: Count[] = [];
  let kinds = 0;
  const add = (kind: RegionKind, line: number, startColumn: number, count: Count, falseCount?: Count): void => {
    const at = words.length;
    words[at + RegionField.Kind] = kind;
    words[at + RegionField.View] = 0;
    words[at + RegionField.Counter] = CounterTag.Profile;
    words[at + RegionField.FalseCounter] = falseCount === undefined ? ZERO_COUNTER : CounterTag.Profile;
    words[at + RegionField.ExpandedView] = 0;
    words[at + RegionField.StartLine] = line;
    words[at + RegionField.StartColumn] = startColumn;
    words[at + RegionField.EndLine] = line;
    words[at + RegionField.EndColumn] = END_OF_LINE;
    kinds |= 1 << kind;
    counts.push(count);
    falseCounts.push(falseCount ?? 0);
  };
  // If the first line has no count, a gap region marks the function's start without adding code.
  if (lines[0] !== startLine) add(RegionKind.Gap, startLine, 1, 0);
  for (const line of lines) {
    add(RegionKind.Code, line, 1, file.lines.get(line)!);
    const outcomes = file.branches.get(line) ?? [];
    // Outcomes are paired into branches, and each branch gets its own column so that they are not merged.
    for (let i = 0; i < outcomes.length; i += 2) add(RegionKind.Branch, line, 1 + i / 2, outcomes[i], outcomes[i + 1]);
  }
  const layout = new FunctionRegions({
    viewFiles: [0],
    viewStarts: [0, counts.length],
    viewUses: [NO_REGION],
    operands: [],
    words: new Int32Array(words),
    kinds,
    mcdc: undefined,
  });
  return { layout, counts, falseCounts };
}
