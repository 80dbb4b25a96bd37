import { type ConditionParameters, type DecisionParameters, type FunctionRegions, Kinds, NO_REGION, type Region } from '../formats/covmap/regions';
import { type CountedFunction, expansionChain, isPossible } from './counted-function';
import { compareChains, compareOuterFirst, contains } from './extents';

/** A Boolean expression of several conditions, and the ways in which it was evaluated. */
export interface Decision {
  readonly region: Region;
  /** In the order of the text. */
  readonly conditions: readonly Condition[];
  /** Those with a false result come first. */
  readonly executed: readonly TestVector[];
}

export interface Condition {
  readonly region: Region;
  /** The compiler knows its value, so it can have no pair. */
  readonly isConstant: boolean;
  /** Two executed vectors, by index, which show that this condition alone changes the result. */
  readonly pair: readonly [whenFalse: number, whenTrue: number] | undefined;
}

export interface TestVector {
  /** For each condition. Undefined for a condition that was short-circuited. */
  readonly values: readonly (boolean | undefined)[];
  readonly result: boolean;
}

type Next = ConditionParameters['next'];

/** What is known of a decision before it runs. */
interface Shape {
  readonly region: Region;
  /** In the order of the text. */
  readonly conditions: readonly Region[];
  /** The ID of each of those. */
  readonly ids: readonly number[];
  /** By ID. */
  readonly graph: readonly Next[];
}

/** A template's instantiations share their regions. */
const knownShapes = new WeakMap<FunctionRegions, Shape[]>();

/** A function's MC/DC decisions, in one view or in all. One whose conditions are incomplete is left out. */
export function decisionsOf(counted: CountedFunction, view?: number): Decision[] {
  const { layout } = counted;
  const first = layout.find(Kinds.Decision, view === undefined ? 0 : layout.viewStarts[view]);
  if (first === NO_REGION || (view !== undefined && first >= layout.viewStarts[view + 1])) return [];
  let shapes = knownShapes.get(layout);
  if (!shapes) knownShapes.set(layout, (shapes = shapesOf(layout)));
  return shapes.filter(({ region }) => view === undefined || region.view === view).map((shape) => decide(counted, shape));
}

/** One decision over the instantiations that have it: a pair may take a vector from each of two. */
export function mergeDecisions(same: readonly Decision[]): Decision {
  const vectors = new Map(same.flatMap(({ executed }) => executed).map((vector) => [vector.values.join(), vector]));
  const executed = [...vectors.values()].sort((a, b) => Number(a.result) - Number(b.result));
  const pairs = findPairs(executed);
  const conditions = same[0].conditions.map(({ region }, index) => ({
    region,
    isConstant: same.every((decision) => decision.conditions[index].isConstant),
    pair: pairs.get(index),
  }));
  return { region: same[0].region, conditions, executed };
}

function shapesOf(layout: FunctionRegions): Shape[] {
  return gatherConditions(layout).map(([region, branches]) => {
    const chains = branches.map((branch) => expansionChain({ layout }, branch));
    const ids = branches.map((_, id) => id).sort((a, b) => compareChains(chains[a], chains[b]));
    const graph = branches.map((branch) => (branch.mcdc as ConditionParameters).next);
    return { region, conditions: ids.map((id) => branches[id]), ids, graph };
  });
}

function decide(counted: CountedFunction, { region, conditions, ids, graph }: Shape): Decision {
  const executed = executedVectors(counted, region.mcdc as DecisionParameters, graph).map(({ values, result }) => ({
    values: ids.map((id) => values[id]),
    result,
  }));
  const pairs = findPairs(executed);
  return {
    region,
    conditions: conditions.map((branch, index) => ({
      region: branch,
      isConstant: !isPossible(branch.counter) || !isPossible(branch.falseCounter),
      pair: pairs.get(index),
    })),
    executed,
  };
}

