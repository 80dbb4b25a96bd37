import { Flow, predecessorsOf, reversePostorder } from '../flow';
import type { MachineInstruction } from './decoder';

/** What is known of how often a function's blocks ran. */
export interface Evidence {
  readonly entries: number;
  /** By block: the value of a counter that it increments. */
  readonly counters: ReadonlyMap<number, number>;
  /** What the source's regions suggest for a block. */
  vote(block: number): number | undefined;
}

/** The basic blocks of one compiled function. */
export class MachineBlocks {
  /** The index of each block's first instruction, and then the number of instructions. */
  readonly starts: number[] = [];
  readonly successors: number[][];

  /** `neverReturns` is asked about each block that ends in a call. */
  constructor(
    private readonly instructions: readonly MachineInstruction[],
    neverReturns: (first: number, last: number, branch: number) => boolean,
  ) {
    const targets = new Set<number>();
    for (const { effect, target } of instructions) if (target !== undefined && effect !== 'call') targets.add(target);
    const blockAt = new Map<number | undefined, number>();
    instructions.forEach(({ offset }, index) => {
      const previous = index === 0 ? 'stop' : instructions[index - 1].effect;
      if ((previous !== 'none' && previous !== 'call') || (targets.size > 0 && targets.has(offset))) {
        blockAt.set(offset, this.starts.push(index) - 1);
      }
    });
    const count = this.starts.push(instructions.length) - 1;
    this.successors = Array.from({ length: count }, (_, block) => {
      const { effect, target } = instructions[this.last(block)];
      const next = effect === 'jump' || effect === 'stop' || block + 1 === count ? [] : [block + 1];
      const taken = effect === 'call' ? undefined : blockAt.get(target);
      return taken === undefined ? next : [...next, taken];
    });
    if (count > 1) this.connect(neverReturns);
  }

  /** Exact where the counters settle it, as they mostly do in code that is not optimized. */
  counts(evidence: Evidence): number[] {
    if (this.successors.length === 1 && this.successors[0].length === 0) return [evidence.entries];
    const order = reversePostorder(this.successors);
    const exact = this.flowOf(order, evidence.entries, evidence.counters);
    if (exact.isConsistent && evidence.counters.size > 0) return this.complete(exact, order, evidence);

    const votes = new Map<number, number>();
    for (const block of order) {
      const vote = block === 0 ? undefined : evidence.vote(block);
      if (vote !== undefined) votes.set(block, vote);
    }
    const counts = this.complete(this.flowOf(order, evidence.entries, votes), order, evidence);
    const predecessors = predecessorsOf(this.successors);
    for (const block of order.slice(1)) {
      counts[block] = Math.min(
        counts[block],
        predecessors[block].reduce((most, each) => most + counts[each], 0),
      );
    }
    return counts;
  }

  private last(block: number): number {
    return this.starts[block + 1] - 1;
  }

  /** A jump through a table may lead to any block that nothing else leads to. */
  private connect(neverReturns: (first: number, last: number, branch: number) => boolean): void {
    const { successors, instructions } = this;
    const isTarget = new Uint8Array(successors.length).fill(1, 0, 1);
    for (const targets of successors) for (const target of targets) isTarget[target] = 1;
    const orphans = successors.flatMap((_, block) => (isTarget[block] ? [] : [block]));
    successors.forEach((targets, block) => {
      const { effect, target, operand } = instructions[this.last(block)];
      if (effect === 'jump' && target === undefined && operand === undefined) successors[block] = orphans;
      if (effect !== 'branch') return;
      const isTaken = (next: number): boolean =>
        instructions[this.last(next)].effect !== 'call' ||
        !neverReturns(this.starts[next], this.last(next), this.last(block));
      if (targets.some(isTaken)) successors[block] = targets.filter(isTaken);
    });
  }

  /** Blocks that nothing leads to, such as landing pads, count as never run. */
  private flowOf(order: readonly number[], entries: number, known: ReadonlyMap<number, number>): Flow {
    const flow = new Flow(this.successors, entries);
    const isReached = new Set(order);
    this.successors.forEach((_, block) => isReached.has(block) || flow.setBlock(block, 0));
    for (const [block, count] of known) flow.setBlock(block, count);
    flow.settle();
    return flow;
  }

  private complete(flow: Flow, order: readonly number[], { entries, vote }: Evidence): number[] {
    let previous = entries;
    for (const block of order) {
      if (flow.counts[block] === undefined) {
        flow.setBlock(block, Math.min(vote(block) ?? previous, flow.mostEntering(block)));
        flow.settle();
      }
      previous = flow.counts[block]!;
    }
    return flow.counts as number[];
  }
}
