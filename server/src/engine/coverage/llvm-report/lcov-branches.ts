import { type FunctionRegions, NO_REGION, RegionField, RegionKind } from '../../formats/covmap/regions';
import { addOutcomes, type Outcomes, sumDuplicates } from '../counting/branches';
import { type CountedFunction, isPossible } from '../counting/counted-function';
import { placeKey } from '../counting/source-ranges';
import { isFromLineCoverage } from '../counting/line-functions';

/** One condition, or several that are added up. */
export interface LcovBranch extends Outcomes {
  readonly line: number;
  /** The column and line of the condition, or else of each macro use that leads to it, innermost first. */
  readonly places: readonly number[];
  /** LLVM lists a sum only if the first of its conditions can vary. */
  readonly isListed: boolean;
  /** Such a branch stands for one or two outcomes on a line, and not for a condition. */
  readonly isFromLineCoverage: boolean;
}

/**
 * A file's branches as LLVM's lcov export lists them. A branch in a macro appears both at the definition and at each
 * use. When unifying instantiations, LLVM adds up all the conditions of one use of a macro.
 */
export class LcovBranches {
  private readonly written = emptyList();
  private readonly expanded = emptyList();
  private readonly writtenAt = new Map<number, LcovBranch>();

  constructor(private readonly unify: boolean) {}

  inOrder(): LcovBranch[] {
    const sorted = this.written.concat(this.expanded).sort(byPlace);
    return (this.unify ? sumDuplicates(sorted, byPlace) : sorted).filter(({ isListed }) => isListed);
  }

  /** Returns the branch for a condition that is written in this file. */
  whereWritten(layout: FunctionRegions, index: number): LcovBranch {
    const { words } = layout;
    const place = placeKey(
      words[index * RegionField.Width + RegionField.StartLine],
      words[index * RegionField.Width + RegionField.StartColumn],
    );
    let branch = this.writtenAt.get(place);
    if (!branch) {
      this.written.push((branch = makeBranch(layout, index, index, false)));
      if (this.unify) this.writtenAt.set(place, branch);
    }
    return branch;
  }

  /** Returns the branch for a condition in a macro used here. `continues` means the previous one had the same use. */
  whereUsed(layout: FunctionRegions, index: number, use: number, continues: boolean): LcovBranch {
    if (!this.unify || !continues) this.expanded.push(makeBranch(layout, index, use, true));
    return this.expanded[this.expanded.length - 1];
  }
}

/** `files` is indexed by view, and is undefined for a view whose file's branches are not wanted. */
export function addLcovBranches(
  counted: CountedFunction,
  weight: number,
  files: readonly ({ readonly branches: LcovBranches } | undefined)[],
): void {
  const { layout, mainView } = counted;
  const { words, viewUses, count } = layout;
  const own = files[mainView];
  for (let index = 0, usedView = mainView; index < count; index++) {
    const kind: RegionKind = words[index * RegionField.Width + RegionField.Kind];
    if (kind !== RegionKind.Branch && kind !== RegionKind.Condition) continue;
    const view = words[index * RegionField.Width + RegionField.View];
    const file = files[view];
    if (file) addOutcomes(file.branches.whereWritten(layout, index), counted, index, weight);
    if (!own || view === mainView || !layout.isReachable(view)) continue;
    addOutcomes(own.branches.whereUsed(layout, index, viewUses[view], view === usedView), counted, index, weight);
    usedView = view;
  }
}

/** V8 treats `[]` as an array of integers, and would deoptimize each time a file's first branch was added. */
function emptyList(): LcovBranch[] {
  return [undefined].slice(1) as never[];
}

/** Makes a branch located at the region `place` and, with `followsUses`, at the expansions that contain it. */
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
    use = followsUses ? viewUses[words[use * RegionField.Width + RegionField.View]] : NO_REGION
  ) {
    places.push(
      words[use * RegionField.Width + RegionField.StartColumn],
      words[use * RegionField.Width + RegionField.StartLine],
    );
  }
  const at = index * RegionField.Width;
  return {
    line: places[places.length - 1],
    places,
    isListed: isPossible(words[at + RegionField.Counter] | words[at + RegionField.FalseCounter]),
    isFromLineCoverage: !followsUses && isFromLineCoverage(words[at + RegionField.EndColumn]),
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
