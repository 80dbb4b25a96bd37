import { type ConditionParameters, type DecisionParameters, type FunctionRegions, Kinds, NO_REGION, type Region } from '../formats/covmap/regions';
import { type CountedFunction, expansionChain, isPossible } from './counted-function';
import { DecisionGraph, type TestVector } from './decision-graph';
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

/** What is known of a decision before it runs. */
interface Shape {
  readonly region: Region;
  /** In the order of the text. */
  readonly conditions: readonly Region[];
  /** The ID of each of those. */
  readonly ids: readonly number[];
  readonly graph: DecisionGraph;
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
    const graph = DecisionGraph.of(branches.map((branch) => (branch.mcdc as ConditionParameters).next));
    return { region, conditions: ids.map((id) => branches[id]), ids, graph };
  });
}

function decide(counted: CountedFunction, { region, conditions, ids, graph }: Shape): Decision {
  const executed = graph.executed(counted.profile, region.mcdc as DecisionParameters).map(({ values, result }) => ({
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
