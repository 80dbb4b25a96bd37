import { asByteString, type ByteString } from '../../bytes';
import { getOrCreate, groupBy } from '../../collections/maps';
import { resolveRecorded } from '../../formats/covmap/filenames';
import {
  emptyFileLines,
  type FileLines,
  type LineCoverageSource,
  type LineDecision,
  mergeLineDecisions,
} from '../../formats/file-lines';
import { type FlowGraph, NO_LINE } from '../../formats/gcov/graph';
import type { GcovFunction, GcovNotes } from '../../formats/gcov/notes';
import type { CountedGcovFunction, GcovBlock, GcovLine } from './model';
import { type GcovObject, GcovTally } from './tally';
import { FlowSolver } from './flow';

const indexes = new WeakMap<GcovNotes, Map<ByteString, GcovFunction[]>>();

/** Presents an object's gcov data as line coverage. Sharing one `flow` among objects saves allocating its columns. */
export function objectLines(object: GcovObject, flow = new FlowSolver()): LineCoverageSource {
  const { notes } = object;
  const index = (): Map<ByteString, GcovFunction[]> =>
    getOrCreate(indexes, notes, () => functionsBySource(notes, flow.graph));
  return {
    compilationFolder: notes.workingFolder,
    sourcePaths: () => [...index().keys()],
    linesOf(path) {
      const tally = new GcovTally(true, fullPath, flow);
      tally.countFunctionStarts(notes);
      tally.count(object, index().get(path) ?? []);
      const { lines = [], functions = [] } = tally.sources.get(path) ?? {};
      return toFileLines(lines, functions);
    },
  };
}

export function fullPath({ workingFolder }: GcovNotes, recorded: ByteString): ByteString {
  return resolveRecorded(workingFolder ?? asByteString('.'), recorded);
}

/** Returns the functions that have lines in each source file, including inlined code. */
function functionsBySource(notes: GcovNotes, graph: FlowGraph): Map<ByteString, GcovFunction[]> {
  const bySource: GcovFunction[][] = [];
  for (const each of notes.functions) {
    if (each.isArtificial) continue;
    const { lineCount, lineSources, lineNumbers } = notes.readGraph(each, graph);
    for (let i = 0; i < lineCount; i++) {
      if (lineNumbers[i] === NO_LINE) continue;
      const functions = (bySource[lineSources[i]] ??= []);
      if (functions.at(-1) !== each) functions.push(each);
    }
  }
  const index = new Map<ByteString, GcovFunction[]>();
  for (const [source, functions] of bySource.entries()) {
    const path = functions && fullPath(notes, notes.sources[source]);
    if (path) index.set(path, [...new Set([...(index.get(path) ?? []), ...functions])]);
  }
  return index;
}

function toFileLines(lines: readonly (GcovLine | undefined)[], functions: readonly CountedGcovFunction[]): FileLines {
  const file = emptyFileLines();
  lines.forEach((line, number) => {
    if (!line) return;
    file.lines.set(number, line.count);
    const outcomes: number[] = [];
    const decisions: LineDecision[] = [];
    for (const blocks of groupBy(line.allBlocks, ({ owner }) => owner).values()) {
      addOutcomes(outcomes, blocks);
      if (blocks.some(({ decision }) => decision))
        mergeLineDecisions(
          decisions,
          blocks.map(({ decision }) => decision).filter((each) => each !== undefined),
        );
    }
    if (outcomes.length > 0) file.branches.set(number, outcomes);
    if (decisions.length > 0) file.decisions.set(number, decisions);
  });
  for (const { notes, calls } of functions) {
    if (notes.startLine > 0)
      file.functions.set(notes.name, { startLine: notes.startLine, endLine: notes.endLine, count: calls });
  }
  return file;
}

/** Adds one instantiation's branch outcomes on a line. Calls and exceptions would make most C++ lines partial. */
function addOutcomes(outcomes: number[], blocks: readonly GcovBlock[]): void {
  let next = 0;
  for (const { arcs } of blocks) {
    const plain = arcs.filter(({ kind }) => kind === 'plain');
    for (const { count } of plain.length > 1 ? plain : []) outcomes[next] = (outcomes[next++] ?? 0) + count;
  }
}
