import type { Count } from '../../formats/count';
import { Field, NO_REGION as NO_SPAN, RegionKind } from '../../formats/covmap/regions';
import type { CountedFunction } from './counted-function';
import { Mark, Point, Segments } from './segments';
import { type Spans, spansOf } from './spans';

const PAST_EVERY_LINE = 2 ** 30 - 1;

/** The spans that hold the current point. The one that ends first is on top; of those that end together, the last entered. */
const open: number[] = [];
/** For each level of `open`, the last entered up to there. It differs where regions of different functions overlap. */
const lastEntered: number[] = [];

/** The counts of one view of one function. */
export function segmentsOf(counted: CountedFunction, view: number, into: Segments = new Segments()): Segments {
  return sweep(spansOf(counted, view), into);
}

/** Flattens nested spans, so that each point has the count of the innermost one. */
export function sweep(spans: Spans, into: Segments): Segments {
  const { words, order } = spans;
  into.reset(2 * order.length);
  let depth = 0;
  // One more turn closes what is still open.
  for (let i = 0; i <= order.length; i++) {
    const isPast = i === order.length;
    const at = isPast ? 0 : order[i] * Field.Width;
    const line = isPast ? PAST_EVERY_LINE : words[at + Field.StartLine];
    const column = isPast ? 0 : words[at + Field.StartColumn];

    while (depth > 0) {
      const top = order[open[depth - 1]] * Field.Width;
      const endLine = words[top + Field.EndLine];
      const endColumn = words[top + Field.EndColumn];
      const comparison = endLine - line || endColumn - column;
      if (comparison > 0) break;
      depth--;
      if (comparison === 0) continue;
      let heir = depth > 0 ? order[open[depth - 1]] : NO_SPAN;
      if (heir !== NO_SPAN && compareEnd(words, heir, endLine, endColumn) === 0) continue;
      if (heir !== NO_SPAN && compareEnd(words, heir, line, column) > 0) heir = order[lastEntered[depth - 1]];
      mark(into, spans, heir, endLine, endColumn, false);
    }
    if (isPast) break;

    const endLine = words[at + Field.EndLine];
    const endColumn = words[at + Field.EndColumn];
    if (endLine === line && endColumn === column) {
      markEmpty(into, spans, i, depth > 0 ? order[lastEntered[depth - 1]] : NO_SPAN);
      continue;
    }
    const next = i + 1 < order.length ? order[i + 1] * Field.Width : NO_SPAN;
    const isHidden =
      next !== NO_SPAN && words[next + Field.StartColumn] === column && words[next + Field.StartLine] === line;
    const kind: RegionKind = words[at + Field.Kind];
    if (!isHidden) mark(into, spans, order[i], line, column, kind !== RegionKind.Gap);

    insertOpen(spans, depth++, i);
  }
  return into;
}

function insertOpen({ words, order }: Spans, depth: number, position: number): void {
  const endLine = words[order[position] * Field.Width + Field.EndLine];
  const endColumn = words[order[position] * Field.Width + Field.EndColumn];
  let level = depth;
  for (; level > 0 && compareEnd(words, order[open[level - 1]], endLine, endColumn) < 0; level--) {
    open[level] = open[level - 1];
    lastEntered[level] = position;
  }
  open[level] = lastEntered[level] = position;
}

function compareEnd(words: Int32Array, span: number, line: number, column: number): number {
  return words[span * Field.Width + Field.EndLine] - line || words[span * Field.Width + Field.EndColumn] - column;
}

/** An empty region has no text to count, so it takes the count around it. */
function markEmpty(into: Segments, spans: Spans, position: number, around: number): void {
  const { words, order } = spans;
  const span = order[position];
  const line = words[span * Field.Width + Field.StartLine];
  const column = words[span * Field.Width + Field.StartColumn];
  const kind: RegionKind = words[span * Field.Width + Field.Kind];
  const isEntry = kind !== RegionKind.Gap;
  if (position + 1 < order.length && kind !== RegionKind.Skipped) {
    return mark(into, spans, around === NO_SPAN ? span : around, line, column, isEntry);
  }
  mark(into, spans, NO_SPAN, line, column, isEntry);
  if (around !== NO_SPAN) mark(into, spans, around, line, column, false);
}

/** Adds a segment with the span's count, or with none for `NO_SPAN`. */
function mark(into: Segments, spans: Spans, span: number, line: number, column: number, isEntry: boolean): void {
  const { points, counts, length } = into;
  const at = length * Point.Width;
  let marks = isEntry ? Mark.Entry : 0;
  let count: Count = 0;
  if (span !== NO_SPAN) {
    const kind: RegionKind = spans.words[span * Field.Width + Field.Kind];
    if (kind !== RegionKind.Skipped) marks |= Mark.HasCount;
    count = spans.counts[span];
    const isRepeat = !isEntry && length > 0 && (points[at - Point.Width + Point.Marks] & ~Mark.Gap) === marks;
    if (isRepeat && counts[length - 1] === count) return;
    if (kind === RegionKind.Gap) marks |= Mark.Gap;
    else if (kind === RegionKind.Skipped) count = 0;
  }
  points[at + Point.Line] = line;
  points[at + Point.Column] = column;
  points[at + Point.Marks] = marks;
  counts[length] = count;
  into.length = length + 1;
}
