import { withCapacity } from '../../collections/columns';

export const enum ArcFlag {
  OnTree = 1,
  Fake = 2,
  FallThrough = 4,
}

/** GCC records a file without a line when a block changes file but keeps the line number. */
export const NO_LINE = 0;

/** A Boolean expression that `-fcondition-coverage` has instrumented, by the block in which it starts. */
export interface GraphDecision {
  readonly block: number;
  readonly conditionCount: number;
}

/**
 * A function's blocks, the arcs between them, and their lines. Block 0 is the entry. An instance is refilled for each
 * function, so its columns may be longer than its counts.
 */
export class FlowGraph {
  blockCount = 0;
  exit = 0;
  arcCount = 0;
  arcSources: Int32Array = new Int32Array(0);
  arcTargets: Int32Array = new Int32Array(0);
  arcFlags: Int32Array = new Int32Array(0);
  lineCount = 0;
  lineBlocks: Int32Array = new Int32Array(0);
  lineSources: Int32Array = new Int32Array(0);
  /** May be `NO_LINE`. */
  lineNumbers: Int32Array = new Int32Array(0);
  /** A block's lines are recorded in runs, each from one file. This identifies each line's run within the function. */
  lineRuns: Int32Array = new Int32Array(0);
  readonly decisions: GraphDecision[] = [];

  clear(): void {
    if (this.decisions.length > 0) this.decisions.length = 0;
    this.blockCount = this.exit = this.arcCount = this.lineCount = 0;
  }

  makeRoomForArcs(more: number): void {
    const needed = this.arcCount + more;
    if (needed <= this.arcSources.length) return;
    this.arcSources = withCapacity(this.arcSources, needed);
    this.arcTargets = withCapacity(this.arcTargets, needed);
    this.arcFlags = withCapacity(this.arcFlags, needed);
  }

  makeRoomForLines(more: number): void {
    const needed = this.lineCount + more;
    if (needed <= this.lineBlocks.length) return;
    this.lineBlocks = withCapacity(this.lineBlocks, needed);
    this.lineSources = withCapacity(this.lineSources, needed);
    this.lineNumbers = withCapacity(this.lineNumbers, needed);
    this.lineRuns = withCapacity(this.lineRuns, needed);
  }
}
