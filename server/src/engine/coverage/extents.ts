import type { Extent } from '../formats/covmap/regions';

export function compareStarts(a: Extent, b: Extent): number {
  return a.startLine - b.startLine || a.startColumn - b.startColumn;
}

export function compareEnds(a: Extent, b: Extent): number {
  return a.endLine - b.endLine || a.endColumn - b.endColumn;
}

/** Negative, zero or positive as `a` ends before, at or after the start of `b`. */
export function compareEndToStart(a: Extent, b: Extent): number {
  return a.endLine - b.startLine || a.endColumn - b.startColumn;
}

/** Source order, an extent coming before those that it holds. */
export function compareOuterFirst(a: Extent, b: Extent): number {
  return compareStarts(a, b) || compareEnds(b, a);
}

/** Source order for places inside macros, each given as the uses that lead to it, or as the first few of those. */
export function compareChains(
  a: readonly Extent[],
  b: readonly Extent[],
  aLength: number = a.length,
  bLength: number = b.length,
): number {
  for (let i = 0; i < aLength && i < bLength; i++) {
    const order = compareStarts(a[i], b[i]);
    if (order !== 0) return order;
  }
  return aLength - bLength;
}

export function contains(outer: Extent, inner: Extent): boolean {
  return compareStarts(outer, inner) <= 0 && compareEnds(outer, inner) >= 0;
}

const COLUMNS = 2 ** 28;

/** A line and a column as one number that sorts in source order. */
export function placeOf(line: number, column: number): number {
  return line * COLUMNS + Math.min(column, COLUMNS - 1);
}

export function lineOf(place: number): number {
  return Math.floor(place / COLUMNS);
}

export function extentBetween(start: number, end: number): Extent {
  const [startLine, endLine] = [Math.floor(start / COLUMNS), Math.floor(end / COLUMNS)];
  return { startLine, startColumn: start % COLUMNS, endLine, endColumn: end % COLUMNS };
}
