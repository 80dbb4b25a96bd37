import { type ConditionParameters, type DecisionParameters, type Region, RegionKind } from '../formats/covmap/regions';
import { type CountedFunction, expansionChain, isPossible } from './counted-function';
import { contains } from './extents';

/** A Boolean expression of several conditions, and the ways in which it was evaluated. */
export interface Decision {
  readonly region: Region;
  /** By ID. */
  readonly conditions: readonly Condition[];
  readonly executed: readonly TestVector[];
}

export interface Condition {
  readonly region: Region;
  /** The compiler knows its value, so it can have no pair. */
  readonly isConstant: boolean;
  /** Whether two executed vectors show that this condition alone changes the result. */
  readonly hasPair: boolean;
}

export interface TestVector {
  /** By ID. Undefined for a condition that was short-circuited. */
  readonly values: readonly (boolean | undefined)[];
  readonly result: boolean;
}

type Next = ConditionParameters['next'];

/** A function's MC/DC decisions. One whose conditions are incomplete is left out. */
export function decisionsOf(counted: CountedFunction): Decision[] {
  const decisions: Decision[] = [];
  for (const [region, branches] of gatherConditions(counted)) {
    const graph = branches.map((branch) => (branch.mcdc as ConditionParameters).next);
    const executed = executedVectors(counted, region.mcdc as DecisionParameters, graph);
    const paired = pairedConditions(executed);
    const conditions = branches.map((branch, id) => ({
      region: branch,
      isConstant: !isPossible(branch.counter) || !isPossible(branch.falseCounter),
      hasPair: paired.has(id),
    }));
    decisions.push({ region, conditions, executed });
  }
  return decisions;
}

/** A condition belongs to the innermost decision around it, or around the macro that holds it. */
function gatherConditions(counted: CountedFunction): [decision: Region, conditions: Region[]][] {
  const { regions } = counted.layout;
  const decisions = regions
    .filter(({ kind }) => kind === RegionKind.Decision)
    .map((region) => ({
      region,
      size: (region.mcdc as DecisionParameters).conditions,
      byId: new Map<number, Region>(),
    }));
  if (decisions.length === 0) return [];
  for (const branch of regions) {
    if (branch.kind !== RegionKind.Condition) continue;
    const { id, next } = branch.mcdc as ConditionParameters;
    for (const place of expansionChain(counted, branch).reverse()) {
      const owner = decisions.findLast(
        ({ region, size, byId }) => region.view === place.view && contains(region, place) && id < size && !byId.has(id),
      );
      if (owner && id >= 0 && Math.max(...next) < owner.size) owner.byId.set(id, branch);
      if (owner) break;
    }
  }
  return decisions
    .filter(({ size, byId }) => size > 0 && byId.size === size)
    .map(({ region, size, byId }) => [region, Array.from({ length: size }, (_, id) => byId.get(id)!)]);
}

function executedVectors({ profile }: CountedFunction, decision: DecisionParameters, graph: Next[]): TestVector[] {
  const bitmap = profile?.bitmap;
  const numbering = bitmap && numberPaths(graph);
  if (!bitmap || !numbering || numbering.paths > bitmap.length * 8) return [];
  // LLVM 18 records where a decision's bytes start; later versions, where its bits end.
  const firstBit = profile.hasLlvm18Bitmap ? decision.bitmapIndex * 8 : decision.bitmapIndex - numbering.paths;
  const steps = profile.hasLlvm18Bitmap ? graph.map((_, id) => [0, 2 ** id]) : numbering.steps;

  const executed: TestVector[] = [];
  const pending = [{ id: 0, bit: firstBit, values: graph.map((): boolean | undefined => undefined) }];
  for (let path; (path = pending.pop());) {
    for (const outcome of [0, 1]) {
      const values = path.values.with(path.id, outcome === 1);
      const bit = path.bit + steps[path.id][outcome];
      const id = graph[path.id][outcome];
      if (id >= 0) pending.push({ id, bit, values });
      else if (bitmap[Math.floor(bit / 8)] & (1 << (bit % 8))) executed.push({ values, result: outcome === 1 });
    }
  }
  return executed;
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

function pairedConditions(executed: readonly TestVector[]): Set<number> {
  const paired = new Set<number>();
  const failing = executed.filter(({ result }) => !result);
  for (const { values } of executed.filter(({ result }) => result)) {
    for (const other of failing) {
      const differs = (value: boolean | undefined, id: number): boolean =>
        value !== undefined && other.values[id] === !value;
      const first = values.findIndex(differs);
      if (first === values.findLastIndex(differs)) paired.add(first);
    }
  }
  return paired;
}
