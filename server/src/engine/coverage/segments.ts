import { RegionKind } from '../formats/covmap/regions';
import type { Count } from '../formats/count';
import type { CountedFunction } from './counted-function';
import { compareEnds, compareEndToStart } from './extents';
import { type Span, spansOf } from './spans';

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

/** The counts of one view of one function. */
export function segmentsOf(counted: CountedFunction, view: number): Segment[] {
  return buildSegments(spansOf(counted, view));
}

/** Flattens nested spans, so that each point has the count of the innermost one. */
export function buildSegments(spans: readonly Span[]): Segment[] {
  const segments: Segment[] = [];
  /** The spans that hold the current point, in the order entered. */
  const open: Span[] = [];
  for (let i = 0; i < spans.length; i++) {
    const span = spans[i];
    const next = i + 1 < spans.length ? spans[i + 1] : undefined;
    closeUpTo(segments, open, span);
    if (compareEndToStart(span, span) === 0) {
      enterEmpty(segments, innermost(open), span, next === undefined);
      continue;
    }
    const isHidden = next !== undefined && next.startLine === span.startLine && next.startColumn === span.startColumn;
    if (!isHidden) mark(segments, span.startLine, span.startColumn, span, span.kind !== RegionKind.Gap);
    open.push(span);
  }
  closeUpTo(segments, open, undefined);
  return segments;
}

/** Closes the spans that end by the start of `limit`, marking where each one's neighbour takes over. */
function closeUpTo(segments: Segment[], open: Span[], limit: Span | undefined): void {
  const closing = takeEnded(open, limit);
  if (!closing) return;
  for (let i = 0; i < closing.length;) {
    const span = closing[i];
    if (limit && compareEndToStart(span, limit) === 0) return;
    i = lastWithSameEnd(closing, i) + 1;
    const heir = i < closing.length ? closing[lastWithSameEnd(closing, i)] : innermost(open);
    if (heir) mark(segments, span.endLine, span.endColumn, heir, false);
    else markUncounted(segments, span.endLine, span.endColumn, false);
  }
}

/** An empty region has no text to count, so it takes the count around it. */
function enterEmpty(segments: Segment[], around: Span | undefined, span: Span, isLast: boolean): void {
  const { startLine: line, startColumn: column, kind } = span;
  const isEntry = kind !== RegionKind.Gap;
  if (!isLast && kind !== RegionKind.Skipped) return mark(segments, line, column, around ?? span, isEntry);
  markUncounted(segments, line, column, isEntry);
  if (around) mark(segments, line, column, around, false);
}

/** In order of their ends. Regions from different functions may overlap without nesting. */
function takeEnded(open: Span[], limit: Span | undefined): Span[] | undefined {
  let ended: Span[] | undefined;
  let kept = 0;
  for (let i = 0; i < open.length; i++) {
    const span = open[i];
    if (limit && compareEndToStart(span, limit) > 0) {
      open[kept++] = span;
    } else if (ended) {
      let at = ended.push(span) - 1;
      for (; at > 0 && compareEnds(ended[at - 1], span) > 0; at--) ended[at] = ended[at - 1];
      ended[at] = span;
    } else {
      ended = [span];
    }
  }
  while (open.length > kept) open.pop();
  return ended;
}

function innermost(open: readonly Span[]): Span | undefined {
  return open.length > 0 ? open[open.length - 1] : undefined;
}

function mark(segments: Segment[], line: number, column: number, { kind, count }: Span, isEntry: boolean): void {
  const hasCount = kind !== RegionKind.Skipped;
  if (!isEntry && segments.length > 0) {
    const last = segments[segments.length - 1];
    if (!last.isEntry && last.hasCount === hasCount && last.count === count) return;
  }
  if (!hasCount) return markUncounted(segments, line, column, isEntry);
  segments.push({ line, column, count, hasCount, isEntry, isGap: kind === RegionKind.Gap });
}

function markUncounted(segments: Segment[], line: number, column: number, isEntry: boolean): void {
  segments.push({ line, column, count: 0, hasCount: false, isEntry, isGap: false });
}

function lastWithSameEnd(spans: readonly Span[], from: number): number {
  let last = from;
  while (last + 1 < spans.length && compareEnds(spans[last + 1], spans[from]) === 0) last++;
  return last;
}
