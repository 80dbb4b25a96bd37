import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { GcovCounts } from '../../formats/gcov/counts';
import { ArcFlag, type FlowGraph } from '../../formats/gcov/graph';
import type { GcovFunction, GcovNotes } from '../../formats/gcov/notes';
import { Tally } from '../counting/tally';
import { FlowSolver } from './flow';

/** An object's notes, with the counts of any runs. */
export interface GcovObject {
  readonly notes: GcovNotes;
  readonly counts: readonly GcovCounts[];
}

export interface CountedGcovFunction {
  readonly notes: GcovFunction;
  readonly calls: number;
  readonly returns: number;
  /** The number of blocks, not counting the entry and the exit. */
  readonly blocks: number;
  readonly blocksRun: number;
  readonly lines: Tally;
}

/** A block, listed under the line on which it ends. */
export interface GcovBlock {
  readonly owner: CountedGcovFunction;
  readonly count: number;
  /** A `call` is the fake arc out of a call that may not return. An `exception` leads to a handler or a clean-up. */
  readonly arcs: readonly { readonly count: number; readonly kind: 'plain' | 'call' | 'exception' }[];
}

interface LineContribution {
  readonly line: GcovLine;
  sum: number;
  /** The blocks that belong to the line. */
  readonly blocks: number[];
  /** Whether the count is added to `fromInstantiations`. */
  readonly isOwn: boolean;
}

export class GcovLine {
  readonly blocks: GcovBlock[] = [];
  /** The sum of the counts of all blocks that touch the line. */
  blockSum = 0;
  /** The execution count from the blocks that belong to the line, or undefined if no block does. */
  flow: number | undefined = undefined;
  /** gcov counts each instantiation of a template separately, and this is their sum. */
  fromInstantiations = 0;
  /** The contribution of the function that is being counted. */
  contribution: LineContribution | undefined = undefined;

  get count(): number {
    return (this.flow ?? this.blockSum) + this.fromInstantiations;
  }
}

export interface GcovSource {
  readonly path: ByteString;
  /** Indexed by line number, with holes for lines without code. */
  readonly lines: (GcovLine | undefined)[];
  readonly functions: CountedGcovFunction[];
}

/** Counts the lines of some objects' functions, merging the objects' sources by path. */
export class GcovTally {
  readonly sources = new Map<ByteString, GcovSource>();
  readonly functions: CountedGcovFunction[] = [];
  /** How many functions start on each line of each source. */
  private readonly starts = new Map<ByteString, Map<number, number>>();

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
    const { flow } = this;
    const sources: GcovSource[] = [];
    const newSource = (path: ByteString): GcovSource => ({ path, lines: [], functions: [] });
    const sourceAt = (index: number): GcovSource =>
      (sources[index] ??= getOrCreate(this.sources, this.pathOf(notes, notes.sources[index]), newSource));
    for (const each of functions) {
      if (each.isArtificial && notes.isFromRecentGcc) continue;
      if (notes.readGraph(each, flow.graph).blockCount === 0) continue;
      flow.count(each, counts);
      const counted = describe(each, flow);
      const ownSource = sourceAt(each.source);
      ownSource.functions.push(counted);
      this.functions.push(counted);
      const isInstantiation = notes.isFromRecentGcc && (this.starts.get(ownSource.path)?.get(each.startLine) ?? 0) > 1;
      this.countLines(counted, sourceAt, notes.isFromRecentGcc, isInstantiation);
    }
  }

  private countLines(
    counted: CountedGcovFunction,
    sourceAt: (index: number) => GcovSource,
    byGccRules: boolean,
    isInstantiation: boolean,
  ): void {
    const { flow } = this;
    const { graph, blockCounts } = flow;
    const { lineCount, lineBlocks, lineSources, lineNumbers } = graph;
    const { source: ownSource, startLine, endLine = startLine } = counted.notes;
    const contributions: LineContribution[] = [];
    const ends = byGccRules ? highestOfEachRun(graph) : lastOfEachBlock(graph);
    for (let i = 0; i < lineCount; i++) {
      const block = lineBlocks[i];
      const number = lineNumbers[i];
      const { lines } = sourceAt(lineSources[i]);
      const line = (lines[number] ??= new GcovLine());
      let { contribution } = line;
      if (!contribution) {
        const isOwn = isInstantiation && lineSources[i] === ownSource && number >= startLine && number <= endLine;
        contributions.push((line.contribution = contribution = { line, sum: 0, blocks: [], isOwn }));
      }
      contribution.sum += blockCounts[block];
      // For LLVM a block belongs to all its lines, and for gcov only to the last.
      if (!byGccRules || ends[i]) contribution.blocks.push(block);
      if (this.keepsBlocks && ends[i]) line.blocks.push(describeBlock(flow, counted, block, byGccRules));
    }
    for (const { line, sum, blocks, isOwn } of contributions) {
      line.contribution = undefined;
      counted.lines.count(sum > 0);
      const times = blocks.length === 0 ? undefined : sum === 0 ? 0 : flow.executionCount(blocks);
      if (isOwn) {
        line.fromInstantiations += times ?? sum;
      } else {
        line.blockSum += sum;
        if (times !== undefined) line.flow = (line.flow ?? 0) + times;
      }
    }
  }
}

