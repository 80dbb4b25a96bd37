import { RegionKind } from '../formats/covmap/regions';
import type { Count } from '../formats/count';
import type { CountedFunction } from './counted-function';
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

const PAST_EVERY_LINE = 2 ** 30 - 1;

/** The counts of one view of one function. */
export function segmentsOf(counted: CountedFunction, view: number): Segment[] {
  return buildSegments(spansOf(counted, view));
}

/** Flattens nested spans, so that each point has the count of the innermost one. */
export function buildSegments(spans: readonly Span[]): Segment[] {
  const segments: Segment[] = [];
  const open = new OpenSpans(spans);
  for (let i = 0; i < spans.length; i++) {
    const span = spans[i];
    const { startLine: line, startColumn: column } = span;
    open.closeUpTo(line, column, segments);
    const isLast = i + 1 === spans.length;
    if (span.endLine === line && span.endColumn === column) {
      enterEmpty(segments, open.innermost(), span, isLast);
      continue;
    }
    const isHidden = !isLast && spans[i + 1].startLine === line && spans[i + 1].startColumn === column;
    if (!isHidden) mark(segments, line, column, span, span.kind !== RegionKind.Gap);
    open.enter(i);
  }
  open.closeUpTo(PAST_EVERY_LINE, 0, segments);
  return segments;
}

/** The spans that hold the current point. */
class OpenSpans {
  /** Indexes of spans. The one that ends first is on top, and of those that end together, the last entered. */
  private readonly stack: number[] = [];
  /** Regions from different functions may overlap without nesting. */
  private hasOverlap = false;

  constructor(private readonly spans: readonly Span[]) {}

  enter(index: number): void {
    const { stack, spans } = this;
    const { endLine, endColumn } = spans[index];
    let at = stack.push(index) - 1;
    for (; at > 0; at--) {
      const below = spans[stack[at - 1]];
      if ((below.endLine - endLine || below.endColumn - endColumn) >= 0) break;
      stack[at] = stack[at - 1];
      stack[at - 1] = index;
      this.hasOverlap = true;
    }
  }

  /** Closes those that end by the given point, marking where each one's neighbour takes over. */
  closeUpTo(line: number, column: number, segments: Segment[]): void {
    const { stack, spans } = this;
    while (stack.length > 0) {
      const { endLine, endColumn } = spans[stack[stack.length - 1]];
      const order = endLine - line || endColumn - column;
      if (order > 0) return;
      stack.pop();
      const next = stack.length > 0 ? spans[stack[stack.length - 1]] : undefined;
      if (order === 0 || (next?.endLine === endLine && next.endColumn === endColumn)) continue;
      if (!next) {
        this.hasOverlap = false;
        return markUncounted(segments, endLine, endColumn, false);
      }
      const isHeir = !this.hasOverlap || (next.endLine - line || next.endColumn - column) <= 0;
      mark(segments, endLine, endColumn, isHeir ? next : this.innermost()!, false);
    }
  }

  /** The last entered. */
  innermost(): Span | undefined {
    const { stack } = this;
    if (stack.length === 0) return undefined;
    return this.spans[this.hasOverlap ? stack.reduce((a, b) => Math.max(a, b)) : stack[stack.length - 1]];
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
