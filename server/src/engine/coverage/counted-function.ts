import type { ByteString } from '../bytes/byte-string';
import type { CoverageMapping } from '../formats/covmap/mapping';
import {
  COUNTER_TAG_BITS,
  COUNTER_TAG_MASK,
  CounterTag,
  type FunctionRegions,
  type Region,
  RegionKind,
  ZERO_COUNTER,
} from '../formats/covmap/regions';
import { addCounts, type Count, subtractCounts } from '../formats/count';
import type { FunctionProfile } from '../profiles/profile-sum';

/** Where a function's names come from: a binary's mapping, or a stand-in for one. */
export type FunctionOrigin = Pick<CoverageMapping, 'file' | 'paths' | 'name'>;

/** One instantiation of a function, with a count for each region. Counts that came out negative are clamped to 0. */
export interface CountedFunction {
  readonly mapping: FunctionOrigin;
  readonly row: number;
  /**
   * `unused`: the compiler's stand-in for a function that it did not emit.
   * `lines`: made from line coverage, with a region for each line. `loose lines`: the same, outside any function.
   */
  readonly nature: 'instrumented' | 'unused' | 'lines' | 'loose lines';
  readonly layout: FunctionRegions;
  /** Undefined where no profile mentions the function. */
  readonly profile: FunctionProfile | undefined;
  /** By the index of the region. */
  readonly counts: readonly Count[];
  readonly falseCounts: readonly Count[];
  /** The regions whose counts were negative, as happens when threads race to update counters. */
  readonly clamped: readonly Region[];
  readonly executionCount: Count;
  /** The view of the function's own text. */
  readonly mainView: number;
}

/** Undefined where the regions cannot be counted: the profile has too few counters, or expressions form a cycle. */
export function countFunction(
  mapping: CoverageMapping,
  row: number,
  profile: FunctionProfile | undefined,
  layout: FunctionRegions = mapping.regions(row),
): CountedFunction | undefined {
  const { regions } = layout;
  const counts = new Array<Count>(regions.length).fill(0);
  const falseCounts = new Array<Count>(regions.length).fill(0);
  const clamped: Region[] = [];
  const evaluator = profile && new Evaluator(profile.counters, layout.operands);
  for (let i = 0; evaluator && i < regions.length; i++) {
    const count = evaluator.valueOf(regions[i].counter);
    const falseCount = evaluator.valueOf(regions[i].falseCounter);
    if (count === undefined || falseCount === undefined) return undefined;
    if (count < 0 || falseCount < 0) clamped.push(regions[i]);
    if (count > 0) counts[i] = count;
    if (falseCount > 0) falseCounts[i] = falseCount;
  }
  const first = regions.findIndex(isCounted);
  const mainView = layout.expansions.indexOf(undefined);
  if (first < 0 || mainView < 0) return undefined;
  const nature = !profile && mapping.keys.hasZeroHash(row) ? 'unused' : 'instrumented';
  return {
    mapping,
    row,
    nature,
    layout,
    profile,
    counts,
    falseCounts,
    clamped,
    executionCount: counts[first],
    mainView,
  };
}

/** Whether a region gives a count to its text, unlike a branch or a decision. */
export function isCounted(region: Region): boolean {
  return region.kind <= RegionKind.Gap;
}

export function isBranch(region: Region): boolean {
  return region.kind === RegionKind.Branch || region.kind === RegionKind.Condition;
}

/** The compiler gives a zero counter to an outcome that it has ruled out. */
export function isPossible(counter: number): boolean {
  return counter !== ZERO_COUNTER;
}

export function viewPath({ mapping, row, layout }: CountedFunction, view: number): ByteString {
  return mapping.paths(row)[layout.viewFiles[view]];
}

/** The same functions, with each recorded path replaced. */
export function withPaths(
  functions: readonly CountedFunction[],
  move: (path: ByteString) => ByteString,
): CountedFunction[] {
  const moved = new Map<readonly ByteString[], ByteString[]>();
  const moveAll = (paths: readonly ByteString[]): ByteString[] =>
    moved.get(paths) ?? moved.set(paths, paths.map(move)).get(paths)!;
  return functions.map((counted) => {
    const { mapping } = counted;
    return {
      ...counted,
      mapping: { file: mapping.file, name: (row) => mapping.name(row), paths: (row) => moveAll(mapping.paths(row)) },
    };
  });
}

/** The first region of a view that gives a count, which is where the function or the macro starts. */
export function firstRegion({ layout }: CountedFunction, view: number): Region | undefined {
  for (let i = layout.viewStarts[view]; i < layout.viewStarts[view + 1]; i++) {
    if (isCounted(layout.regions[i])) return layout.regions[i];
  }
  return undefined;
}

/** The region and the expansions that hold it, outermost first. */
export function expansionChain({ layout }: CountedFunction, region: Region): Region[] {
  const chain = [region];
  for (let outer = layout.expansions[region.view]; outer; outer = layout.expansions[outer.view]) chain.push(outer);
  return chain.reverse();
}

/** Whether the region is in the function's own text, or in a macro whose use there is recorded. */
export function isReachable({ layout, mainView }: CountedFunction, region: Region): boolean {
  let { view } = region;
  for (let outer = layout.expansions[view]; outer; outer = layout.expansions[view]) view = outer.view;
  return view === mainView;
}

/** Works without recursion, since a long `switch` chains thousands of expressions. */
class Evaluator {
  /** Null marks an expression that is waiting for its operands. */
  private readonly values: (Count | null | undefined)[];

  constructor(
    private readonly counters: readonly Count[],
    private readonly operands: readonly number[],
  ) {
    this.values = new Array<Count | null | undefined>(operands.length / 2);
  }

  valueOf(counter: number): Count | undefined {
    return this.known(counter) ?? (isExpression(counter) ? this.evaluate(counter) : undefined);
  }

  private known(counter: number): Count | null | undefined {
    if (counter === ZERO_COUNTER) return 0;
    return (isExpression(counter) ? this.values : this.counters)[counter >> COUNTER_TAG_BITS];
  }

  private evaluate(root: number): Count | undefined {
    const pending = [root];
    while (pending.length > 0) {
      const counter = pending[pending.length - 1];
      const index = counter >> COUNTER_TAG_BITS;
      const left = this.known(this.operands[2 * index]);
      const right = this.known(this.operands[2 * index + 1]);
      if (left === null || right === null) return undefined;
      if (left === undefined || right === undefined) {
        const operand = this.operands[left === undefined ? 2 * index : 2 * index + 1];
        if (!isExpression(operand)) return undefined;
        this.values[index] = null;
        pending.push(operand);
      } else {
        const isSum = (counter & COUNTER_TAG_MASK) === CounterTag.Add;
        this.values[index] = isSum ? addCounts(left, right) : subtractCounts(left, right);
        pending.pop();
      }
    }
    return this.values[root >> COUNTER_TAG_BITS] ?? undefined;
  }
}

function isExpression(counter: number): boolean {
  return (counter & COUNTER_TAG_MASK) >= CounterTag.Subtract;
}
