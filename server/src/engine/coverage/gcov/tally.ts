import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { GcovCounts } from '../../formats/gcov/counts';
import { type FlowGraph, NO_LINE } from '../../formats/gcov/graph';
import type { GcovFunction, GcovNotes } from '../../formats/gcov/notes';
import { GcovSince } from '../../formats/gcov/records';
import { Tally } from '../counting/tally';
import { allBlockCounts, type BlockDescriber, blockDescriber, countBlocksRun, countReturns } from './blocks';
import { FlowSolver } from './flow';
import { type CountedGcovFunction, GcovLine, type GcovSource, LineFlag } from './model';

/** An object's notes, with the counts of any runs. */
export interface GcovObject {
  readonly notes: GcovNotes;
  readonly counts: readonly GcovCounts[];
}

/** The part that the function being counted has in a line. */
interface LineContribution {
  line: GcovLine;
  sum: number;
  /** The first `blockCount` are the blocks that belong to the line. */
  readonly blocks: number[];
  blockCount: number;
}

const NONE: readonly never[] = [];
/** An instantiation with more lines than this gets a list that grows, since a damaged length may run to millions. */
const MAX_PRESIZED_LINES = 64;

/** Counts the lines of some objects' functions, merging the objects' sources by path. */
export class GcovTally {
  /** In the order in which the notes name them. */
  readonly sources = new Map<ByteString, GcovSource>();
  readonly functions: CountedGcovFunction[] = [];
  /** How many functions start on each line of each source. */
  private readonly starts = new Map<ByteString, Map<number, number>>();
  /** Reused for each function. */
  private readonly contributions: LineContribution[] = [];

  /** Blocks take much memory, so keeping them is optional. `pathOf` gives the path under which a source is merged. */
  constructor(
    private readonly keepsBlocks: boolean,
    private readonly pathOf: (notes: GcovNotes, recorded: ByteString) => ByteString,
    private readonly flow = new FlowSolver(),
  ) {}

  /** Must be called for every object before `count`, since a template's instantiations may be in several objects. */
  countFunctionStarts(notes: GcovNotes): void {
    const paths = notes.sources.map((path) => this.pathOf(notes, path));
    for (const { source, startLine, isArtificial } of notes.functions) {
      const starts = this.starts.get(paths[source]) ?? new Map<number, number>();
      this.starts.set(paths[source], starts);
      if (!isArtificial) starts.set(startLine, (starts.get(startLine) ?? 0) + 1);
    }
  }

  count({ notes, counts }: GcovObject, functions: readonly GcovFunction[] = notes.functions): void {
    const { flow, keepsBlocks } = this;
    const byGccRules = notes.isFromRecentGcc;
    const sources: GcovSource[] = [];
    const newSource = (path: ByteString): GcovSource => ({ path, lines: [], functions: [] });
    const sourceAt = (index: number): GcovSource =>
      (sources[index] ??= getOrCreate(this.sources, this.pathOf(notes, notes.sources[index]), newSource));
    for (const each of functions) {
      const { blockCount, lineCount, lineSources } = notes.readGraph(each, flow.graph);
      if (blockCount === 0) continue;
      const ownSource = sourceAt(each.source);
      if (each.isArtificial && byGccRules) {
        // gcov leaves the function out, but names its sources.
        for (let i = 0; i < lineCount; i++) sourceAt(lineSources[i]);
        continue;
      }
      flow.count(each, counts);
      const isInstantiation = byGccRules && (this.starts.get(ownSource.path)?.get(each.startLine) ?? 0) > 1;
      const counted: CountedGcovFunction = {
        notes: each,
        calls: flow.blockCounts[0],
        returns: countReturns(flow, byGccRules),
        blocks: blockCount - 2,
        blocksRun: countBlocksRun(flow, byGccRules),
        blockCounts: keepsBlocks ? allBlockCounts(flow) : NONE,
        lines: new Tally(),
        ownLines: isInstantiation ? emptyLines(each) : undefined,
      };
      ownSource.functions.push(counted);
      this.functions.push(counted);
      const describe = keepsBlocks ? blockDescriber(flow, counted, counts, byGccRules) : undefined;
      this.countLines(notes, counted, sourceAt, describe);
    }
  }