/** A condition belongs to the innermost decision around it, or around the macro that holds it. */
function gatherConditions(layout: FunctionRegions): [decision: Region, conditions: Region[]][] {
  const regionsOf = (kinds: Kinds): Region[] => layout.indexesOf(kinds).map((index) => layout.region(index));
  const decisions = regionsOf(Kinds.Decision).map((region) => ({
      region,
      size: (region.mcdc as DecisionParameters).conditions,
      byId: new Map<number, Region>(),
    }));
  // LLVM lists decisions in the order in which their last conditions come.
  const complete: typeof decisions = [];
  for (const branch of regionsOf(Kinds.Condition)) {
    const { id, next } = branch.mcdc as ConditionParameters;
    for (const place of expansionChain({ layout }, branch).reverse()) {
      const open = decisions.filter(
        ({ region, size, byId }) => region.view === place.view && contains(region, place) && id < size && !byId.has(id),
      );
      // A pack expansion repeats a decision at one place, and its conditions come in the same order.
      const owner = open.find(({ region }) => compareOuterFirst(region, open[open.length - 1].region) === 0);
      if (owner && id >= 0 && Math.max(...next) < owner.size) owner.byId.set(id, branch);
      if (owner && owner.byId.size === owner.size) complete.push(owner);
      if (owner) break;
    }
  }
  return complete.map(({ region, byId }) => [region, Array.from({ length: byId.size }, (_, id) => byId.get(id)!)]);
}

/** Their values are by the conditions' IDs. */
function executedVectors({ profile }: CountedFunction, decision: DecisionParameters, graph: readonly Next[]): TestVector[] {
  const bitmap = profile?.bitmap;
  const numbering = bitmap?.some((byte) => byte !== 0) ? numberPaths(graph) : undefined;
  if (!bitmap || !numbering || numbering.paths > bitmap.length * 8) return [];
  // LLVM 18 records where a decision's bytes start; later versions, where its bits end.
  const firstBit = profile.hasLlvm18Bitmap ? decision.bitmapIndex * 8 : decision.bitmapIndex - numbering.paths;
  const steps = profile.hasLlvm18Bitmap ? graph.map((_, id) => [0, 2 ** id]) : numbering.steps;

  const executed: (TestVector & { bit: number })[] = [];
  const pending = [{ id: 0, bit: firstBit, values: graph.map((): boolean | undefined => undefined) }];
  for (let path; (path = pending.pop());) {
    for (const outcome of [0, 1]) {
      const values = path.values.with(path.id, outcome === 1);
      const bit = path.bit + steps[path.id][outcome];
      const id = graph[path.id][outcome];
      if (id >= 0) pending.push({ id, bit, values });
      else if (bitmap[Math.floor(bit / 8)] & (1 << (bit % 8))) executed.push({ values, result: outcome === 1, bit });
    }
  }
  return executed.sort((a, b) => Number(a.result) - Number(b.result) || a.bit - b.bit);
}

/**
 * The program numbers each path through a decision by adding a step for every outcome on the way. This finds those
 * steps as the compiler chose them. Undefined where the conditions form a cycle.
 */
function numberPaths(graph: readonly Next[]): { steps: number[][]; paths: number } | undefined {
  const waysIn = graph.map(() => 0);
  for (const id of graph.flat()) if (id >= 0) waysIn[id]++;
  if (waysIn[0] > 0) return undefined;

  const pathsTo = graph.map((_, id): number => (id === 0 ? 1 : 0));
  const steps = graph.map(() => [0, 0]);
  const exits: [id: number, outcome: number][] = [];
  const ready = [0];
  for (const id of ready) {
    graph[id].forEach((next, outcome) => {
      if (next < 0) return void exits.push([id, outcome]);
      steps[id][outcome] = pathsTo[next];
      pathsTo[next] += pathsTo[id];
      if (--waysIn[next] === 0) ready.push(next);
    });
  }
  if (ready.length < graph.length) return undefined;

  let paths = 0;
  for (const [id, outcome] of exits.sort(([a], [b]) => pathsTo[b] - pathsTo[a])) {
    steps[id][outcome] = paths;
    paths += pathsTo[id];
  }
  return { steps, paths };
}

function findPairs(executed: readonly TestVector[]): Map<number, [number, number]> {
  const pairs = new Map<number, [number, number]>();
  const failing = executed.filter(({ result }) => !result).length;
  for (let whenTrue = failing; whenTrue < executed.length; whenTrue++) {
    const { values } = executed[whenTrue];
    for (let whenFalse = 0; whenFalse < failing; whenFalse++) {
      const differs = (value: boolean | undefined, index: number): boolean =>
        value !== undefined && executed[whenFalse].values[index] === !value;
      const first = values.findIndex(differs);
      if (first === values.findLastIndex(differs) && !pairs.has(first)) pairs.set(first, [whenFalse, whenTrue]);
    }
  }
  return pairs;
}
