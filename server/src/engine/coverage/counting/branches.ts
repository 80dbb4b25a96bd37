import { KindMask, type Region, RegionField } from '../../formats/covmap/regions';
import { addCounts, type Count } from '../../formats/count';
import { weighted } from './instantiation-groups';
import { type CountedFunction, expansionChain, firstRegion, isCounted, isPossible } from './counted-function';
import { compareChains, compareEnds } from './source-ranges';

/** A branch condition, located from the text of the function that evaluates it. */
export interface SourceBranch extends Outcomes {
  /** The macro expansions that contain the condition, outermost first, followed by the condition itself. */
  readonly chain: readonly Region[];
}

/** A count is undefined if the compiler folded that outcome away. */
export interface Outcomes {
  trueCount: Count | undefined;
  falseCount: Count | undefined;
}

/** Returns each condition of the functions once, in source order, summed over its instantiations. */
export function distinctBranches(functions: readonly CountedFunction[]): SourceBranch[] {
  const branches: SourceBranch[] = [];
  for (const counted of functions) {
    for (const index of counted.layout.indexesOf(KindMask.Branch)) {
      const chain = chainFromUse(counted, index);
      if (chain) branches.push(addOutcomes({ chain, trueCount: undefined, falseCount: undefined }, counted, index, 1));
    }
  }
  return sumDuplicates(branches.sort(byCondition), byCondition).filter(canVary);
}

/**
 * Clang records no expansion for a macro whose whole text is another macro. The code that such a condition guards has
 * the same counter and starts right after it, so its region is used in place of the expansion.
 */
function chainFromUse(counted: CountedFunction, index: number): Region[] | undefined {
  const region = counted.layout.region(index);
  const chain = expansionChain(counted, region);
  if (chain[0].view === counted.mainView) return chain;
  const guarded = counted.layout.regions.find(
    (other) => isCounted(other) && other.counter === region.counter && counted.layout.isReachable(other.view),
  );
  const isUsable = guarded && isPossible(region.counter) && guarded !== firstRegion(counted, counted.mainView);
  return isUsable ? [...expansionChain(counted, guarded), ...chain] : undefined;
}

export function addOutcomes<Item extends Outcomes>(
  branch: Item,
  { layout, counts, falseCounts }: CountedFunction,
  index: number,
  weight: number,
): Item {
  const at = index * RegionField.Width;
  if (isPossible(layout.words[at + RegionField.Counter]))
    branch.trueCount = sum(branch.trueCount, weighted(counts[index], weight));
  if (isPossible(layout.words[at + RegionField.FalseCounter]))
    branch.falseCount = sum(branch.falseCount, weighted(falseCounts[index], weight));
  return branch;
}

/** Merges each run of equal branches into the first, adding their counts. */
export function sumDuplicates<Item extends Outcomes>(
  sorted: readonly Item[],
  order: (a: Item, b: Item) => number,
): Item[] {
  const sums: Item[] = [];
  let last: Item | undefined;
  for (const branch of sorted) {
    if (last && order(last, branch) === 0) {
      last.trueCount = sum(last.trueCount, branch.trueCount);
      last.falseCount = sum(last.falseCount, branch.falseCount);
    } else {
      sums.push((last = branch));
    }
  }
  return sums;
}

function sum(a: Count | undefined, b: Count | undefined): Count | undefined {
  return a === undefined || b === undefined ? (a ?? b) : addCounts(a, b);
}

function canVary({ trueCount, falseCount }: SourceBranch): boolean {
  return trueCount !== undefined || falseCount !== undefined;
}

function byCondition({ chain: a }: SourceBranch, { chain: b }: SourceBranch): number {
  return compareChains(a, b) || compareEnds(a[a.length - 1], b[b.length - 1]);
}
