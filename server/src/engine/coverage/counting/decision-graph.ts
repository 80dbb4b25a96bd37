import type { ConditionParameters, DecisionParameters } from '../../formats/covmap/regions';
import type { FunctionProfile } from '../../profiles/profile-sum';

export interface TestVector {
  /** The value of each condition, or undefined if it was short-circuited. */
  readonly values: readonly (boolean | undefined)[];
  readonly result: boolean;
}

type Successors = ConditionParameters['next'];

interface Path extends TestVector {
  /** The path's test vector index, and its index under LLVM 18, which used a bit for each condition's value. */
  readonly bit: number;
  readonly llvm18Bit: number;
}

interface Numbering {
  /** The amount that each outcome adds to the test vector index, by condition ID and then by outcome. */
  readonly steps: number[][];
  readonly paths: number;
}

/** Most decisions have one of a few small shapes. Sharing their graphs saves 8% of `cov export -summary-only`. */
const MAX_SHARED_CONDITIONS = 4;
const shared = new Map<number, DecisionGraph>();

/** The binary decision diagram of an MC/DC decision, with the bitmap bit of each path through it. */
export class DecisionGraph {
  private readonly numbering: Numbering | undefined;
  private paths: Path[] | undefined;

  /** `graph` is indexed by condition ID. */
  private constructor(private readonly graph: readonly Successors[]) {
    this.numbering = numberPaths(graph);
  }

  static of(graph: readonly Successors[]): DecisionGraph {
    if (graph.length > MAX_SHARED_CONDITIONS) return new DecisionGraph(graph);
    // Each successor, from -1 to 3, is a digit of the key.
    const key = graph.reduce((digits, next) => (digits * 8 + next[0] + 1) * 8 + next[1] + 1, 1);
    if (!shared.has(key)) shared.set(key, new DecisionGraph(graph));
    return shared.get(key)!;
  }

  /** Returns the executed test vectors, with false results first. Their values are indexed by condition ID. */
  executed(profile: FunctionProfile | undefined, { bitmapIndex }: DecisionParameters): TestVector[] {
    const { numbering } = this;
    const bitmap = profile?.bitmap;
    if (!bitmap || !numbering || numbering.paths > bitmap.length * 8) return [];
    const isSet = (bit: number): boolean => (bitmap[Math.floor(bit / 8)] & (1 << (bit % 8))) !== 0;
    // LLVM 18 records where a decision's bytes start, and later versions record where its bits end.
    const ran = ({ bit, llvm18Bit }: Path): boolean =>
      isSet(profile.hasLlvm18Bitmap ? bitmapIndex * 8 + llvm18Bit : bitmapIndex - numbering.paths + bit);
    const executed =
      this.graph.length <= MAX_SHARED_CONDITIONS
        ? (this.paths ??= listPaths(this.graph, numbering, () => true)).filter(ran)
        : listPaths(this.graph, numbering, ran);
    if (profile.hasLlvm18Bitmap)
      executed.sort((a, b) => Number(a.result) - Number(b.result) || a.llvm18Bit - b.llvm18Bit);
    return executed;
  }
}

function listPaths(graph: readonly Successors[], { steps }: Numbering, isWanted: (path: Path) => boolean): Path[] {
  const paths: Path[] = [];
  const pending = [{ id: 0, bit: 0, llvm18Bit: 0, values: graph.map((): boolean | undefined => undefined) }];
  for (let path; (path = pending.pop());) {
    for (const outcome of [0, 1]) {
      const values = path.values.with(path.id, outcome === 1);
      const bit = path.bit + steps[path.id][outcome];
      const llvm18Bit = path.llvm18Bit + outcome * 2 ** path.id;
      const id = graph[path.id][outcome];
      const longer = { id, bit, llvm18Bit, values, result: outcome === 1 };
      if (id >= 0) pending.push(longer);
      else if (isWanted(longer)) paths.push(longer);
    }
  }
  return paths.sort((a, b) => Number(a.result) - Number(b.result) || a.bit - b.bit);
}

/**
 * The program numbers each path through a decision by adding a step for every outcome on the way. This finds the same
 * steps as the compiler's `TVIdxBuilder`, or returns undefined if the conditions form a cycle.
 */
function numberPaths(graph: readonly Successors[]): Numbering | undefined {
  const inDegrees = graph.map(() => 0);
  for (const id of graph.flat()) if (id >= 0) inDegrees[id]++;
  if (inDegrees[0] > 0) return undefined;

  const pathsTo = graph.map((_, id): number => (id === 0 ? 1 : 0));
  const steps = graph.map(() => [0, 0]);
  const exits: [id: number, outcome: number][] = [];
  const ready = [0];
  for (const id of ready) {
    graph[id].forEach((next, outcome) => {
      if (next < 0) return void exits.push([id, outcome]);
      steps[id][outcome] = pathsTo[next];
      pathsTo[next] += pathsTo[id];
      if (--inDegrees[next] === 0) ready.push(next);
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
