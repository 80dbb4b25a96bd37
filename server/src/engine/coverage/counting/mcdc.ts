import { getOrCreate } from '../../collections/maps';
import {
  type ConditionParameters,
  type DecisionParameters,
  type FunctionRegions,
  KindMask,
  NO_REGION,
  type Region,
} from '../../formats/covmap/regions';
import { type CountedFunction, expansionChain, isPossible } from './counted-function';
import { DecisionGraph, type TestVector } from './decision-graph';
import { compareChains, compareOuterFirst, contains } from './source-ranges';

/** A Boolean expression of several conditions, and the ways in which it was evaluated. */
export interface Decision {
  readonly region: Region;
  readonly conditions: readonly Condition[];
  /** The executed test vectors, with false results first. */
  readonly executed: readonly TestVector[];
}

export interface Condition {
  readonly region: Region;
  /** Whether the condition is constant folded, in which case it cannot have an independence pair. */
  readonly isConstant: boolean;
  /** The independence pair: indexes of two executed vectors which show that this condition alone changes the result. */
  readonly pair: readonly [whenFalse: number, whenTrue: number] | undefined;
}

/** The part of a decision that does not depend on the profile. */
interface DecisionShape {
  readonly region: Region;
  /** Indexed by condition ID. */
  readonly conditions: readonly Region[];
  /** The ID of the condition that is evaluated first, and then the others in the order of the mapping. */
  readonly reportedOrder: readonly number[];
  readonly graph: DecisionGraph;
}

/** Caches the decisions of each layout, since a template's instantiations share their regions. */
const knownShapes = new WeakMap<FunctionRegions, DecisionShape[]>();

/** Returns a function's complete MC/DC decisions, each with its conditions in source order. */
export function decisionsOf(counted: CountedFunction): Decision[] {
  if ((counted.layout.kinds & KindMask.Decision) === 0) return [];
  return shapesOf(counted.layout).map((shape) => {
    const chains = shape.conditions.map((condition) => expansionChain(counted, condition));
    const ids = chains.map((_, id) => id).sort((a, b) => compareChains(chains[a], chains[b]));
    return decide(counted, shape, ids);
  });
}

/** Returns the same decisions with their conditions numbered as in LLVM's reports, where those in macros come last. */
export function reportedDecisionsOf(counted: CountedFunction): Decision[] {
  if ((counted.layout.kinds & KindMask.Decision) === 0) return [];
  return shapesOf(counted.layout).map((shape) => decide(counted, shape, shape.reportedOrder));
}

/** Visits the conditions that LLVM's totals count, which are the non-constant ones of decisions outside macros. */
export function forEachVaryingCondition(counted: CountedFunction, visit: (hasPair: boolean) => void): void {
  const { layout, mainView, profile } = counted;
  if (layout.find(KindMask.Decision, layout.viewStarts[mainView], layout.viewStarts[mainView + 1]) === NO_REGION)
    return;
  for (const { region, conditions, graph } of shapesOf(layout)) {
    if (region.view !== mainView) continue;
    const pairs = findPairs(graph.executed(profile, region.mcdc as DecisionParameters));
    for (let id = 0; id < conditions.length; id++) if (!isConstant(conditions[id])) visit(pairs.has(id));
  }
}

/** Merges the instantiations of one decision. An independence pair may take its vectors from two instantiations. */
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

function isConstant({ counter, falseCounter }: Region): boolean {
  return !isPossible(counter) || !isPossible(falseCounter);
}

function decide(
  counted: CountedFunction,
  { region, conditions, graph }: DecisionShape,
  ids: readonly number[],
): Decision {
  const executed = graph
    .executed(counted.profile, region.mcdc as DecisionParameters)
    .map(({ values, result }) => ({ values: ids.map((id) => values[id]), result }));
  const pairs = findPairs(executed);
  return {
    region,
    conditions: ids.map((id, index) => ({
      region: conditions[id],
      isConstant: isConstant(conditions[id]),
      pair: pairs.get(index),
    })),
    executed,
  };
}

function shapesOf(layout: FunctionRegions): DecisionShape[] {
  return getOrCreate(knownShapes, layout, gatherConditions);
}

interface PartialDecision {
  readonly region: Region;
  readonly size: number;
  readonly byId: Region[];
  readonly found: number[];
}

/** Groups conditions into decisions. LLVM lists decisions in the order of their last conditions. */
function gatherConditions(layout: FunctionRegions): DecisionShape[] {
  const decisions = layout.indexesOf(KindMask.Decision).map((index): PartialDecision => {
    const region = layout.region(index);
    return { region, size: (region.mcdc as DecisionParameters).conditions, byId: [], found: [] };
  });
  const complete: DecisionShape[] = [];
  for (const index of layout.indexesOf(KindMask.Condition)) {
    const condition = layout.region(index);
    const { id, next } = condition.mcdc as ConditionParameters;
    const owner = ownerOf(layout, condition, id, decisions);
    if (!owner || id < 0 || next[0] >= owner.size || next[1] >= owner.size) continue;
    owner.byId[id] = condition;
    if (id === 0) owner.found.unshift(id);
    else owner.found.push(id);
    if (owner.found.length < owner.size) continue;
    const graph = DecisionGraph.of(owner.byId.map(({ mcdc }) => (mcdc as ConditionParameters).next));
    complete.push({ region: owner.region, conditions: owner.byId, reportedOrder: owner.found, graph });
  }
  return complete;
}

/** A condition belongs to the innermost decision around it, or around the macro that holds it. */
function ownerOf(
  layout: FunctionRegions,
  condition: Region,
  id: number,
  decisions: readonly PartialDecision[],
): PartialDecision | undefined {
  for (let place = condition; ; place = layout.region(layout.viewUses[place.view])) {
    let owner: PartialDecision | undefined;
    for (let i = decisions.length - 1; i >= 0; i--) {
      const { region, size, byId } = decisions[i];
      if (region.view !== place.view || id >= size || byId[id] || !contains(region, place)) continue;
      // A pack expansion repeats a decision at one place, and its conditions come in the same order.
      if (!owner || compareOuterFirst(region, owner.region) === 0) owner = decisions[i];
    }
    if (owner || layout.viewUses[place.view] === NO_REGION) return owner;
  }
}

function findPairs(executed: readonly TestVector[]): Map<number, [number, number]> {
  const pairs = new Map<number, [number, number]>();
  let failing = 0;
  while (failing < executed.length && !executed[failing].result) failing++;
  for (let whenTrue = failing; whenTrue < executed.length; whenTrue++) {
    for (let whenFalse = 0; whenFalse < failing; whenFalse++) {
      const condition = onlyDifference(executed[whenFalse].values, executed[whenTrue].values);
      if (condition >= 0 && !pairs.has(condition)) pairs.set(condition, [whenFalse, whenTrue]);
    }
  }
  return pairs;
}

/** Returns the only condition that both vectors evaluated and that differs between them, or -1. */
function onlyDifference(a: TestVector['values'], b: TestVector['values']): number {
  let found = -1;
  for (let i = 0; i < a.length; i++) {
    if (a[i] === undefined || b[i] === undefined || a[i] === b[i]) continue;
    if (found >= 0) return -1;
    found = i;
  }
  return found;
}
