import type { ByteString } from '../../bytes';
import type { Count } from '../../formats/count';
import { KindMask, type Region } from '../../formats/covmap/regions';
import { type CountedFunction, viewPath } from '../counting/counted-function';
import { type Decision, reportedDecisionsOf } from '../counting/mcdc';
import type { CoverageReport } from './report';
import type { MaskedDecision } from '../counting/masked-decisions';
import type { Segments } from '../counting/segments';
import { segmentsOf } from '../counting/segment-builder';

/** LLVM's `CoverageData`: the coverage of a whole file, of one function, or of one macro expansion. */
export interface CoverageView {
  readonly path: ByteString;
  readonly segments: Segments;
  /** The expansions of macros and included files that appear directly in the view's functions. */
  readonly expansions: CountedRegion[];
  readonly branches: CountedRegion[];
  readonly decisions: (Decision | MaskedDecision)[];
}

export interface CountedRegion {
  readonly counted: CountedFunction;
  readonly index: number;
  readonly region: Region;
  readonly count: Count;
  readonly falseCount: Count;
}

export function fileView(report: CoverageReport, path: ByteString, segments?: Segments): CoverageView {
  // Get the functions first, because they are cached and building the segments can then reuse them.
  const functions = report.functionsTouching(path);
  const view = emptyView(path, segments ?? report.segments(path));
  for (const counted of functions) {
    const isHere = (index: number): boolean => viewPath(counted, index) === path;
    gather(view, counted, isHere, isHere(counted.mainView) ? counted.mainView : undefined);
  }
  return view;
}

export function functionView(counted: CountedFunction): CoverageView {
  return partView(counted, counted.mainView);
}

export function expansionView({ counted, region }: CountedRegion): CoverageView {
  return { ...partView(counted, region.expandedView), decisions: [] };
}

/** Returns the branches in a macro expansion, after the branches of the expansions nested in it. */
export function branchesWithin({ counted, region: { expandedView } }: CountedRegion): CountedRegion[] {
  const nested = regionsIn(counted, expandedView, KindMask.Expansion).flatMap(branchesWithin);
  return nested.concat(regionsIn(counted, expandedView, KindMask.Branch));
}

function partView(counted: CountedFunction, index: number): CoverageView {
  const view = emptyView(viewPath(counted, index), segmentsOf(counted, index));
  gather(view, counted, (other) => other === index, index);
  return view;
}

function emptyView(path: ByteString, segments: Segments): CoverageView {
  return { path, segments, expansions: [], branches: [], decisions: [] };
}

function gather(
  view: CoverageView,
  counted: CountedFunction,
  isShown: (index: number) => boolean,
  expanding: number | undefined,
): void {
  if (expanding !== undefined) regionsIn(counted, expanding, KindMask.Expansion, view.expansions);
  if (counted.maskedDecisions && isShown(counted.mainView))
    for (const decision of counted.maskedDecisions) view.decisions.push(decision);
  if ((counted.layout.kinds & KindMask.Branch) === 0) return;
  for (let index = 0; index < counted.layout.viewFiles.length; index++) {
    if (isShown(index)) regionsIn(counted, index, KindMask.Branch, view.branches);
  }
  for (const decision of reportedDecisionsOf(counted)) if (isShown(decision.region.view)) view.decisions.push(decision);
}

function regionsIn(
  counted: CountedFunction,
  view: number,
  kinds: KindMask,
  found: CountedRegion[] = [],
): CountedRegion[] {
  const { layout, counts, falseCounts } = counted;
  for (const index of layout.indexesOf(kinds, view)) {
    const region = layout.region(index);
    found.push({ counted, index, region, count: counts[index], falseCount: falseCounts[index] ?? 0 });
  }
  return found;
}
