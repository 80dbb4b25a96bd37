import type { ByteString } from '../bytes/byte-string';
import { END_OF_LINE, Field, type FunctionRegions, Kinds, NO_REGION } from '../formats/covmap/regions';
import { alone } from './alike';
import { addOutcomes, addUp, type Outcomes } from './branches';
import { isPossible } from './counted-function';
import { placeOf } from './extents';
import { FileFinder } from './file-finder';
import type { CoverageReport } from './report';

/** One condition, or several that are added up. */
export interface LcovBranch extends Outcomes {
  readonly line: number;
  /** The column and line where the condition starts, or else of each use of a macro that leads to it, innermost first. */
  readonly places: readonly number[];
  /** LLVM lists a sum only if the first of its conditions can vary. */
  readonly isListed: boolean;
  /** Made from line coverage, so it stands for one or two outcomes and not for a condition. */
  readonly isOfLines: boolean;
}

/**
 * A file's branches as LLVM's lcov export lists them: a macro's stand both where it is defined and where it is used.
 * When unifying, LLVM adds up all conditions of one use of a macro.
 */
export function lcovBranches(report: CoverageReport, path: ByteString, unify: boolean): LcovBranch[] {
  const written: LcovBranch[] = [];
  const expanded: LcovBranch[] = [];
  const finder = new FileFinder(path);
  const writtenAt = new Map<number, LcovBranch>();
  const functions = unify ? report.alikeTouching(path) : report.functionsTouching(path).map(alone);
  for (let each = 0; each < functions.length; each++) {
    const { counted, weight } = functions[each];
    const { layout, mainView } = counted;
    if ((layout.kinds & Kinds.Branch) === 0) continue;
    const { words, viewFiles, branches } = layout;
    const isHere = finder.among(counted);
    const isInFile = isHere[viewFiles[mainView]];
    for (let i = 0, usedView = mainView; i < branches.length; i++) {
      const index = branches[i];
      const at = index * Field.Width;
      const view = words[at + Field.View];
      if (isHere[viewFiles[view]]) {
        const place = placeOf(words[at + Field.StartLine], words[at + Field.StartColumn]);
        let branch = unify ? writtenAt.get(place) : undefined;
        if (!branch) {
          writtenAt.set(place, (branch = makeBranch(layout, index, index, false)));
          written.push(branch);
        }
        addOutcomes(branch, counted, index, weight);
      }
      if (isInFile && view !== mainView && layout.isReachable(view)) {
        if (!unify || view !== usedView) expanded.push(makeBranch(layout, index, layout.viewUses[view], true));
        usedView = view;
        addOutcomes(expanded[expanded.length - 1], counted, index, weight);
      }
    }
  }
  const sorted = written.concat(expanded).sort(byPlace);
  return (unify ? addUp(sorted, byPlace) : sorted).filter(({ isListed }) => isListed);
}

/** It stands at the region `place`, and with `followsUses` at the uses of the macros that hold that region. */
function makeBranch(
  { words, viewUses }: FunctionRegions,
  index: number,
  place: number,
  followsUses: boolean,
): LcovBranch {
  const places: number[] = [];
  for (
    let use = place;
    use !== NO_REGION;
    use = followsUses ? viewUses[words[use * Field.Width + Field.View]] : NO_REGION
  ) {
    places.push(words[use * Field.Width + Field.StartColumn], words[use * Field.Width + Field.StartLine]);
  }
  const at = index * Field.Width;
  return {
    line: places[places.length - 1],
    places,
    isListed: isPossible(words[at + Field.Counter]) || isPossible(words[at + Field.FalseCounter]),
    isOfLines: !followsUses && words[at + Field.EndColumn] === END_OF_LINE,
    trueCount: undefined,
    falseCount: undefined,
  };
}

function byPlace(first: LcovBranch, second: LcovBranch): number {
  if (first.line !== second.line) return first.line - second.line;
  const a = first.places;
  const b = second.places;
  for (let i = a.length - 2, j = b.length - 2; i >= 0 && j >= 0; i--, j--) if (a[i] !== b[j]) return a[i] - b[j];
  return a.length - b.length;
}
