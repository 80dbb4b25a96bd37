import type { GcovCounts } from '../../formats/gcov/counts';
import { ArcFlag, FlowGraph } from '../../formats/gcov/graph';
import type { GcovFunction } from '../../formats/gcov/notes';
import { gccIterations, llvmIterations } from './cycles';

const NONE = -1;
const NOT_THROWN = ArcFlag.Fake | ArcFlag.FallThrough;

/** Computes the count of every arc and block of a flow graph. It reuses its columns for each function. */
export class FlowSolver {
  readonly graph = new FlowGraph();
  arcCounts = new Float64Array(0);
  /** The sum of each block's outgoing arcs. */
  blockCounts = new Float64Array(0);
  /** The counters of the arcs outside the spanning tree, in order. */
  private counters = new Float64Array(0);
  /** Linked lists of each block's outgoing and incoming arcs. `NONE` ends a list. */
  private firstOut = new Int32Array(0);
  private nextOut = new Int32Array(0);
  private firstIn = new Int32Array(0);
  private nextIn = new Int32Array(0);
  // `solve` uses these columns, which are indexed by block.
  private surplus = new Float64Array(0);
  private unknowns = new Int32Array(0);
  /** The XOR of the indexes of a block's unknown arcs, which is the arc's index once only one is left. */
  private unknownArcs = new Int32Array(0);
  /** Holds 1 for each block of the line that is being counted. */
  private isInLine = new Uint8Array(0);
  private isOrdinary = new Uint8Array(0);

  /** Counts come out negative when threads race to update counters. gcov prints those, and by default they are 0. */
  constructor(private readonly keepsNegative = false) {}

  /** Counts the function that has been read into `graph`. */
  count({ ident, checksum }: GcovFunction, runs: readonly GcovCounts[]): void {
    const { blockCount, arcCount, arcSources } = this.graph;
    if (Math.max(blockCount, arcCount) > this.arcCounts.length) this.grow(2 * Math.max(blockCount, arcCount));
    const { counters, arcCounts, blockCounts } = this;
    const counterCount = this.linkArcs();
    for (const run of runs) run.addTo(counters, counterCount, ident, checksum);
    this.solve();
    for (let arc = 0; arc < arcCount; arc++) {
      if (!(arcCounts[arc] > 0) && !this.keepsNegative) arcCounts[arc] = 0;
      blockCounts[arcSources[arc]] += arcCounts[arc];
    }
  }

  /** Returns a block's outgoing arcs as recorded, or in gcov's order, which is that of their targets. */
  arcsOut(block: number, byGccRules: boolean): number[] {
    const { arcTargets } = this.graph;
    const arcs: number[] = [];
    for (let arc = this.firstOut[block]; arc !== NONE; arc = this.nextOut[arc]) arcs.push(arc);
    if (!byGccRules || arcs.length < 2) return arcs;
    if (arcs.length > 2) return arcs.sort((a, b) => arcTargets[a] - arcTargets[b]);
    return arcTargets[arcs[0]] > arcTargets[arcs[1]] ? arcs.reverse() : arcs;
  }

  /** Returns how often the line with the first `length` of these blocks ran, counting each entry and each iteration of a loop within it. */
  executionCount(blocks: readonly number[], length: number, byGccRules: boolean): number {
    const { arcSources } = this.graph;
    const { isInLine, firstIn, nextIn, arcCounts } = this;
    let count = 0;
    let hasInnerArc = false;
    for (let i = 0; i < length; i++) isInLine[blocks[i]] = 1;
    for (let i = 0; i < length; i++) {
      const block = blocks[i];
      if (block === 0) count += this.blockCounts[0];
      for (let arc = firstIn[block]; arc !== NONE; arc = nextIn[arc]) {
        if (!isInLine[arcSources[arc]]) count += arcCounts[arc];
        else if (arcCounts[arc] > 0 && arcSources[arc] >= block) hasInnerArc = true;
      }
    }
    for (let i = 0; i < length; i++) isInLine[blocks[i]] = 0;
    // A cycle is possible only if there is a back arc.
    return hasInnerArc
      ? count + (byGccRules ? gccIterations : llvmIterations)(this, new Set(blocks.slice(0, length)))
      : count;
  }

  /** Whether the block is entered only by returning from a call, which can lead nowhere else. */
  isCallReturn(block: number): boolean {
    const { arcFlags, arcSources } = this.graph;
    const entry = this.firstIn[block];
    if (entry === NONE || this.nextIn[entry] !== NONE || !(arcFlags[entry] & ArcFlag.FallThrough)) return false;
    for (let arc = this.firstOut[arcSources[entry]]; arc !== NONE; arc = this.nextOut[arc])
      if (arc !== entry && !(arcFlags[arc] & ArcFlag.Fake)) return false;
    return this.isCallSite(arcSources[entry]);
  }

