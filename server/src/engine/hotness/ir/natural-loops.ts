import { MAX_LOOP_DEPTH } from '../../bytes';
import { predecessorsOf, reversePostorder, type Successors } from '../flow';

/** A header, and the blocks that reach a back edge to it without passing through it. */
export interface NaturalLoop {
  readonly header: number;
  /** The blocks with an edge back to the header. */
  readonly latches: readonly number[];
  readonly blocks: ReadonlySet<number>;
  readonly parent: NaturalLoop | undefined;
  /** The nesting depth, which is 1 for an outermost loop. */
  readonly depth: number;
}

/** Finds the natural loops, outer loops first. A cycle with several entries is not a natural loop. */
export function naturalLoops(successors: Successors): { loops: NaturalLoop[]; innermost: (NaturalLoop | undefined)[] } {
  const order = reversePostorder(successors);
  const ranks = new Int32Array(successors.length).fill(-1);
  order.forEach((block, rank) => (ranks[block] = rank));
  const predecessors = predecessorsOf(successors).map((blocks) => blocks.filter((block) => ranks[block] >= 0));
  const dominators = immediateDominators(order, ranks, predecessors);
  const dominates = (header: number, block: number): boolean => {
    let at = block;
    while (ranks[at] > ranks[header]) at = dominators[at];
    return at === header;
  };

  const loops: NaturalLoop[] = [];
  const innermost: (NaturalLoop | undefined)[] = [];
  for (const header of order) {
    const parent = innermost[header];
    if (parent?.depth === MAX_LOOP_DEPTH) continue;
    const latches = [...new Set(predecessors[header])].filter((block) => dominates(header, block));
    if (latches.length === 0) continue;
    const blocks = new Set([header, ...latches]);
    for (const block of blocks) if (block !== header) for (const each of predecessors[block]) blocks.add(each);
    const loop = { header, latches, blocks, parent, depth: (parent?.depth ?? 0) + 1 };
    for (const block of blocks) innermost[block] = loop;
    loops.push(loop);
  }
  return { loops, innermost };
}

/** Uses the iterative algorithm of Cooper, Harvey and Kennedy. */
function immediateDominators(order: readonly number[], ranks: Int32Array, predecessors: Successors): Int32Array {
  const dominators = new Int32Array(ranks.length).fill(-1).fill(0, 0, 1);
  const common = (a: number, b: number): number => {
    while (a !== b) {
      if (ranks[a] > ranks[b]) a = dominators[a];
      else b = dominators[b];
    }
    return a;
  };
  for (let changed = true; changed;) {
    changed = false;
    for (const block of order.slice(1)) {
      const dominator = predecessors[block].filter((each) => dominators[each] >= 0).reduce(common);
      changed ||= dominators[block] !== dominator;
      dominators[block] = dominator;
    }
  }
  return dominators;
}
