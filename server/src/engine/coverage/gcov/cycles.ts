// The iterations of the loops within one line. Both tools find a cycle and subtract its least count from its arcs, until
// no cycle is left. Where cycles share arcs, the sum depends on the order in which they are found.

/** The part of a solved flow graph that the search needs. */
interface CountedGraph {
  readonly graph: { readonly arcSources: Int32Array; readonly arcTargets: Int32Array };
  readonly arcCounts: Float64Array;
  arcsOut(block: number, byGccRules: boolean): number[];
}

/** The counts that the cycles found so far have left on the arcs between a line's blocks. */
class Residue {
  iterations = 0;
  private readonly left = new Map<number, number>();
  private readonly arcs = new Map<number, number[]>();

  constructor(
    private readonly flow: CountedGraph,
    blocks: ReadonlySet<number>,
    byGccRules: boolean,
  ) {
    for (const block of blocks) this.arcs.set(block, flow.arcsOut(block, byGccRules));
  }

  /** Returns the first arc out of a block that has a count left, and whose target is wanted. */
  nextArc(block: number, isWanted: (target: number) => boolean): number | undefined {
    return this.arcs.get(block)!.find((arc) => this.leftOf(arc) > 0 && isWanted(this.flow.graph.arcTargets[arc]));
  }

  subtract(cycle: readonly number[]): void {
    const least = cycle.reduce((lowest, arc) => Math.min(lowest, this.leftOf(arc)), Infinity);
    for (const arc of cycle) this.left.set(arc, this.leftOf(arc) - least);
    this.iterations += least;
  }

  private leftOf(arc: number): number {
    return this.left.get(arc) ?? this.flow.arcCounts[arc];
  }
}

/** gcov takes all the cycles through one block before it goes on to the next. `blocks` is emptied. */
export function gccIterations(flow: CountedGraph, blocks: Set<number>): number {
  const { arcSources, arcTargets } = flow.graph;
  const residue = new Residue(flow, blocks, true);
  for (const start of blocks) {
    const path: number[] = [];
    const visited = new Set<number>();
    for (let at = start; ;) {
      const arc = residue.nextArc(at, (target) => blocks.has(target) && !visited.has(target));
      if (arc === undefined) {
        if (path.length === 0) break;
        at = arcSources[path.pop()!];
        continue;
      }
      path.push(arc);
      visited.add((at = arcTargets[arc]));
      if (at !== start) continue;
      residue.subtract(path.splice(0));
      visited.clear();
    }
    blocks.delete(start);
  }
  return residue.iterations;
}

/** LLVM takes whichever cycle closes first. `blocks` is emptied. */
export function llvmIterations(flow: CountedGraph, blocks: Set<number>): number {
  const { arcSources, arcTargets } = flow.graph;
  const residue = new Residue(flow, blocks, false);
  for (const start of blocks) {
    const path: number[] = [];
    for (let at = start; blocks.has(start);) {
      const arc = residue.nextArc(at, (target) => blocks.has(target));
      if (arc === undefined) {
        // No cycle passes through this block, so it need not be visited again.
        blocks.delete(at);
        at = arcSources[path.pop() ?? 0];
        continue;
      }
      path.push(arc);
      at = arcTargets[arc];
      const closes = path.findIndex((step) => arcSources[step] === at);
      if (closes >= 0) residue.subtract(path.splice(closes));
    }
  }
  return residue.iterations;
}