  /** Whether the block ends in a call that may not return, which GCC marks with a fake arc to the exit. */
  isCallSite(block: number): boolean {
    const { arcFlags } = this.graph;
    for (let arc = this.firstOut[block]; arc !== NONE; arc = this.nextOut[arc])
      if (arcFlags[arc] & ArcFlag.Fake) return block !== 0;
    return false;
  }

  /**
   * Returns a column that holds 0 for each block that only an exception reaches, or undefined if no call leads to a
   * handler. The next call overwrites it.
   */
  ordinaryBlocks(): Uint8Array | undefined {
    const { blockCount, arcTargets, arcFlags } = this.graph;
    const { isOrdinary, firstOut, nextOut } = this;
    if (!this.hasHandler()) return undefined;
    isOrdinary.fill(0, 0, blockCount)[0] = 1;
    for (const pending = [0]; pending.length > 0;) {
      const block = pending.pop()!;
      const isCall = this.isCallSite(block);
      for (let arc = firstOut[block]; arc !== NONE; arc = nextOut[arc]) {
        const isTaken = !(arcFlags[arc] & ArcFlag.Fake) && (!isCall || arcFlags[arc] & ArcFlag.FallThrough);
        if (!isTaken || isOrdinary[arcTargets[arc]]) continue;
        isOrdinary[arcTargets[arc]] = 1;
        pending.push(arcTargets[arc]);
      }
    }
    return isOrdinary;
  }

  private hasHandler(): boolean {
    const { arcCount, arcSources, arcFlags } = this.graph;
    for (let call = 0, checked = 0; call < arcCount; call++) {
      if (!(arcFlags[call] & ArcFlag.Fake) || arcSources[call] === checked) continue;
      checked = arcSources[call];
      for (let arc = this.firstOut[checked]; checked !== 0 && arc !== NONE; arc = this.nextOut[arc])
        if (!(arcFlags[arc] & NOT_THROWN)) return true;
    }
    return false;
  }

  /** Builds the arc lists and clears the counts. Returns the number of counters that the function has. */
  private linkArcs(): number {
    const { blockCount, arcCount, arcSources, arcTargets, arcFlags } = this.graph;
    const { firstOut, nextOut, firstIn, nextIn } = this;
    for (let block = 0; block < blockCount; block++) {
      firstOut[block] = firstIn[block] = NONE;
      this.blockCounts[block] = this.surplus[block] = this.unknowns[block] = this.unknownArcs[block] = 0;
    }
    let counterCount = 0;
    for (let arc = arcCount - 1; arc >= 0; arc--) {
      nextOut[arc] = firstOut[arcSources[arc]];
      firstOut[arcSources[arc]] = arc;
      nextIn[arc] = firstIn[arcTargets[arc]];
      firstIn[arcTargets[arc]] = arc;
      this.arcCounts[arc] = 0;
      if (!(arcFlags[arc] & ArcFlag.OnTree)) this.counters[counterCount++] = 0;
    }
    return counterCount;
  }

  /**
   * Flow is conserved, so a block with one unknown arc determines that arc, and the spanning tree is solved from its
   * leaves inwards. The entry and the exit count as one block. A count may come out negative.
   */
  private solve(): void {
    const { blockCount, arcCount, exit, arcSources, arcTargets, arcFlags } = this.graph;
    const { arcCounts, counters, surplus, unknowns, unknownArcs } = this;
    for (let arc = 0, next = 0; arc < arcCount; arc++) {
      const from = nodeOf(arcSources[arc], exit);
      const to = nodeOf(arcTargets[arc], exit);
      if (arcFlags[arc] & ArcFlag.OnTree) {
        unknowns[from]++;
        unknowns[to]++;
        unknownArcs[from] ^= arc;
        unknownArcs[to] ^= arc;
      } else {
        arcCounts[arc] = counters[next++];
        surplus[from] -= arcCounts[arc];
        surplus[to] += arcCounts[arc];
      }
    }
    for (let leaf = 1; leaf < blockCount; leaf++) {
      for (let block = leaf; block !== 0 && unknowns[block] === 1;) {
        const arc = unknownArcs[block];
        const leaves = nodeOf(arcSources[arc], exit) === block;
        const other = nodeOf(leaves ? arcTargets[arc] : arcSources[arc], exit);
        arcCounts[arc] = leaves ? surplus[block] : 0 - surplus[block];
        surplus[other] += surplus[block];
        unknowns[block] = 0;
        unknowns[other]--;
        unknownArcs[other] ^= arc;
        block = other;
      }
    }
  }

  private grow(capacity: number): void {
    [this.arcCounts, this.blockCounts, this.counters, this.surplus] = Array.from(
      { length: 4 },
      () => new Float64Array(capacity),
    );
    [this.firstOut, this.nextOut, this.firstIn, this.nextIn, this.unknowns, this.unknownArcs] = Array.from(
      { length: 6 },
      () => new Int32Array(capacity),
    );
    this.isInLine = new Uint8Array(capacity);
    this.isOrdinary = new Uint8Array(capacity);
  }
}

function nodeOf(block: number, exit: number): number {
  return block === exit ? 0 : block;
}
