import type { RowRanges } from '../../server/src/protocol/editors';

export function span(a: number, b: number): RowRanges {
  return [[Math.min(a, b), Math.max(a, b) + 1]];
}

export function contains(selection: RowRanges, position: number): boolean {
  return selection.some(([start, end]) => position >= start && position < end);
}

export function sizeOf(selection: RowRanges): number {
  return selection.reduce((sum, [start, end]) => sum + end - start, 0);
}

export function toggled(selection: RowRanges, position: number): RowRanges {
  if (!contains(selection, position)) return [...selection, ...span(position, position)].sort(([a], [b]) => a - b);
  const halves = selection.flatMap(([start, end]): RowRanges => [
    [start, Math.min(end, position)],
    [Math.max(start, position + 1), end],
  ]);
  return halves.filter(([start, end]) => start < end);
}

export function clipped(selection: RowRanges, total: number): RowRanges {
  return selection.filter(([start]) => start < total).map(([start, end]) => [start, Math.min(end, total)]);
}
