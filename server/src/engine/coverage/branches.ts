import type { ByteString } from '../bytes/byte-string';
import { Field, Kinds, type Region } from '../formats/covmap/regions';
import { addCounts, type Count } from '../formats/count';
import { alone, weighted } from './alike';
import { type CountedFunction, expansionChain, firstRegion, isCounted, isPossible } from './counted-function';
import { compareChains, compareEnds, placeOf } from './extents';
import { FileFinder } from './file-finder';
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
  const branches: Branch[] = [];
  for (const counted of functions) {
    for (const index of counted.layout.branches) {
      const chain = chainFromUse(counted, index);
      if (chain) branches.push(addOutcomes({ chain, trueCount: undefined, falseCount: undefined }, counted, index, 1));
    }
  }
  return addUp(branches.sort(byCondition), byCondition).filter(canVary);
}

/**
 * A file's branches as LLVM's lcov export lists them: a macro's stand both where it is defined and where it is used.
 * When unifying, LLVM adds up all conditions of one use of a macro.
 */
export function lcovBranches(report: CoverageReport, path: ByteString, unify: boolean): Branch[] {
  const written: Term[] = [];
  const expanded: Term[] = [];
  const finder = new FileFinder(path);
  const writtenAt = new Map<number, Term>();
  for (const { counted, weight } of unify ? report.alikeTouching(path) : report.functionsTouching(path).map(alone)) {
    const { layout, mainView } = counted;
    if ((layout.kinds & Kinds.Branch) === 0) continue;
    const { words, viewFiles } = layout;
    const isHere = finder.among(counted);
    const isInFile = isHere[viewFiles[mainView]];
    let use: Term | undefined;
    for (let i = 0, { branches } = layout; i < branches.length; i++) {
      const index = branches[i];
      const at = index * Field.Width;
      const view = words[at + Field.View];
      if (isHere[viewFiles[view]]) {
        const place = placeOf(words[at + Field.StartLine], words[at + Field.StartColumn]);
        let term = unify ? writtenAt.get(place) : undefined;
        if (!term) writtenAt.set(place, (term = addTerm(written, [layout.region(index)])));
        addOutcomes(term, counted, index, weight);
      }
      if (isInFile && view !== mainView && layout.isReachable(view)) {
        if (!unify || use?.view !== view) use = addTerm(expanded, expansionChain(counted, layout.region(index)));
        addOutcomes(use, counted, index, weight);
      }
    }
  }
  const sorted = written.concat(expanded).sort(byMacroUse);
  return (unify ? addUp(sorted, byMacroUse) : sorted).filter(({ isListed }) => isListed);
}

/** Conditions that are added up. LLVM lists a sum only if the first of them can vary. */
interface Term extends Branch {
  readonly view: number;
  readonly isListed: boolean;
}

function addTerm(terms: Term[], chain: readonly Region[]): Term {
  const { view, counter, falseCounter } = chain[chain.length - 1];
  const isListed = isPossible(counter) || isPossible(falseCounter);
  const term = { chain, trueCount: undefined, falseCount: undefined, view, isListed };
  terms.push(term);
  return term;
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

function addOutcomes(
  branch: Branch,
  { layout, counts, falseCounts }: CountedFunction,
  index: number,
  weight: number,
): Branch {
  const at = index * Field.Width;
  if (isPossible(layout.words[at + Field.Counter]))
    branch.trueCount = sum(branch.trueCount, weighted(counts[index], weight));
  if (isPossible(layout.words[at + Field.FalseCounter]))
    branch.falseCount = sum(branch.falseCount, weighted(falseCounts[index], weight));
  return branch;
}

/** Adds equal neighbours to the first of them. */
function addUp<Item extends Branch>(sorted: readonly Item[], order: Order): Item[] {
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

function canVary({ trueCount, falseCount }: Branch): boolean {
  return trueCount !== undefined || falseCount !== undefined;
}

function byCondition({ chain: a }: Branch, { chain: b }: Branch): number {
  return compareChains(a, b) || compareEnds(a[a.length - 1], b[b.length - 1]);
}

function byMacroUse({ chain: a }: Branch, { chain: b }: Branch): number {
  return a[0].startLine - b[0].startLine || compareChains(a, b, Math.max(1, a.length - 1), Math.max(1, b.length - 1));
}
