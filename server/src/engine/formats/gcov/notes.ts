import { type ByteSource, type ByteString, type InputError, MAX_LINE_NUMBER, rangesEqual } from '../../bytes';
import { mixWord } from '../../collections/word-hash';
import { type FlowGraph, NO_LINE } from './graph';
import { GcovRecords, GcovTag, Since } from './records';

export interface GcovFunction {
  readonly ident: number;
  readonly checksum: number;
  /** The checksum of the flow graph, or 0 before GCC 4.7. */
  readonly flowChecksum: number;
  readonly name: ByteString;
  /** Whether the compiler generated the function, as it does a static initializer. */
  readonly isArtificial: boolean;
  /** An index into `GcovNotes.sources`. */
  readonly source: number;
  readonly startLine: number;
  /** Undefined before GCC 8. */
  readonly endLine: number | undefined;
  /** Columns are 0 where they are not recorded. */
  readonly startColumn: number;
  readonly endColumn: number;
  /** The file offset of the function's block, arc and line records. */
  readonly offset: number;
}

/** One occurrence of a source path in the file, and its index in `sources`. */
interface RecentSource {
  readonly offset: number;
  readonly size: number;
  readonly index: number;
}

const RECENT_SOURCE_BITS = 6;
/** Each condition has one bit of a counter. */
const MAX_CONDITIONS = 64;

/** A `.gcno` file: the flow graph of each function of an object. Opening reads the functions' headers. */
export class GcovNotes {
  readonly file: string;
  readonly version: number;
  readonly stamp: number;
  /** Where the compiler ran. Clang records none. */
  readonly workingFolder: ByteString | undefined;
  /** Whether the file is from GCC 8 or later, whose counts follow gcov's rules and not LLVM's. */
  readonly isFromRecentGcc: boolean;
  readonly functions: GcovFunction[] = [];
  /** The recorded paths in order of appearance. Files that supply only inlined code are added as graphs are read. */
  readonly sources: ByteString[] = [];
  private readonly records: GcovRecords;
  private readonly sourceIndexes = new Map<ByteString, number>();
  /** Every block names its file. Comparing its bytes with a recent name of the same hash avoids making a string. */
  private readonly recentSources = new Array<RecentSource | undefined>(1 << RECENT_SOURCE_BITS).fill(undefined);

  constructor(source: ByteSource) {
    const records = (this.records = new GcovRecords(source, 'notes'));
    ({ version: this.version, stamp: this.stamp } = records);
    this.file = source.name;
    const folder = this.version >= Since.WorkingFolder ? records.string() : undefined;
    this.workingFolder = folder === '' || folder === '.' ? undefined : folder;
    this.isFromRecentGcc = this.version >= Since.FunctionEnds && folder === this.workingFolder;
    if (this.version >= Since.FunctionEnds) records.cursor.skip(4);
    records.rewind();
    for (let tag; (tag = records.next()) !== 0;) if (tag === GcovTag.Function) this.functions.push(this.readFunction());
  }

  readGraph({ offset, source }: GcovFunction, graph: FlowGraph): FlowGraph {
    const { records } = this;
    const { cursor } = records;
    graph.clear();
    records.rewind(offset);
    for (let tag; (tag = records.next()) !== 0 && tag !== GcovTag.Function;) {
      if (tag === GcovTag.Blocks) {
        if (graph.blockCount > 0) throw cursor.error('a function has a second record of blocks');
        const count = this.version >= Since.FunctionEnds ? cursor.u32() : Math.max(0, records.length >> 2);
        // Nearly every block has a record of its own later in the file, which bounds the count.
        graph.blockCount = 2 + cursor.checkCount(Math.max(0, count - 2), 4, 'blocks');
        graph.exit = this.version >= Since.ExitSecond ? 1 : graph.blockCount - 1;
      } else if (tag === GcovTag.Arcs) {
        this.readArcs(graph);
      } else if (tag === GcovTag.Lines) {
        this.readLines(graph, source);
      } else if (tag === GcovTag.Conditions && this.version >= Since.Conditions) {
        this.readDecisions(graph);
      }
    }
    return graph;
  }

