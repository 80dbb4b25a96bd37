import type { IrInstruction } from '../../formats/ir-code';
import { FlowSolver, reversePostorder, type Successors } from '../flow';
import { sum } from '../program';
import type { NaturalLoop } from './natural-loops';

export interface BlockCounts {
  readonly blocks: readonly number[];
  /** The edge counts, by block and then by successor position. */
  readonly edges: readonly (readonly number[])[];
  /** Whether the weights are counts that add up, and not just ratios. */
  readonly isExact: boolean;
}

/** A loop without branch weights is assumed to iterate this many times for each exit. */
const STAY_WEIGHT = 31;
/** A cycle whose weights allow no exit is assumed to iterate this many times. */
const ENDLESS_ROUNDS = 4096;
const RETURN = -1;

/**
 * Computes block counts from branch weights. A profile's weights are counts, but optimization leaves only their ratios,
 * in which case the counts are derived from the entry count.
 */
export function blockCounts(
  terminators: readonly IrInstruction[],
  entries: number,
  innermost: readonly (NaturalLoop | undefined)[],
): BlockCounts {
  const successors = terminators.map((terminator) => terminator.successors!);
  const weights = terminators.map(weightsOf);
  const exact = asCounts(terminators, successors, weights, entries);
  if (exact) return exact;
  // The profile lacks the path of a call that never returned, as when its callee ends the process.
  const shortOfOne = asCounts(terminators, successors, weights, entries - 1);
  if (shortOfOne) return { ...shortOfOne, blocks: shortOfOne.blocks.with(0, entries), isExact: false };

  const guess = (target: number, successor: number, block: number): number => {
    if (terminators[target].kind === 'unreachable' || (terminators[block].kind === 'invoke' && successor > 0)) return 0;
    return innermost[block]?.blocks.has(target) ? STAY_WEIGHT : 1;
  };
  const probabilities = successors.map((targets, block) => {
    const outEdges = weights[block] ?? targets.map((target, successor) => guess(target, successor, block));
    const whole = sum(outEdges);
    return outEdges.map((weight) => (whole === 0 ? 1 / outEdges.length : weight / whole));
  });
  const blocks = expectedVisits(successors, probabilities).map((visits) => visits * entries);
  const edges = probabilities.map((outEdges, block) => outEdges.map((probability) => probability * blocks[block]));
  return { blocks, edges, isExact: false };
}

/** Returns the measured branch weights. Weights from `__builtin_expect` are ignored, since they are a guess. */
export function weightsOf({ profile, successors }: IrInstruction): number[] | undefined {
  const isMeasured = profile?.labels.length === 1 && profile.labels[0] === 'branch_weights';
  return isMeasured && profile.values.length === successors?.length ? profile.values.map(Number) : undefined;
}

function asCounts(
  terminators: readonly IrInstruction[],
  successors: Successors,
  weights: readonly (number[] | undefined)[],
  entries: number,
): BlockCounts | undefined {
  const flow = new FlowSolver(successors, entries);
  // A profile gives weights to every branch that ran. Only newer compilers give them to an `invoke`.
  successors.forEach((targets, block) => {
    if (weights[block]) weights[block].forEach((weight, successor) => flow.setEdge(block, successor, weight));
    else if (terminators[block].kind !== 'invoke' && targets.length > 1) flow.setBlock(block, 0);
  });
  flow.propagate();
  const isReached = new Set(reversePostorder(successors));
  successors.forEach((targets, block) => {
    if (terminators[block].kind === 'invoke' && flow.edge(block, 1) === undefined) flow.setEdge(block, 1, 0);
    if (!isReached.has(block) || (targets[0] === block && flow.counts[block] === undefined)) flow.setBlock(block, 0);
  });
  flow.propagate();
  // Any block that is still unknown is in a cycle that nothing enters.
  successors.forEach((_, block) => {
    if (flow.counts[block] === undefined) flow.setBlock(block, 0);
    flow.propagate();
  });
  if (!flow.isConsistent) return undefined;
  const edges = successors.map((targets, block) => targets.map((_, successor) => flow.edge(block, successor) ?? 0));
  return { blocks: flow.counts as number[], edges, isExact: true };
}

/**
 * Returns how often each block runs per entry. It eliminates blocks from last to first, giving their edges to their
 * predecessors. That solves any graph, even an irreducible one, with no subtraction to lose precision.
 */
function expectedVisits(successors: Successors, probabilities: readonly (readonly number[])[]): number[] {
  const order = reversePostorder(successors);
  const outgoing = successors.map(() => new Map<number, number>());
  const incoming = successors.map(() => new Set<number>());
  const link = (from: number, to: number, probability: number): void => {
    outgoing[from].set(to, (outgoing[from].get(to) ?? 0) + probability);
    if (to !== RETURN) incoming[to].add(from);
  };
  for (const block of order) {
    if (successors[block].length === 0) link(block, RETURN, 1);
    successors[block].forEach((target, successor) => link(block, target, probabilities[block][successor]));
  }

  const shares: [from: number, visits: number][][] = [];
  let entryRounds = 1;
  for (const block of order.toReversed()) {
    const outEdges = outgoing[block];
    outEdges.delete(block);
    for (const target of outEdges.keys()) if (target !== RETURN) incoming[target].delete(block);
    incoming[block].delete(block);
    if (sum(outEdges.values()) === 0) outEdges.set(RETURN, 1 / ENDLESS_ROUNDS);
    const rounds = 1 / sum(outEdges.values());
    if (block === 0) entryRounds = rounds;
    shares[block] = [...incoming[block]].map((from) => [from, outgoing[from].get(block)! * rounds]);
    for (const [from, visits] of shares[block]) {
      outgoing[from].delete(block);
      for (const [target, probability] of outEdges) link(from, target, visits * probability);
    }
    // Free the edges, since in nested loops each block by now has an edge to every enclosing header.
    outEdges.clear();
  }
  const visits = successors.map((_, block) => (block === 0 ? entryRounds : 0));
  for (const block of order.slice(1)) visits[block] = sum(shares[block].map(([from, share]) => visits[from] * share));
  return visits;
}
