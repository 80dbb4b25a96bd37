import type { IrInstruction } from '../../formats/ir-code';
import { Flow, reversePostorder, type Successors } from '../flow';
import { sum } from '../program';
import type { NaturalLoop } from './natural-loops';

export interface BlockCounts {
  readonly blocks: readonly number[];
  /** By block, then by the position of the successor. */
  readonly edges: readonly (readonly number[])[];
  /** Whether the weights are counts that add up, and not just ratios. */
  readonly isExact: boolean;
}

/** Without weights, a loop goes round this often for each time that it is left. */
const STAY_WEIGHT = 31;
/** Where the weights let nothing leave a cycle, it goes round this often. */
const ENDLESS_ROUNDS = 4096;
const RETURN = -1;

/**
 * The weights that a profile puts on branches are counts. An optimizer leaves only ratios of them, and then the counts
 * are those that follow from the entry count.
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

  const guess = (target: number, way: number, block: number): number => {
    if (terminators[target].kind === 'unreachable' || (terminators[block].kind === 'invoke' && way > 0)) return 0;
    return innermost[block]?.blocks.has(target) ? STAY_WEIGHT : 1;
  };
  const chances = successors.map((targets, block) => {
    const ways = weights[block] ?? targets.map((target, way) => guess(target, way, block));
    const whole = sum(ways);
    return ways.map((weight) => (whole === 0 ? 1 / ways.length : weight / whole));
  });
  const blocks = expectedVisits(successors, chances).map((visits) => visits * entries);
  const edges = chances.map((ways, block) => ways.map((chance) => chance * blocks[block]));
  return { blocks, edges, isExact: false };
}

/** Those of `__builtin_expect` are left out: they are a guess. */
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
  const flow = new Flow(successors, entries);
  // A profile gives weights to every choice that ran. An `invoke` has them only from newer compilers.
  successors.forEach((targets, block) => {
    if (weights[block]) weights[block].forEach((weight, way) => flow.setEdge(block, way, weight));
    else if (terminators[block].kind !== 'invoke' && targets.length > 1) flow.setBlock(block, 0);
  });
  flow.settle();
  const isReached = new Set(reversePostorder(successors));
  successors.forEach((targets, block) => {
    if (terminators[block].kind === 'invoke' && flow.edge(block, 1) === undefined) flow.setEdge(block, 1, 0);
    if (!isReached.has(block) || (targets[0] === block && flow.counts[block] === undefined)) flow.setBlock(block, 0);
  });
  flow.settle();
  // What is still open is a cycle that nothing enters.
  successors.forEach((_, block) => {
    if (flow.counts[block] === undefined) flow.setBlock(block, 0);
    flow.settle();
  });
  if (!flow.isConsistent) return undefined;
  const edges = successors.map((targets, block) => targets.map((_, way) => flow.edge(block, way) ?? 0));
  return { blocks: flow.counts as number[], edges, isExact: true };
}

/**
 * How often each block runs for one entry. Blocks are taken out of the graph from the last to the first, their ways
 * handed to their predecessors. That solves any graph, irreducible ones too, without a subtraction to lose precision.
 */
function expectedVisits(successors: Successors, chances: readonly (readonly number[])[]): number[] {
  const order = reversePostorder(successors);
  const outgoing = successors.map(() => new Map<number, number>());
  const incoming = successors.map(() => new Set<number>());
  const link = (from: number, to: number, chance: number): void => {
    outgoing[from].set(to, (outgoing[from].get(to) ?? 0) + chance);
    if (to !== RETURN) incoming[to].add(from);
  };
  for (const block of order) {
    if (successors[block].length === 0) link(block, RETURN, 1);
    successors[block].forEach((target, way) => link(block, target, chances[block][way]));
  }

  const shares: [from: number, visits: number][][] = [];
  let entryRounds = 1;
  for (const block of order.toReversed()) {
    const ways = outgoing[block];
    ways.delete(block);
    for (const target of ways.keys()) if (target !== RETURN) incoming[target].delete(block);
    incoming[block].delete(block);
    if (sum(ways.values()) === 0) ways.set(RETURN, 1 / ENDLESS_ROUNDS);
    const rounds = 1 / sum(ways.values());
    if (block === 0) entryRounds = rounds;
    shares[block] = [...incoming[block]].map((from) => [from, outgoing[from].get(block)! * rounds]);
    for (const [from, visits] of shares[block]) {
      outgoing[from].delete(block);
      for (const [target, chance] of ways) link(from, target, visits * chance);
    }
    // In nested loops each block has by now a way to every header around it.
    ways.clear();
  }
  const visits = successors.map((_, block) => (block === 0 ? entryRounds : 0));
  for (const block of order.slice(1)) visits[block] = sum(shares[block].map(([from, share]) => visits[from] * share));
  return visits;
}
