import type { ByteString } from '../bytes/byte-string';
import { Field, Kinds, NO_REGION, type Region } from '../formats/covmap/regions';
import { addCounts, type Count } from '../formats/count';
import { type Alike, alone, weighted } from './alike';
import {
  type CountedFunction,
  expansionChain,
  firstRegion,
  isCounted,
  isPossible,
  viewPath,
} from './counted-function';
import { compareChains, compareEnds } from './extents';
import type { CoverageReport } from './report';

/** A condition as seen from a function's own text. */
export interface Branch {
  /** The uses of the macros that hold it, outermost first, and then the condition itself. */
  readonly chain: readonly Region[];
  /** Undefined for an outcome that the compiler ruled out. */
  trueCount: Count | undefined;
  falseCount: Count | undefined;
}

type Order = (a: Branch, b: Branch) => number;

/** Each condition of the functions once, in the order of the text, with its instantiations added up. */
export function distinctBranches(functions: readonly CountedFunction[]): Branch[] {
  return addUp(branchesOf(functions.map(alone), chainFromUse).sort(byCondition), byCondition).filter(canVary);
}

/**
 * A file's branches as LLVM's lcov export lists them: a macro's stand both where it is defined and where it is used.
 * When unifying, LLVM adds up all conditions of one use of a macro.
 */
export function lcovBranches(report: CoverageReport, path: ByteString, unify: boolean): Branch[] {
  const functions = unify ? report.alikeTouching(path) : report.functionsTouching(path).map(alone);
  const written = branchesOf(functions, (counted, index, view) =>
    viewPath(counted, view) === path ? [counted.layout.region(index)] : undefined,
  );
  const expanded = branchesOf(functions, (counted, index, view) =>
    view !== counted.mainView && viewPath(counted, counted.mainView) === path && counted.layout.isReachable(view)
      ? expansionChain(counted, counted.layout.region(index))
      : undefined,
  );
  const sorted = written.concat(expanded).sort(byMacroUse);
  if (!unify) return sorted.filter(canVary);
  // A sum is listed only if its first term is.
  const firsts = sorted.filter((branch, i) => i === 0 || byMacroUse(sorted[i - 1], branch) !== 0);
  return addUp(sorted, byMacroUse).filter((_, i) => canVary(firsts[i]));
}

/**
 * Clang records no use for a macro whose whole text is another macro. The code that such a condition guards has the
 * same counter and starts right after it, so that stands in for the use.
 */
function chainFromUse(counted: CountedFunction, index: number): Region[] | undefined {
  const region = counted.layout.region(index);
  const chain = expansionChain(counted, region);
  if (chain[0].view === counted.mainView) return chain;
  const guarded = counted.layout.regions.find(
    (other) => isCounted(other) && other.counter === region.counter && counted.layout.isReachable(other.view),
  );
  const isTelling = guarded && isPossible(region.counter) && guarded !== firstRegion(counted, counted.mainView);
  return isTelling ? [...expansionChain(counted, guarded), ...chain] : undefined;
}

function branchesOf(
  functions: readonly Alike[],
  chainOf: (counted: CountedFunction, index: number, view: number) => Region[] | undefined,
): Branch[] {
  const branches: Branch[] = [];
  for (const { counted, weight } of functions) {
    const { layout } = counted;
    for (let i = layout.find(Kinds.Branch, 0); i !== NO_REGION; i = layout.find(Kinds.Branch, i + 1)) {
      const chain = chainOf(counted, i, layout.field(i, Field.View));
      if (!chain) continue;
      branches.push({
        chain,
        trueCount: isPossible(layout.field(i, Field.Counter)) ? weighted(counted.counts[i], weight) : undefined,
        falseCount: isPossible(layout.field(i, Field.FalseCounter)) ? weighted(counted.falseCounts[i], weight) : undefined,
      });
    }
  }
  return branches;
}

function addUp(sorted: readonly Branch[], order: Order): Branch[] {
  const sums: Branch[] = [];
  for (const branch of sorted) {
    const last = sums.at(-1);
    if (last && order(last, branch) === 0) {
      last.trueCount = addOutcomes(last.trueCount, branch.trueCount);
      last.falseCount = addOutcomes(last.falseCount, branch.falseCount);
    } else {
      sums.push({ ...branch });
    }
  }
  return sums;
}

function addOutcomes(a: Count | undefined, b: Count | undefined): Count | undefined {
  return a === undefined || b === undefined ? (a ?? b) : addCounts(a, b);
}

function canVary({ trueCount, falseCount }: Branch): boolean {
  return trueCount !== undefined || falseCount !== undefined;
}

function byCondition({ chain: a }: Branch, { chain: b }: Branch): number {
  return compareChains(a, b) || compareEnds(a[a.length - 1], b[b.length - 1]);
}

function byMacroUse({ chain: a }: Branch, { chain: b }: Branch): number {
  return compareChains(a, b, Math.max(1, a.length - 1), Math.max(1, b.length - 1));
}
