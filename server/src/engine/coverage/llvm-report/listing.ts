import type { ByteString } from '../../bytes';
import { groupBy } from '../../collections/maps';
import type { Count } from '../../formats/count';
import { type CountedFunction, isCounted } from '../counting/counted-function';
import { compareStarts } from '../counting/source-ranges';
import type { MaskedDecision } from '../counting/masked-decisions';
import type { Decision } from '../counting/mcdc';
import type { Segment } from '../counting/segments';
import type { CountedRegion, CoverageView } from './view';

/** A line of an annotated listing, with the sub-views that are printed under it. */
export interface ListingLine {
  readonly number: number;
  /** Undefined for a line without code. */
  readonly count: Count | undefined;
  /** The segment that reaches the line from above, and those that start on it. */
  readonly above: Segment | undefined;
  readonly segments: readonly Segment[];
  readonly expansions: readonly CountedRegion[];
  /** The instantiations of each function that ends on this line and has more than one. */
  readonly instantiations: readonly CountedFunction[];
  /** Branches that are adjacent in the mapping and start on this line form one block. */
  readonly branchBlocks: readonly (readonly CountedRegion[])[];
  readonly decisionBlocks: readonly (readonly (Decision | MaskedDecision)[])[];
}

const NONE: readonly never[] = [];

/** Lists lines `first` to `last` of a view. `groups` has the instantiations of each function in the file. */
export function* listLines(
  view: CoverageView,
  groups: readonly (readonly CountedFunction[])[],
  first: number,
  last: number,
): Generator<ListingLine> {
  const counts = new Map<number, Count>();
  // Damaged or stale regions may run far past the text.
  view.segments.forEachLine((line, count) => line <= last && counts.set(line, count));
  const expansions = groupBy(
    view.expansions.toSorted((a, b) => compareStarts(a.region, b.region)),
    ({ region }) => region.startLine,
  );
  const generic = groups.filter((group) => group.length > 1 && group[0].kind !== 'lines');
  const instantiations = groupBy(generic.flat(), lastLineOf);
  const branches = blocksByLine(view.branches, ({ region }) => region.startLine);
  const decisions = blocksByLine(view.decisions, ({ region }) => region.endLine);

  const segments = view.segments.all();
  let next = 0;
  for (let number = first; number <= last; number++) {
    while (next < segments.length && segments[next].line < number) next++;
    const start = next;
    while (next < segments.length && segments[next].line === number) next++;
    yield {
      number,
      count: counts.get(number),
      above: start > 0 ? segments[start - 1] : undefined,
      segments: segments.slice(start, next),
      expansions: expansions.get(number) ?? NONE,
      instantiations: instantiations.get(number) ?? NONE,
      branchBlocks: branches.get(number) ?? NONE,
      decisionBlocks: decisions.get(number) ?? NONE,
    };
  }
}

/** Lists the lines of a function or of a macro expansion. */
export function listPart(view: CoverageView, lineCount: number): Iterable<ListingLine> {
  const { segments } = view;
  if (segments.length === 0) return NONE;
  // A region may start on line 0, which no text has.
  const first = Math.max(1, segments.at(0).line);
  return listLines(view, NONE, first, Math.min(lineCount, segments.at(segments.length - 1).line));
}

/** Returns the regions to mark, which start on the line and have a different count from it. */
export function distinctRegions({ count, segments }: ListingLine): Segment[] {
  if (count === undefined) return [];
  return segments.slice(0, -1).filter((segment) => segment.isEntry && segment.hasCount && segment.count !== count);
}

/** Splits a line where its counts change. Each fragment has its start column, and whether it never ran. */
export function fragmentsOf(
  { above, segments }: ListingLine,
  text: ByteString,
): { text: ByteString; column: number; isMissed: boolean }[] {
  const neverRan = (segment: Segment | undefined): boolean =>
    segment !== undefined && segment.hasCount && segment.count === 0;
  let isMissed = neverRan(above) && !above!.isGap;
  let column = 1;
  const fragments = segments.map((segment) => {
    const end = Math.min(segment.column, text.length + 1);
    const fragment = { text: text.slice(column - 1, end - 1), column, isMissed };
    // A gap continues a missed range, but does not start one.
    isMissed = neverRan(segment) && (!segment.isGap || isMissed);
    column = end;
    return fragment;
  });
  return [...fragments, { text: text.slice(column - 1), column, isMissed }];
}

function lastLineOf({ layout, mainView }: CountedFunction): number {
  return layout.regions.reduce(
    (last, region) => (region.view === mainView && isCounted(region) ? Math.max(last, region.endLine) : last),
    0,
  );
}

function blocksByLine<Item>(items: readonly Item[], lineOf: (item: Item) => number): Map<number, Item[][]> {
  const blocks: Item[][] = [];
  items.forEach((item, i) => {
    if (i > 0 && lineOf(items[i - 1]) === lineOf(item)) blocks[blocks.length - 1].push(item);
    else blocks.push([item]);
  });
  return groupBy(blocks, ([first]) => lineOf(first));
}
