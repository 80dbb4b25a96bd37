import { upperBound } from '../../collections/sorted';
import { FlowSolver, predecessorsOf, reversePostorder } from '../flow';
import type { ControlTransfer, DecodedInstructions } from './decoder';

/** The information from which a function's block counts are inferred. */
export interface BlockEvidence {
  readonly entries: number;
  /** Maps each block that increments a counter to that counter's value. */
  counters(): ReadonlyMap<number, number>;
  /** Returns the count that the source's regions suggest for a block. */
  estimate(block: number): number | undefined;
}

/** The basic blocks of one compiled function. */
export class MachineBlocks {
  /** The index of each block's first instruction, followed by the number of instructions. */
  readonly starts: number[];
  readonly successors: number[][] = [];
  /** The last instruction of each block, if it transfers control. */
  private readonly endings: (ControlTransfer | undefined)[] = [];

  /** `neverReturns` is asked about each block that ends in a call. */
  constructor(
    instructions: DecodedInstructions,
    neverReturns: (first: number, last: number, branch: number) => boolean,
  ) {
    const { offsets, transfers } = instructions;
    const starts = (this.starts = blockStarts(instructions));
    const count = starts.length - 1;
    for (let block = 0, next = 0; block < count; block++) {
      while (next < transfers.length && transfers[next].index < this.last(block)) next++;
      const ending =
        next < transfers.length && transfers[next].index === this.last(block) ? transfers[next] : undefined;
      const targets = ending?.flow === 'jump' || ending?.flow === 'stop' || block + 1 === count ? [] : [block + 1];
      const taken = ending ? targetOf(ending, offsets) : -1;
      if (taken >= 0) targets.push(upperBound(starts, taken) - 1);
      this.endings.push(ending);
      this.successors.push(targets);
    }
    if (count > 1) this.connect(neverReturns);
  }

  /** Returns each block's count. It is exact if the counters determine it, as they mostly do in unoptimized code. */
  counts(evidence: BlockEvidence): number[] {
    if (this.successors.length === 1 && this.successors[0].length === 0) return [evidence.entries];
    const order = reversePostorder(this.successors);
    const counters = evidence.counters();
    const exact = counters.size > 0 ? this.flowOf(order, evidence.entries, counters) : undefined;
    if (exact?.isConsistent) return this.complete(exact, order, evidence);

    const estimates = new Map<number, number>();
    for (const block of order) {
      const estimate = block === 0 ? undefined : evidence.estimate(block);
      if (estimate !== undefined) estimates.set(block, estimate);
    }
    const counts = this.complete(this.flowOf(order, evidence.entries, estimates), order, evidence);
    const predecessors = predecessorsOf(this.successors);
    for (const block of order.slice(1)) {
      const inflow = predecessors[block].reduce((total, each) => total + counts[each], 0);
      counts[block] = Math.min(counts[block], inflow);
    }
    return counts;
  }

  private last(block: number): number {
    return this.starts[block + 1] - 1;
  }

  /** Refines the edges. A jump through a table may lead to any block that has no other predecessor. */
  private connect(neverReturns: (first: number, last: number, branch: number) => boolean): void {
    const { successors, endings } = this;
    const isTarget = new Uint8Array(successors.length).fill(1, 0, 1);
    for (const targets of successors) for (const target of targets) isTarget[target] = 1;
    const orphans: number[] = [];
    for (let block = 0; block < successors.length; block++) if (!isTarget[block]) orphans.push(block);
    successors.forEach((targets, block) => {
      const { flow, target, operand } = endings[block] ?? {};
      if (flow === 'jump' && target === undefined && operand === undefined) successors[block] = orphans;
      if (flow !== 'branch') return;
      const isTaken = (next: number): boolean =>
        endings[next]?.flow !== 'call' || !neverReturns(this.starts[next], this.last(next), this.last(block));
      if (targets.some(isTaken)) successors[block] = targets.filter(isTaken);
    });
  }

  /** Blocks that nothing leads to, such as landing pads, count as never run. */
  private flowOf(order: readonly number[], entries: number, known: ReadonlyMap<number, number>): FlowSolver {
    const flow = new FlowSolver(this.successors, entries);
    if (order.length < this.successors.length) {
      const isReached = new Set(order);
      this.successors.forEach((_, block) => isReached.has(block) || flow.setBlock(block, 0));
    }
    for (const [block, count] of known) flow.setBlock(block, count);
    flow.propagate();
    return flow;
  }

  private complete(flow: FlowSolver, order: readonly number[], { entries, estimate }: BlockEvidence): number[] {
    let previous = entries;
    for (const block of order) {
      if (flow.counts[block] === undefined) {
        flow.setBlock(block, Math.min(estimate(block) ?? previous, flow.maxInflow(block)));
        flow.propagate();
      }
      previous = flow.counts[block]!;
    }
    return flow.counts as number[];
  }
}

function blockStarts({ offsets, transfers }: DecodedInstructions): number[] {
  const last = offsets.length - 1;
  const isStraight = transfers.every(({ index, flow }) => flow === 'call' || (flow === 'stop' && index === last));
  if (isStraight) return [0, offsets.length];
  const isStart = new Array<boolean>(offsets.length + 1).fill(false);
  for (const transfer of transfers) {
    if (transfer.flow !== 'call')
      isStart[transfer.index + 1] = isStart[Math.max(targetOf(transfer, offsets), 0)] = true;
  }
  const starts = [0];
  for (let index = 1; index < offsets.length; index++) if (isStart[index]) starts.push(index);
  starts.push(offsets.length);
  return starts;
}

/** Returns the index of the target instruction within the function, or -1. */
function targetOf({ flow, target }: ControlTransfer, offsets: readonly number[]): number {
  if (flow === 'call' || target === undefined) return -1;
  const index = upperBound(offsets, target) - 1;
  return index >= 0 && offsets[index] === target ? index : -1;
}
