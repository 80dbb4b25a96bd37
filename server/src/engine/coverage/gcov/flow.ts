import { ArcFlag, type FlowGraph } from '../../formats/gcov/notes';

const NONE = -1;

/** A flow graph with a count for every arc and block. */
export class Flow {
  readonly arcCounts: number[];
  /** The sum of each block's outgoing arcs. */
  readonly blockCounts: number[];
  /** Each block's first arc out and in, and after each arc the next of the same block; -1 ends a list. */
  readonly firstOut: number[];
  readonly nextOut: number[];
  readonly firstIn: number[];
  readonly nextIn: number[];

  /** `counters` are those of the arcs outside the spanning tree, in order. */
  constructor(
    readonly graph: FlowGraph,
    counters: readonly number[],
  ) {
    const { blockCount, arcSources, arcTargets } = graph;
    this.firstOut = filled(blockCount, NONE);
    this.firstIn = filled(blockCount, NONE);
    this.nextOut = filled(arcSources.length, NONE);
    this.nextIn = filled(arcSources.length, NONE);
    for (let arc = arcSources.length - 1; arc >= 0; arc--) {
      this.nextOut[arc] = this.firstOut[arcSources[arc]];
      this.firstOut[arcSources[arc]] = arc;
      this.nextIn[arc] = this.firstIn[arcTargets[arc]];
      this.firstIn[arcTargets[arc]] = arc;
    }
    this.arcCounts = counters.some((count) => count !== 0) ? solve(graph, counters) : filled(arcSources.length, 0);
    this.blockCounts = filled(blockCount, 0);
    for (let arc = 0; arc < arcSources.length; arc++) this.blockCounts[arcSources[arc]] += this.arcCounts[arc];
  }

  arcsOut(block: number): number[] {
    const arcs: number[] = [];
    for (let arc = this.firstOut[block]; arc !== NONE; arc = this.nextOut[arc]) arcs.push(arc);
    return arcs;
  }

  /** How often a line ran, given its blocks: each time that it was entered, and each turn of a loop within it. */
  timesThrough(blocks: readonly number[]): number {
    const { arcSources } = this.graph;
    let count = 0;
    let hasInnerArc = false;
    for (const block of blocks) {
      if (block === 0) count += this.blockCounts[0];
      for (let arc = this.firstIn[block]; arc !== NONE; arc = this.nextIn[arc]) {
        if (!blocks.includes(arcSources[arc])) count += this.arcCounts[arc];
        else if (this.arcCounts[arc] > 0 && arcSources[arc] >= block) hasInnerArc = true;
      }
    }
    // A cycle needs an arc that leads back.
    return hasInnerArc ? count + this.turnsWithin(new Set(blocks)) : count;
  }

  /** Finds a cycle, takes its least count off all its arcs, and so on until none is left. */
  private turnsWithin(blocks: Set<number>): number {
    const { arcSources, arcTargets } = this.graph;
    const left = new Map<number, number>();
    const leftOf = (arc: number): number => left.get(arc) ?? this.arcCounts[arc];
    let turns = 0;
    for (const start of blocks) {
      const path: number[] = [];
      for (let at = start; blocks.has(start);) {
        let arc = this.firstOut[at];
        while (arc !== NONE && !(leftOf(arc) > 0 && blocks.has(arcTargets[arc]))) arc = this.nextOut[arc];
        if (arc === NONE) {
          // No cycle leads on from here, now or later.
          blocks.delete(at);
          at = arcSources[path.pop() ?? 0];
          continue;
        }
        path.push(arc);
        at = arcTargets[arc];
        const closes = path.findIndex((step) => arcSources[step] === at);
        if (closes < 0) continue;
        const cycle = path.splice(closes);
        const least = cycle.reduce((lowest, step) => Math.min(lowest, leftOf(step)), Infinity);
        for (const step of cycle) left.set(step, leftOf(step) - least);
        turns += least;
      }
    }
    return turns;
  }
}

export function countersNeeded({ arcFlags }: FlowGraph): number {
  let count = 0;
  for (const flags of arcFlags) if (!(flags & ArcFlag.OnTree)) count++;
  return count;
}

/**
 * What enters a block leaves it, so a block with one unknown arc settles that arc, and the tree is peeled from its
 * leaves. The entry and the exit count as one block. A count that comes out negative is clamped.
 */
function solve(
  { blockCount, exit, arcSources, arcTargets, arcFlags }: FlowGraph,
  counters: readonly number[],
): number[] {
  const counts = filled(arcSources.length, 0);
  const surplus = filled(blockCount, 0);
  const unknowns = filled(blockCount, 0);
  /** The unknown arcs' numbers added up, which is the arc itself once one is left. */
  const unknownSum = filled(blockCount, 0);
  const node = (block: number): number => (block === exit ? 0 : block);
  for (let arc = 0, next = 0; arc < counts.length; arc++) {
    const from = node(arcSources[arc]);
    const to = node(arcTargets[arc]);
    if (arcFlags[arc] & ArcFlag.OnTree) {
      unknowns[from]++;
      unknowns[to]++;
      unknownSum[from] += arc;
      unknownSum[to] += arc;
    } else {
      counts[arc] = counters[next++];
      surplus[from] -= counts[arc];
      surplus[to] += counts[arc];
    }
  }
  for (let leaf = 1; leaf < blockCount; leaf++) {
    for (let block = leaf; block !== 0 && unknowns[block] === 1;) {
      const arc = unknownSum[block];
      const leaves = node(arcSources[arc]) === block;
      const other = node(leaves ? arcTargets[arc] : arcSources[arc]);
      counts[arc] = leaves ? surplus[block] : -surplus[block];
      surplus[other] += surplus[block];
      unknowns[block] = 0;
      unknowns[other]--;
      unknownSum[other] -= arc;
      block = other;
    }
  }
  for (let arc = 0; arc < counts.length; arc++) if (!(counts[arc] > 0)) counts[arc] = 0;
  return counts;
}

export function filled(length: number, value: number): number[] {
  const values: number[] = [];
  for (let i = 0; i < length; i++) values.push(value);
  return values;
}