  private readFunction(): GcovFunction {
    const { records, version } = this;
    const { cursor } = records;
    const ident = cursor.u32();
    const checksum = cursor.u32();
    const flowChecksum = version >= Since.FlowChecksum ? cursor.i32() : 0;
    const name = records.string();
    const isArtificial = version >= Since.FunctionEnds && cursor.u32() !== 0;
    const source = this.readSource(records.stringSize());
    const startLine = this.checkLine(cursor.u32());
    const startColumn = version >= Since.FunctionEnds ? cursor.u32() : 0;
    const endLine = version >= Since.FunctionEnds ? this.checkLine(cursor.u32()) : undefined;
    const endColumn = version >= Since.WorkingFolder && records.remaining >= 4 ? cursor.u32() : 0;
    const offset = cursor.position + records.remaining;
    return {
      ident,
      checksum,
      flowChecksum,
      name,
      isArtificial,
      source,
      startLine,
      endLine,
      startColumn,
      endColumn,
      offset,
    };
  }

  private readArcs(graph: FlowGraph): void {
    const { records } = this;
    const { view, littleEndian } = records.cursor;
    const from = this.readBlock(graph);
    const count = records.remaining >> 3;
    graph.makeRoomForArcs(count);
    const { arcSources, arcTargets, arcFlags, blockCount } = graph;
    for (let left = count, at = records.cursor.position; left > 0; left--, at += 8) {
      const arc = graph.arcCount++;
      const target = view.getUint32(at, littleEndian);
      if (target >= blockCount) throw this.missingBlock(records.cursor.seek(at).u32(), graph);
      arcSources[arc] = from;
      arcTargets[arc] = target;
      arcFlags[arc] = view.getInt32(at + 4, littleEndian);
    }
  }

  private readLines(graph: FlowGraph, ownSource: number): void {
    const { records } = this;
    const block = this.readBlock(graph);
    graph.makeRoomForLines((records.remaining + 3) >> 2);
    let source = ownSource;
    let run = graph.lineCount;
    let lacksLine = false;
    while (records.remaining > 0) {
      const line = records.cursor.u32();
      if (line !== NO_LINE || lacksLine) {
        const entry = graph.lineCount++;
        graph.lineBlocks[entry] = block;
        graph.lineSources[entry] = source;
        graph.lineNumbers[entry] = this.checkLine(line);
        graph.lineRuns[entry] = run;
        lacksLine = false;
        if (line !== NO_LINE) continue;
      }
      const size = records.stringSize();
      if (size === 0) return;
      source = this.readSource(size);
      run = graph.lineCount;
      lacksLine = this.isFromRecentGcc;
    }
  }

  private readDecisions(graph: FlowGraph): void {
    const { records } = this;
    while (records.remaining >= 8) {
      const block = this.readBlock(graph);
      const conditionCount = records.cursor.u32();
      if (conditionCount > MAX_CONDITIONS)
        throw records.cursor.error(`a decision has ${conditionCount} conditions, and the limit is ${MAX_CONDITIONS}`);
      graph.decisions.push({ block, conditionCount });
    }
  }

  private readSource(size: number): number {
    const { cursor } = this.records;
    const { view, position } = cursor;
    if (size < 12 || size > cursor.remaining) return this.indexOf(this.records.string(size));
    // Hash the end of the path, where paths differ, but skip the last word, which is mostly the extension.
    const slot =
      mixWord(mixWord(size, view.getInt32(position + size - 12)), view.getInt32(position + size - 8)) >>>
      (32 - RECENT_SOURCE_BITS);
    const recent = this.recentSources[slot];
    if (recent?.size === size && rangesEqual(view, position, recent.offset, size)) {
      cursor.position += size;
      return recent.index;
    }
    const index = this.indexOf(this.records.string(size));
    this.recentSources[slot] = { offset: position, size, index };
    return index;
  }

  private indexOf(path: ByteString): number {
    const index = this.sourceIndexes.get(path) ?? this.sources.push(path) - 1;
    this.sourceIndexes.set(path, index);
    return index;
  }

  private readBlock(graph: FlowGraph): number {
    const block = this.records.cursor.u32();
    if (block >= graph.blockCount) throw this.missingBlock(block, graph);
    return block;
  }

  private missingBlock(block: number, { blockCount }: FlowGraph): InputError {
    return this.records.cursor.error(`it refers to block ${block} of ${blockCount}`);
  }

  private checkLine(line: number): number {
    if (line > MAX_LINE_NUMBER) throw this.records.cursor.error(`line ${line} is past the limit of ${MAX_LINE_NUMBER}`);
    return line;
  }
}
