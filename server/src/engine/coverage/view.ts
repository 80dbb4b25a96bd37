import type { ByteString } from '../bytes/byte-string';
import type { Count } from '../formats/count';
import { type Region, RegionKind } from '../formats/covmap/regions';
import { type CountedFunction, isBranch, viewPath } from './counted-function';
import { type Decision, decisionsOf } from './mcdc';
import type { CoverageReport } from './report';
import { buildSegments, collectSpans, type Segment } from './segments';

/** What there is to show on a whole file, on one function, or on one use of a macro. */
export interface View {
  readonly path: ByteString;
  readonly segments: readonly Segment[];
  /** The macros and files that its functions' own text uses. */
  readonly expansions: CountedRegion[];
  readonly branches: CountedRegion[];
  readonly decisions: Decision[];
}

export interface CountedRegion {
  readonly counted: CountedFunction;
  readonly region: Region;
  readonly count: Count;
  readonly falseCount: Count;
}

export function fileView(report: CoverageReport, path: ByteString): View {
  const view: View = { path, segments: report.segments(path), expansions: [], branches: [], decisions: [] };
  for (const counted of report.functionsTouching(path)) {
    const isHere = (index: number): boolean => viewPath(counted, index) === path;
    gather(view, counted, isHere, isHere(counted.mainView) ? counted.mainView : undefined);
  }
  return view;
}

export function functionView(counted: CountedFunction): View {
  return partView(counted, counted.mainView);
}

export function expansionView({ counted, region }: CountedRegion): View {
  return { ...partView(counted, region.expandedView), decisions: [] };
}

/** The regions of a function that pass `test`, with their counts. */
export function regionsOf(counted: CountedFunction, test: (region: Region) => boolean): CountedRegion[] {
  const found: CountedRegion[] = [];
  const { regions } = counted.layout;
  for (let i = 0; i < regions.length; i++) {
    if (test(regions[i]))
      found.push({ counted, region: regions[i], count: counted.counts[i], falseCount: counted.falseCounts[i] });
  }
  return found;
}

/** The branches in a use of a macro, after those in the macros that it uses. */
export function branchesWithin({ counted, region }: CountedRegion): CountedRegion[] {
  const inside = regionsOf(counted, ({ view }) => view === region.expandedView);
  const nested = inside.filter((each) => each.region.kind === RegionKind.Expansion).flatMap(branchesWithin);
  return nested.concat(inside.filter((each) => isBranch(each.region)));
}

function partView(counted: CountedFunction, index: number): View {
  const segments = buildSegments(collectSpans(counted, index));
  const view: View = { path: viewPath(counted, index), segments, expansions: [], branches: [], decisions: [] };
  gather(view, counted, (other) => other === index, index);
  return view;
}

function gather(
  view: View,
  counted: CountedFunction,
  isShown: (index: number) => boolean,
  expanding: number | undefined,
): void {
  const isWanted = (region: Region): boolean =>
    region.kind === RegionKind.Expansion ? region.view === expanding : isBranch(region) && isShown(region.view);
  for (const each of regionsOf(counted, isWanted)) (isBranch(each.region) ? view.branches : view.expansions).push(each);
  for (const decision of decisionsOf(counted)) if (isShown(decision.region.view)) view.decisions.push(decision);
}
