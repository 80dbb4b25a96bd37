import { countUpTo } from '../bytes/sorted';

/** Chooses among the values of the ranges that overlap at a place. `previous` held just before that place. */
export type Arbiter = (values: readonly number[], previous: number) => number;

export const NO_VALUE = -1;

/** Maps ranges of addresses, which may overlap, to numbers that are not negative. Add them all before the first `get`. */
export class RangeMap {
  private added: { start: number; end: number; value: number }[] = [];
  /** `values[i]` holds from `bounds[i]` to the next bound. */
  private bounds: Float64Array | undefined;
  private values = new Float64Array(0);

  constructor(private readonly choose: Arbiter) {}

  add(start: number, end: number, value: number): void {
    this.added.push({ start, end, value });
  }

  get(address: number): number {
    const after = countUpTo((this.bounds ??= this.flatten()), address);
    return after === 0 ? NO_VALUE : this.values[after - 1];
  }

  /** The first address after `address` at which the value may change. */
  nextBound(address: number): number {
    const bounds = (this.bounds ??= this.flatten());
    return bounds.at(countUpTo(bounds, address)) ?? Infinity;
  }

  private flatten(): Float64Array {
    const ranges = this.added.sort((a, b) => a.start - b.start);
    const bounds: number[] = [];
    const values: number[] = [];
    const openEnds: number[] = [];
    const openValues: number[] = [];
    let previous = NO_VALUE;
    for (let next = 0, firstEnd = Infinity; next < ranges.length || openEnds.length > 0;) {
      const place = next < ranges.length ? Math.min(ranges[next].start, firstEnd) : firstEnd;
      for (; next < ranges.length && ranges[next].start === place; next++) {
        openEnds.push(ranges[next].end);
        openValues.push(ranges[next].value);
      }
      let kept = 0;
      firstEnd = Infinity;
      for (let at = 0; at < openEnds.length; at++) {
        if (openEnds[at] <= place) continue;
        firstEnd = Math.min(firstEnd, openEnds[at]);
        openEnds[kept] = openEnds[at];
        openValues[kept++] = openValues[at];
      }
      while (openEnds.length > kept) {
        openEnds.pop();
        openValues.pop();
      }
      const value = kept === 0 ? NO_VALUE : kept === 1 ? openValues[0] : this.choose(openValues, previous);
      if (value === previous) continue;
      bounds.push(place);
      values.push((previous = value));
    }
    this.added = [];
    this.values = Float64Array.from(values);
    return Float64Array.from(bounds);
  }
}

export const highest: Arbiter = (values) => values.reduce((a, b) => Math.max(a, b));
export const lowest: Arbiter = (values) => values.reduce((a, b) => Math.min(a, b));
