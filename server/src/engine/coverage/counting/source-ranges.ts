import type { SourceRange } from '../../formats/covmap/regions';

export function compareStarts(a: SourceRange, b: SourceRange): number {
  return a.startLine - b.startLine || a.startColumn - b.startColumn;
}

export function compareEnds(a: SourceRange, b: SourceRange): number {
  return a.endLine - b.endLine || a.endColumn - b.endColumn;
}

/** Compares in source order, putting a range before the ranges that it contains. */
export function compareOuterFirst(a: SourceRange, b: SourceRange): number {
  return compareStarts(a, b) || compareEnds(b, a);
}

/** Compares places inside macros in source order. Each place is given as the chain of expansions that leads to it. */
export function compareChains(a: readonly SourceRange[], b: readonly SourceRange[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareStarts(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

export function contains(outer: SourceRange, inner: SourceRange): boolean {
  return compareStarts(outer, inner) <= 0 && compareEnds(outer, inner) >= 0;
}

const COLUMNS = 2 ** 28;

/** Packs a line and a column into one number that sorts in source order. */
export function placeOf(line: number, column: number): number {
  return line * COLUMNS + Math.min(column, COLUMNS - 1);
}

/** Packs a line and a column into a `Map` key. Keys do not sort, but most are small integers, which are much faster. */
export function placeKey(line: number, column: number): number {
  return column < 1 << 10 && line < 1 << 20 ? (line << 10) | column : -placeOf(line, column);
}

export function lineOf(place: number): number {
  return Math.floor(place / COLUMNS);
}

export function rangeBetween(start: number, end: number): SourceRange {
  return { startLine: lineOf(start), startColumn: start % COLUMNS, endLine: lineOf(end), endColumn: end % COLUMNS };
}