  private countLines(
    { isFromRecentGcc: byGccRules, version }: GcovNotes,
    counted: CountedGcovFunction,
    sourceAt: (index: number) => GcovSource,
    describe: BlockDescriber | undefined,
  ): void {
    const { flow, contributions } = this;
    const { graph, blockCounts } = flow;
    const { lineCount, lineBlocks, lineSources, lineNumbers } = graph;
    const ownSource = sourceAt(counted.notes.source);
    let used = 0;
    const ends = byGccRules ? highestOfEachRun(graph) : lastOfEachBlock(graph);
    const ordinary = flow.ordinaryBlocks();
    for (let i = 0; i < lineCount; i++) {
      const source = sourceAt(lineSources[i]);
      if (lineNumbers[i] === NO_LINE) continue;
      const block = lineBlocks[i];
      const count = blockCounts[block];
      const line = lineFor(counted, source, source === ownSource, lineNumbers[i]);
      if (line.slot < 0) {
        const fresh = (contributions[(line.slot = used++)] ??= { line, sum: 0, blocks: [], blockCount: 0 });
        fresh.line = line;
        fresh.sum = fresh.blockCount = 0;
      }
      const contribution = contributions[line.slot];
      if (byGccRules && (version >= GcovSince.InstantiationTotals || line === source.lines[lineNumbers[i]])) {
        if (line.flags === 0) counted.lines.total++;
        if (line.blockSum === 0 && count !== 0) counted.lines.covered++;
      }
      const isExceptional = ordinary?.[block] === 0;
      line.flags |= LineFlag.HasCode;
      if (!isExceptional) line.flags |= count === 0 ? LineFlag.Ordinary | LineFlag.HasUnrunBlock : LineFlag.Ordinary;
      line.blockSum += count;
      contribution.sum += count;
      // For LLVM a block belongs to all its lines, and for gcov only to those on which it ends.
      if (!byGccRules) contribution.blocks[contribution.blockCount++] = block;
      for (let times = ends[i]; times > 0; times--) {
        if (byGccRules) contribution.blocks[contribution.blockCount++] = block;
        if (describe) line.addBlock(describe(block, isExceptional));
      }
    }
    for (let slot = 0; slot < used; slot++) {
      const { line, sum, blocks, blockCount } = contributions[slot];
      line.slot = -1;
      if (!byGccRules) counted.lines.count(sum > 0);
      if (blockCount > 0)
        line.flow = (line.flow ?? 0) + (sum === 0 ? 0 : flow.executionCount(blocks, blockCount, byGccRules));
    }
  }
}

function emptyLines({ startLine, endLine = startLine }: GcovFunction): (GcovLine | undefined)[] {
  return new Array<GcovLine | undefined>(Math.max(0, Math.min(endLine - startLine + 1, MAX_PRESIZED_LINES)));
}

/** Returns the line that takes a function's counts, which is an instantiation's own if it is within its text. */
function lineFor(
  { notes: { startLine, endLine = startLine }, ownLines }: CountedGcovFunction,
  { lines }: GcovSource,
  isOwnSource: boolean,
  number: number,
): GcovLine {
  const sourceLine = (lines[number] ??= new GcovLine());
  if (!ownLines || !isOwnSource || number < startLine || number > endLine) return sourceLine;
  let line = ownLines[number - startLine];
  if (!line) sourceLine.addInstantiation((line = ownLines[number - startLine] = new GcovLine()));
  return line;
}

/** Returns 1 for each line entry that is the last line of its block, by LLVM's rules. */
function lastOfEachBlock({ lineCount, lineBlocks, lineNumbers, lineSources }: FlowGraph): number[] {
  const ends = new Array<number>(lineCount);
  for (let i = lineCount - 1, last = i; i >= 0; i--) {
    if (lineBlocks[i] !== lineBlocks[last]) last = i;
    ends[i] = Number(lineNumbers[i] === lineNumbers[last] && lineSources[i] === lineSources[last]);
  }
  return ends;
}

/**
 * Returns how often gcov lists each entry's block under that line. A block ends on the highest line of each of its runs,
 * and a run without lines repeats the one before it. The entry and the highest-numbered block end on no line.
 */
function highestOfEachRun({ lineCount, lineBlocks, lineNumbers, lineRuns, blockCount }: FlowGraph): number[] {
  const ends = new Array<number>(lineCount);
  for (let start = 0, end = 0, highest = 0; start < lineCount; start = end) {
    const block = lineBlocks[start];
    if (lineNumbers[start] !== NO_LINE || lineBlocks[highest] !== block) highest = start;
    for (; end < lineCount && lineRuns[end] === lineRuns[start]; end++) {
      ends[end] = 0;
      if (lineNumbers[end] >= lineNumbers[highest]) highest = end;
    }
    if (block !== 0 && block !== blockCount - 1) ends[highest]++;
  }
  return ends;
}
