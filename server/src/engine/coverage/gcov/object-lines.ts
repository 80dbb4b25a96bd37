import { asByteString, type ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { resolveRecorded } from '../../formats/covmap/filenames';
import { emptyFileLines, type FileLines, type LineCoverageSource } from '../../formats/file-lines';
import type { FlowGraph } from '../../formats/gcov/graph';
import type { GcovFunction, GcovNotes } from '../../formats/gcov/notes';
import { type CountedGcovFunction, type GcovLine, type GcovObject, GcovTally } from './tally';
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
    const { lineCount, lineSources } = notes.readGraph(each, graph);
    for (let i = 0; i < lineCount; i++) {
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
    const outcomes = outcomesOf(line);
    if (outcomes.length > 0) file.branches.set(number, outcomes);
  });
  for (const { notes, calls } of functions) {
    if (notes.startLine > 0)
      file.functions.set(notes.name, { startLine: notes.startLine, endLine: notes.endLine, count: calls });
  }
  return file;
}

/** Sums a line's branch outcomes over instantiations. Calls and exceptions would make most C++ lines partial. */
function outcomesOf({ blocks }: GcovLine): number[] {
  const outcomes: number[] = [];
  let next = 0;
  blocks.forEach(({ owner, arcs }, i) => {
    if (i > 0 && blocks[i - 1].owner !== owner) next = 0;
    const plain = arcs.filter(({ kind }) => kind === 'plain');
    for (const { count } of plain.length > 1 ? plain : []) outcomes[next] = (outcomes[next++] ?? 0) + count;
  });
  return outcomes;
}
