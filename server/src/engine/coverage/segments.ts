import { type Region, RegionKind } from '../formats/covmap/regions';
import { addCounts, type Count } from '../formats/count';
import { type CountedFunction, isCounted } from './counted-function';
import { compareEnds, compareEndToStart, compareOuterFirst } from './extents';

/** A point in the text from which a count holds, up to the next segment. */
export interface Segment {
  readonly line: number;
  readonly column: number;
  readonly count: Count;
  /** False outside every function, and in text that the compiler skipped. */
  readonly hasCount: boolean;
  /** Whether a region starts here, rather than resumes after one that it holds. */
  readonly isEntry: boolean;
  /** The space between statements: it carries a count across lines, but holds no code. */
  readonly isGap: boolean;
}

export interface Span {
  readonly region: Region;
  count: Count;
}

/** Adds the regions of one view of a function to `spans`. */
export function collectSpans({ layout, counts }: CountedFunction, view: number, spans: Span[] = []): Span[] {
  for (let i = layout.viewStarts[view]; i < layout.viewStarts[view + 1]; i++) {
    if (isCounted(layout.regions[i])) spans.push({ region: layout.regions[i], count: counts[i] });
  }
  return spans;
}

/** Flattens nested regions, so that each point has the count of the innermost one. It reorders `spans`. */
export function buildSegments(spans: Span[]): Segment[] {
  const sweep = new Sweep();
  const distinct = mergeEqualExtents(spans);
  for (let i = 0; i < distinct.length; i++) sweep.enter(distinct[i], distinct[i + 1]);
  sweep.closeUpTo(undefined);
  return sweep.segments;
}

/** Instantiations repeat a region, and their counts add. A macro's use repeats its extent under another kind. */
function mergeEqualExtents(spans: Span[]): Span[] {
  if (spans.length < 2) return spans;
  if (!isSorted(spans)) spans.sort(compareSpans);
  const distinct = [spans[0]];
  for (let i = 1, kept = spans[0]; i < spans.length; i++) {
    const span = spans[i];
    if (compareOuterFirst(kept.region, span.region) !== 0) distinct.push((kept = span));
    else if (kept.region.kind === span.region.kind) kept.count = addCounts(kept.count, span.count);
  }
  return distinct;
}

function compareSpans(a: Span, b: Span): number {
  return compareOuterFirst(a.region, b.region) || a.region.kind - b.region.kind;
}

function isSorted(spans: readonly Span[]): boolean {
  for (let i = 1; i < spans.length; i++) if (compareSpans(spans[i - 1], spans[i]) > 0) return false;
  return true;
}

class Sweep {
  readonly segments: Segment[] = [];
  /** The spans that hold the current point, in the order entered. */
  private readonly open: Span[] = [];

  enter(span: Span, next: Span | undefined): void {
    const { region } = span;
    const { startLine: line, startColumn: column } = region;
    this.closeUpTo(region);
    const isEntry = region.kind !== RegionKind.Gap;
    if (compareEndToStart(region, region) === 0) return this.enterEmpty(span, isEntry, next === undefined);
    const isHidden = next?.region.startLine === line && next.region.startColumn === column;
    if (!isHidden) this.mark(line, column, span, isEntry);
    this.open.push(span);
  }

  /** Closes the spans that end by the start of `limit`, marking where each one's neighbour takes over. */
  closeUpTo(limit: Region | undefined): void {
    if (limit && this.open.every(({ region }) => compareEndToStart(region, limit) > 0)) return;
    const closing = this.takeEnded(limit);
    for (let i = 0; i < closing.length; i = lastWithSameEnd(closing, i) + 1) {
      const { region } = closing[i];
      if (limit && compareEndToStart(region, limit) === 0) return;
      const after = lastWithSameEnd(closing, i) + 1;
      const heir = after < closing.length ? closing[lastWithSameEnd(closing, after)] : this.innermost();
      if (heir) this.mark(region.endLine, region.endColumn, heir, false);
      else this.markUncounted(region.endLine, region.endColumn, false);
    }
  }

  /** An empty region has no text to count, so it takes the count around it. */
  private enterEmpty(span: Span, isEntry: boolean, isLast: boolean): void {
    const { startLine: line, startColumn: column, kind } = span.region;
    const around = this.innermost();
    if (!isLast && kind !== RegionKind.Skipped) return this.mark(line, column, around ?? span, isEntry);
    this.markUncounted(line, column, isEntry);
    if (around) this.mark(line, column, around, false);
  }

  /** In order of their ends. Regions from different functions may overlap without nesting. */
  private takeEnded(limit: Region | undefined): Span[] {
    const { open } = this;
    const ended: Span[] = [];
    let kept = 0;
    for (const span of open) {
      if (limit && compareEndToStart(span.region, limit) > 0) {
        open[kept++] = span;
        continue;
      }
      let at = ended.length;
      for (; at > 0 && compareEnds(ended[at - 1].region, span.region) > 0; at--) ended[at] = ended[at - 1];
      ended[at] = span;
    }
    while (open.length > kept) open.pop();
    return ended;
  }

  private innermost(): Span | undefined {
    return this.open.length > 0 ? this.open[this.open.length - 1] : undefined;
  }

  private mark(line: number, column: number, { region, count }: Span, isEntry: boolean): void {
    const hasCount = region.kind !== RegionKind.Skipped;
    if (!isEntry && this.segments.length > 0) {
      const last = this.segments[this.segments.length - 1];
      if (!last.isEntry && last.hasCount === hasCount && last.count === count) return;
    }
    if (!hasCount) return this.markUncounted(line, column, isEntry);
    this.segments.push({ line, column, count, hasCount, isEntry, isGap: region.kind === RegionKind.Gap });
  }

  private markUncounted(line: number, column: number, isEntry: boolean): void {
    this.segments.push({ line, column, count: 0, hasCount: false, isEntry, isGap: false });
  }
}

function lastWithSameEnd(spans: readonly Span[], from: number): number {
  let last = from;
  while (last + 1 < spans.length && compareEnds(spans[last + 1].region, spans[from].region) === 0) last++;
  return last;
}
