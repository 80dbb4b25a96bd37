import type { Count } from '../../formats/count';
import { NO_REGION as NO_SPAN, RegionField, RegionKind } from '../../formats/covmap/regions';
import type { CountedFunction } from './counted-function';
import { SegmentField, SegmentFlag, Segments } from './segments';
import { type Spans, spansOf } from './spans';

const PAST_EVERY_LINE = 2 ** 30 - 1;

export function segmentsOf(counted: CountedFunction, view: number, into?: Segments): Segments {
  return buildSegments(spansOf(counted, view), into);
}

/** Flattens nested spans as LLVM's `SegmentBuilder` does, so that each point has the count of the innermost span. */
export function buildSegments(spans: Spans, into = new Segments()): Segments {
  const { words, order } = spans;
  into.reset(2 * order.length);
  const { open, lastEntered } = into;
  let depth = 0;
  // The extra last iteration closes the spans that are still open.
  for (let i = 0; i <= order.length; i++) {
    const isPast = i === order.length;
    const at = isPast ? 0 : order[i] * RegionField.Width;
    const line = isPast ? PAST_EVERY_LINE : words[at + RegionField.StartLine];
    const column = isPast ? 0 : words[at + RegionField.StartColumn];

    while (depth > 0) {
      const top = order[open[depth - 1]] * RegionField.Width;
      const endLine = words[top + RegionField.EndLine];
      const endColumn = words[top + RegionField.EndColumn];
      const comparison = endLine - line || endColumn - column;
      if (comparison > 0) break;
      depth--;
      if (comparison === 0) continue;
      let enclosing = depth > 0 ? order[open[depth - 1]] : NO_SPAN;
      if (enclosing !== NO_SPAN && compareEnd(words, enclosing, endLine, endColumn) === 0) continue;
      if (enclosing !== NO_SPAN && compareEnd(words, enclosing, line, column) > 0)
        enclosing = order[lastEntered[depth - 1]];
      addSegment(into, spans, enclosing, endLine, endColumn, false);
    }
    if (isPast) break;

    const endLine = words[at + RegionField.EndLine];
    const endColumn = words[at + RegionField.EndColumn];
    if (endLine === line && endColumn === column) {
      addEmptyRegion(into, spans, i, depth > 0 ? order[lastEntered[depth - 1]] : NO_SPAN);
      continue;
    }
    const next = i + 1 < order.length ? order[i + 1] * RegionField.Width : NO_SPAN;
    const isHidden =
      next !== NO_SPAN &&
      words[next + RegionField.StartColumn] === column &&
      words[next + RegionField.StartLine] === line;
    const kind: RegionKind = words[at + RegionField.Kind];
    if (!isHidden) addSegment(into, spans, order[i], line, column, kind !== RegionKind.Gap);

    let level = depth++;
    for (; level > 0 && compareEnd(words, order[open[level - 1]], endLine, endColumn) < 0; level--) {
      open[level] = open[level - 1];
      lastEntered[level] = i;
    }
    open[level] = lastEntered[level] = i;
  }
  return into;
}

function compareEnd(words: Int32Array, span: number, line: number, column: number): number {
  const at = span * RegionField.Width;
  return words[at + RegionField.EndLine] - line || words[at + RegionField.EndColumn] - column;
}

/** An empty region has no text to count, so it takes the count around it. */
function addEmptyRegion(into: Segments, spans: Spans, position: number, around: number): void {
  const { words, order } = spans;
  const span = order[position];
  const line = words[span * RegionField.Width + RegionField.StartLine];
  const column = words[span * RegionField.Width + RegionField.StartColumn];
  const kind: RegionKind = words[span * RegionField.Width + RegionField.Kind];
  const isEntry = kind !== RegionKind.Gap;
  if (position + 1 < order.length && kind !== RegionKind.Skipped) {
    return addSegment(into, spans, around === NO_SPAN ? span : around, line, column, isEntry);
  }
  addSegment(into, spans, NO_SPAN, line, column, isEntry);
  if (around !== NO_SPAN) addSegment(into, spans, around, line, column, false);
}

/** Adds a segment with the span's count, or with none for `NO_SPAN`. */
function addSegment(into: Segments, spans: Spans, span: number, line: number, column: number, isEntry: boolean): void {
  const { points, counts, length } = into;
  const at = length * SegmentField.Width;
  let flags = isEntry ? SegmentFlag.Entry : 0;
  let count: Count = 0;
  if (span !== NO_SPAN) {
    const kind: RegionKind = spans.words[span * RegionField.Width + RegionField.Kind];
    if (kind !== RegionKind.Skipped) flags |= SegmentFlag.HasCount;
    count = spans.counts[span];
    const isRepeat =
      !isEntry && length > 0 && (points[at - SegmentField.Width + SegmentField.Flags] & ~SegmentFlag.Gap) === flags;
    if (isRepeat && counts[length - 1] === count) return;
    if (kind === RegionKind.Gap) flags |= SegmentFlag.Gap;
    else if (kind === RegionKind.Skipped) count = 0;
  }
  points[at + SegmentField.Line] = line;
  points[at + SegmentField.Column] = column;
  points[at + SegmentField.Flags] = flags;
  counts[length] = count;
  into.length = length + 1;
}
