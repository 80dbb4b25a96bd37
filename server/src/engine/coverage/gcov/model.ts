// What counting an object's flow graphs gives: sources, their lines and functions, and the blocks that end on a line.
import type { ByteString } from '../../bytes';
import type { LineDecision } from '../../formats/file-lines';
import type { GcovFunction } from '../../formats/gcov/notes';
import type { Tally } from '../counting/tally';

export interface GcovSource {
  readonly path: ByteString;
  /** Indexed by line number, with holes for lines without code. */
  readonly lines: (GcovLine | undefined)[];
  readonly functions: CountedGcovFunction[];
}

export interface CountedGcovFunction {
  readonly notes: GcovFunction;
  readonly calls: number;
  readonly returns: number;
  /** The number of blocks, not counting the entry and the exit. */
  readonly blocks: number;
  readonly blocksRun: number;
  /** The count of every block, if the tally keeps blocks. */
  readonly blockCounts: readonly number[];
  /** By gcov's rules, a line counts only for the first function that has code on it. */
  readonly lines: Tally;
  /**
   * gcov counts functions separately if they start on the same line, as a template's instantiations do. Such a function
   * has lines of its own, indexed from its first.
   */
  readonly ownLines: (GcovLine | undefined)[] | undefined;
}

/** A block, listed under the line on which it ends. */
export interface GcovBlock {
  readonly owner: CountedGcovFunction;
  /** Its number within the function. */
  readonly id: number;
  readonly count: number;
  /** Whether only an exception reaches it. */
  readonly isExceptional: boolean;
  /** Whether it only continues a block that GCC has split at a call. */
  readonly isCallReturn: boolean;
  readonly arcs: readonly GcovArc[];
  /** The decision that starts in this block. */
  readonly decision: LineDecision | undefined;
}

export interface GcovArc {
  readonly count: number;
  /** A `call` is the fake arc out of a call that may not return. An `exception` leads to a handler or a clean-up. */
  readonly kind: 'plain' | 'call' | 'exception';
  readonly isFallThrough: boolean;
  readonly target: number;
  readonly entersCallReturn: boolean;
}

export const enum LineFlag {
  HasCode = 1,
  /** Some of its code can run without an exception. */
  Ordinary = 2,
  /** Some of that code never ran. */
  HasUnrunBlock = 4,
}

const NONE: readonly never[] = [];

/** A line of a source or of an instantiation. Unless they say so, its fields leave the instantiations out. */
export class GcovLine {
  blocks: readonly GcovBlock[] = NONE;
  flags = 0;
  /** The sum of the counts of all blocks that touch the line. */
  blockSum = 0;
  /** The execution count from the blocks that belong to the line, or undefined if no block does. */
  flow: number | undefined = undefined;
  /** The same line in each function that is counted separately. */
  instantiations: readonly GcovLine[] = NONE;
  /** Its index among the lines of the function that is being counted, or -1. */
  slot = -1;

  get ownCount(): number {
    return this.flow ?? this.blockSum;
  }

  /** The count, with that of each instantiation. */
  get count(): number {
    let count = this.ownCount;
    for (let i = 0; i < this.instantiations.length; i++) count += this.instantiations[i].ownCount;
    return count;
  }

  get allFlags(): number {
    let { flags } = this;
    for (let i = 0; i < this.instantiations.length; i++) flags |= this.instantiations[i].flags;
    return flags;
  }

  get allBlocks(): readonly GcovBlock[] {
    return this.instantiations === NONE ? this.blocks : [this, ...this.instantiations].flatMap(({ blocks }) => blocks);
  }

  addBlock(block: GcovBlock): void {
    this.blocks = appended(this.blocks, block);
  }

  addInstantiation(line: GcovLine): void {
    this.instantiations = appended(this.instantiations, line);
  }
}

/** Returns the arcs that gcov counts as branches, which are those of a block with several ways on. */
export function branchesOf({ arcs }: GcovBlock): readonly GcovArc[] {
  const ways = arcs.filter(({ kind }) => kind !== 'call');
  return ways.length > 1 ? ways : NONE;
}

/** Most lines have no blocks or no instantiations, and share one empty list. */
function appended<Item>(items: readonly Item[], item: Item): readonly Item[] {
  if (items === NONE) return [item];
  (items as Item[]).push(item);
  return items;
}
