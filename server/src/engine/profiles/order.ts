import { getOrCreate } from '../collections/maps';
import type { TemporalTrace } from '../formats/instrprof/record';
import { seededRandom } from './seeded-random';

/** A function and the trace prefixes that contain it. Functions that share prefixes belong on the same pages. */
interface FunctionNode {
  readonly hash: bigint;
  readonly rank: number;
  readonly prefixes: number[];
  side: 0 | 1;
  gain: number;
}

const MAX_ROUNDS = 40;
/** Skipping a few swaps breaks the cycles in which two halves trade the same functions for ever. */
const SKIP_CHANCE = 0.1;
const FUNCTIONS_PER_PAGE = 32;

/** Orders the traced functions so that start-up touches few pages, by recursive balanced partitioning. */
export function orderFunctions(traces: readonly TemporalTrace[]): bigint[] {
  const nodes = nodesOf(traces);
  const byFirstCall = nodes.map(({ hash }) => hash);
  const gains = Array.from({ length: nodes.length + 2 }, (_, count) => marginalGain(count));
  const partitioned = partition(nodes, gains, seededRandom()).map(({ hash }) => hash);
  // With few or very similar traces, the order of first calls is already the best.
  return pageFaultArea(byFirstCall, traces) < pageFaultArea(partitioned, traces) ? byFirstCall : partitioned;
}

/** The pages touched so far, summed over every step of every trace. Smaller is better. */
export function pageFaultArea(order: readonly bigint[], traces: readonly TemporalTrace[]): number {
  const pageOf = new Map(order.map((hash, i) => [hash, Math.floor(i / FUNCTIONS_PER_PAGE)]));
  let area = 0;
  for (const { functions } of traces) {
    const touched = new Set<number>();
    for (const hash of functions) {
      const page = pageOf.get(hash);
      if (page !== undefined) area += touched.add(page).size;
    }
  }
  return area;
}

/** A trace's prefixes are its first 1, 2, 4... functions, so that early calls weigh most. */
function nodesOf(traces: readonly TemporalTrace[]): FunctionNode[] {
  const found = new Map<bigint, { firstCall: number; prefixes: number[] }>();
  const prefixOf = (position: number): number => 32 - Math.clz32(position);
  let firstPrefix = 0;
  for (const { functions } of traces) {
    const last = prefixOf(functions.length);
    [...new Set(functions)].forEach((hash, position) => {
      const entry = getOrCreate(found, hash, () => ({ firstCall: position, prefixes: [] }));
      entry.firstCall = Math.min(entry.firstCall, position);
      for (let prefix = prefixOf(position); prefix <= last; prefix++) entry.prefixes.push(firstPrefix + prefix);
    });
    firstPrefix += last + 1;
  }
  return [...found]
    .sort(([, a], [, b]) => a.firstCall - b.firstCall)
    .map(([hash, { prefixes }], rank) => ({ hash, rank, prefixes, side: 0, gain: 0 }));
}

function partition(nodes: FunctionNode[], gains: number[], random: () => number): FunctionNode[] {
  if (nodes.length <= 2) return nodes;
  nodes.forEach((node, i) => (node.side = i < nodes.length / 2 ? 0 : 1));
  const members = new Map<number, [left: number, right: number]>();
  const memberships = new Map(
    nodes.map((node) => [
      node,
      node.prefixes.map((prefix) => {
        const counts = getOrCreate(members, prefix, (): [number, number] => [0, 0]);
        counts[node.side]++;
        return counts;
      }),
    ]),
  );
  for (let round = 0; round < MAX_ROUNDS && swapBest(memberships, gains, random); round++);
  const halves = [0, 1].map((side) => nodes.filter((node) => node.side === side));
  return halves.flatMap((half) => partition(half, gains, random));
}

/** Swaps the pairs that gain from changing sides. Returns whether there were any. */
function swapBest(memberships: ReadonlyMap<FunctionNode, number[][]>, gains: number[], random: () => number): boolean {
  const gainOf = (node: FunctionNode): number => {
    let gain = 0;
    for (const counts of memberships.get(node)!) gain += gains[counts[1 - node.side] + 1] - gains[counts[node.side]];
    return gain;
  };
  const move = (node: FunctionNode): void => {
    for (const counts of memberships.get(node)!) {
      counts[node.side]--;
      counts[1 - node.side]++;
    }
    node.side = node.side === 0 ? 1 : 0;
  };
  const nodes = [...memberships.keys()];
  for (const node of nodes) node.gain = gainOf(node);
  nodes.sort((a, b) => b.gain - a.gain || a.rank - b.rank);
  const [left, right] = [0, 1].map((side) => nodes.filter((node) => node.side === side));
  let swapped = false;
  for (let i = 0; i < right.length && left[i].gain + right[i].gain > 0; i++) {
    if (random() < SKIP_CHANCE) continue;
    // Earlier swaps have changed the counts, so the pair is judged again.
    const leftGain = gainOf(left[i]);
    move(left[i]);
    const pays = leftGain + gainOf(right[i]) > 1e-9;
    move(pays ? right[i] : left[i]);
    swapped ||= pays;
  }
  return swapped;
}

/** Returns what a prefix gains from its `count`th function on one side. It grows with `count`, so functions cluster. */
function marginalGain(count: number): number {
  return count === 0 ? 0 : count * Math.log2(count + 1) - (count - 1) * Math.log2(count);
}
