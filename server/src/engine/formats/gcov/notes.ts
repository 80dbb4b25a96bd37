import type { ByteString } from '../../bytes/byte-string';
import { LAST_LINE } from '../../bytes/limits';
import type { ByteSource } from '../../bytes/source';
import { GcovRecords, Since, Tag } from './records';

export const ArcFlag = { OnTree: 1, Fake: 2, FallThrough: 4 } as const;

export interface GcovFunction {
  readonly ident: number;
  readonly checksum: number;
  readonly name: ByteString;
  /** The compiler made it, as it does a static initializer. */
  readonly isArtificial: boolean;
  /** An index into `GcovNotes.sources`. */
  readonly source: number;
  readonly startLine: number;
  /** Undefined before GCC 8. */
  readonly endLine: number | undefined;
  /** Where its other records start. */
  readonly offset: number;
}

/** A function's blocks, the arcs between them, and the lines in them, as columns. Block 0 is the entry. */
export class FlowGraph {
  blockCount = 0;
  exit = 0;
  readonly arcSources: number[] = [];
  readonly arcTargets: number[] = [];
  readonly arcFlags: number[] = [];
  readonly lineBlocks: number[] = [];
  readonly lineSources: number[] = [];
  readonly lineNumbers: number[] = [];
  /** A block's lines come in runs, each of one file. This numbers the runs through the whole function. */
  readonly lineRuns: number[] = [];
}

/** A `.gcno` file: the flow graph of each function of an object. Opening reads the functions' headers. */
export class GcovNotes {
  readonly file: string;
  readonly version: number;
  readonly stamp: number;
  /** Where the compiler ran. Clang records none. */
  readonly workingFolder: ByteString | undefined;
  /** GCC 8 and later, whose counts follow gcov's rules and not LLVM's. */
  readonly isFromRecentGcc: boolean;
  readonly functions: GcovFunction[] = [];
  /** As recorded, in order of appearance. Files that only inlined code is from join as graphs are read. */
  readonly sources: ByteString[] = [];
  private readonly records: GcovRecords;
  private readonly sourceIndexes = new Map<ByteString, number>();
  /** Nearly every block names the same file as the one before. */
  private lastSource = { offset: 0, size: -1, index: 0 };

  constructor(source: ByteSource) {
    const records = (this.records = new GcovRecords(source, 'notes'));
    ({ version: this.version, stamp: this.stamp } = records);
    this.file = source.name;
    const folder = this.version >= Since.WorkingFolder ? records.string() : undefined;
    this.workingFolder = folder === '' || folder === '.' ? undefined : folder;
    this.isFromRecentGcc = this.version >= Since.Extents && folder === this.workingFolder;
    if (this.version >= Since.Extents) records.cursor.skip(4);
    records.rewind();
    for (let tag; (tag = records.next()) !== 0;) if (tag === Tag.Function) this.functions.push(this.readFunction());
  }

  graphOf({ offset, source }: GcovFunction): FlowGraph {
    const { records } = this;
    const { cursor } = records;
    const graph = new FlowGraph();
    records.rewind(offset);
    for (let tag; (tag = records.next()) !== 0 && tag !== Tag.Function;) {
      if (tag === Tag.Blocks) {
        if (graph.blockCount > 0) throw cursor.error('a function has a second record of blocks');
        const count = this.version >= Since.Extents ? cursor.u32() : Math.max(0, records.length >> 2);
        // Nearly every block has a record of its own further on.
        graph.blockCount = 2 + cursor.checkCount(Math.max(0, count - 2), 4, 'blocks');
        graph.exit = this.version >= Since.ExitSecond ? 1 : graph.blockCount - 1;
      } else if (tag === Tag.Arcs) {
        const from = this.readBlock(graph);
        while (records.remaining >= 8) {
          graph.arcSources.push(from);
          graph.arcTargets.push(this.readBlock(graph));
          graph.arcFlags.push(cursor.i32());
        }
      } else if (tag === Tag.Lines) {
        this.readLines(graph, source);
      }
    }
    return graph;
  }

  private readFunction(): GcovFunction {
    const { records, version } = this;
    const { cursor } = records;
    const ident = cursor.u32();
    const checksum = cursor.u32();
    if (version >= Since.FlowChecksum) cursor.skip(4);
    const name = records.string();
    const isArtificial = version >= Since.Extents && cursor.u32() !== 0;
    const source = this.readSource(records.stringSize());
    const startLine = this.checkLine(cursor.u32());
    const endLine = version >= Since.Extents ? this.checkLine(cursor.skip(4).u32()) : undefined;
    return {
      ident,
      checksum,
      name,
      isArtificial,
      source,
      startLine,
      endLine,
      offset: cursor.position + records.remaining,
    };
  }

  private readLines(graph: FlowGraph, ownSource: number): void {
    const { records } = this;
    const block = this.readBlock(graph);
    let source = ownSource;
    let run = graph.lineRuns.length;
    while (records.remaining > 0) {
      const line = records.cursor.u32();
      if (line !== 0) {
        graph.lineBlocks.push(block);
        graph.lineSources.push(source);
        graph.lineNumbers.push(this.checkLine(line));
        graph.lineRuns.push(run);
        continue;
      }
      const size = records.stringSize();
      if (size === 0) return;
      source = this.readSource(size);
      run = graph.lineRuns.length;
    }
  }

  private readSource(size: number): number {
    const { cursor } = this.records;
    const { bytes, position } = cursor;
    const last = this.lastSource;
    // Paths differ at their ends.
    let left = size === last.size ? size : -1;
    while (left > 0 && bytes[position + left - 1] === bytes[last.offset + left - 1]) left--;
    if (left === 0) {
      cursor.skip(size);
      return last.index;
    }
    const path = this.records.string(size);
    const index = this.sourceIndexes.get(path) ?? this.sources.push(path) - 1;
    this.sourceIndexes.set(path, index);
    this.lastSource = { offset: position, size, index };
    return index;
  }

  private readBlock({ blockCount }: FlowGraph): number {
    const block = this.records.cursor.u32();
    if (block >= blockCount) throw this.records.cursor.error(`it refers to block ${block} of ${blockCount}`);
    return block;
  }

  private checkLine(line: number): number {
    if (line > LAST_LINE) throw this.records.cursor.error(`line ${line} is past the limit of ${LAST_LINE}`);
    return line;
  }
}
