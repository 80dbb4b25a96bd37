import { partitionPoint } from '../../collections/sorted';

/** A half-open interval of `placeOf` values. */
export interface Interval {
  readonly start: number;
  readonly end: number;
}

/** Merges intervals into sorted intervals that neither touch nor overlap. It sorts its argument in place. */
export function union(intervals: Interval[]): Interval[] {
  const merged: { start: number; end: number }[] = [];
  for (const { start, end } of intervals.sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}

/** Both arguments must be results of `union`. */
export function difference(whole: readonly Interval[], holes: readonly Interval[]): Interval[] {
  const rest: Interval[] = [];
  let hole = 0;
  for (const { start, end } of whole) {
    let from = start;
    while (hole < holes.length && holes[hole].end <= from) hole++;
    for (let i = hole; i < holes.length && holes[i].start < end; i++) {
      if (holes[i].start > from) rest.push({ start: from, end: holes[i].start });
      from = holes[i].end;
    }
    if (from < end) rest.push({ start: from, end });
  }
  return rest;
}

/** `intervals` must be a result of `union`. */
export function includes(intervals: readonly Interval[], point: number): boolean {
  const index = partitionPoint(intervals.length, (i) => intervals[i].end <= point);
  return index < intervals.length && intervals[index].start <= point;
}