function describe(notes: GcovFunction, { graph, blockCounts, arcCounts }: FlowSolver): CountedGcovFunction {
  let returns = 0;
  let blocksRun = 0;
  for (let arc = 0; arc < graph.arcCount; arc++) if (graph.arcTargets[arc] === graph.exit) returns += arcCounts[arc];
  for (let block = 1; block < graph.blockCount; block++)
    if (block !== graph.exit && blockCounts[block] > 0) blocksRun++;
  return { notes, calls: blockCounts[0], returns, blocks: graph.blockCount - 2, blocksRun, lines: new Tally() };
}

function describeBlock(flow: FlowSolver, owner: CountedGcovFunction, block: number, byGccRules: boolean): GcovBlock {
  const { arcFlags, arcTargets } = flow.graph;
  const out = flow.arcsOut(block);
  if (byGccRules) out.sort((a, b) => arcTargets[a] - arcTargets[b]);
  const isCall = out.some((arc) => arcFlags[arc] & ArcFlag.Fake);
  const arcs = out.map((arc): GcovBlock['arcs'][number] => ({
    count: flow.arcCounts[arc],
    kind:
      arcFlags[arc] & ArcFlag.Fake ? 'call' : isCall && !(arcFlags[arc] & ArcFlag.FallThrough) ? 'exception' : 'plain',
  }));
  return { owner, count: flow.blockCounts[block], arcs };
}

/** Returns whether each line entry is the last line of its block, by LLVM's rules. */
function lastOfEachBlock({ lineCount, lineBlocks, lineNumbers, lineSources }: FlowGraph): boolean[] {
  const ends = new Array<boolean>(lineCount);
  for (let i = lineCount - 1, last = i; i >= 0; i--) {
    if (lineBlocks[i] !== lineBlocks[last]) last = i;
    ends[i] = lineNumbers[i] === lineNumbers[last] && lineSources[i] === lineSources[last];
  }
  return ends;
}

/** Like `lastOfEachBlock`, but by gcov's rules, which also assign no line to the highest-numbered block. */
function highestOfEachRun({ lineCount, lineBlocks, lineNumbers, lineRuns, blockCount }: FlowGraph): boolean[] {
  const ends = new Array<boolean>(lineCount);
  for (let start = 0, end = 0; start < lineCount; start = end) {
    let highest = start;
    for (; end < lineCount && lineRuns[end] === lineRuns[start]; end++) {
      ends[end] = false;
      if (lineNumbers[end] >= lineNumbers[highest]) highest = end;
    }
    ends[highest] = lineBlocks[start] !== 0 && lineBlocks[start] !== blockCount - 1;
  }
  return ends;
}
