import { NumberList } from '../collections/number-list';
import { upperBound, ascendingOrder } from '../collections/sorted';

/** Chooses among the values of the ranges that overlap at an address. `previous` is the value just before it. */
export type OverlapResolver = (values: readonly number[], previous: number) => number;

export const NO_VALUE = -1;

/** For this many lookups, scanning the ranges is cheaper than sorting them. */
const MAX_LINEAR_SCANS = 64;

/** Maps ranges of addresses, which may overlap, to numbers that are not negative. Add them all before the first `get`. */
export class RangeMap {
  private readonly starts = new NumberList();
  private readonly ends = new NumberList();
  private readonly values = new NumberList();
  private scans = 0;
  /** `winners[i]` holds from `bounds[i]` to the next bound. */
  private bounds: Float64Array | undefined;
  private readonly winners = new NumberList();

  constructor(private readonly choose: OverlapResolver) {}

  add(start: number, end: number, value: number): void {
    this.starts.push(start);
    this.ends.push(end);
    this.values.push(value);
  }

  get(address: number): number {
    if (this.bounds === undefined && this.scans++ < MAX_LINEAR_SCANS) return this.scan(address);
    const after = upperBound((this.bounds ??= this.flatten()), address);
    return after === 0 ? NO_VALUE : this.winners.items[after - 1];
  }

  /** The first address after `address` at which the value may change. */
  nextBound(address: number): number {
    const bounds = (this.bounds ??= this.flatten());
    const after = upperBound(bounds, address);
    return after < bounds.length ? bounds[after] : Infinity;
  }

  private scan(address: number): number {
    const values = this.valuesAt(address);
    if (values.length < 2) return values.length === 0 ? NO_VALUE : values[0];
    return this.choose(values, this.get(this.lastBound(address) - 1));
  }

  private valuesAt(address: number): number[] {
    const { length, items: starts } = this.starts;
    const ends = this.ends.items;
    const values: number[] = [];
    for (let at = 0; at < length; at++) {
      // Few ranges pass both tests, so this one branch is easy to predict.
      if (+(starts[at] <= address) & +(address < ends[at])) values.push(this.values.items[at]);
    }
    return values;
  }

  /** The last address up to `address` at which a range starts or ends. */
  private lastBound(address: number): number {
    const { length, items: starts } = this.starts;
    const ends = this.ends.items;
    let bound = -Infinity;
    for (let at = 0; at < length; at++) {
      if (starts[at] > bound && starts[at] <= address) bound = starts[at];
      if (ends[at] > bound && ends[at] <= address) bound = ends[at];
    }
    return bound;
  }

  private flatten(): Float64Array {
    const starts = this.starts.view();
    const ends = this.ends.items;
    const order = ascendingOrder(starts);
    const bounds = new NumberList();
    /** The first `openCount` entries are the ranges that contain the current address. */
    const open = new Uint32Array(order.length);
    let openCount = 0;
    let previous = NO_VALUE;
    for (let next = 0, firstEnd = Infinity; next < order.length || openCount > 0;) {
      const place = next < order.length ? Math.min(starts[order[next]], firstEnd) : firstEnd;
      while (next < order.length && starts[order[next]] <= place) open[openCount++] = order[next++];
      let kept = 0;
      firstEnd = Infinity;
      for (let at = 0; at < openCount; at++) {
        if (ends[open[at]] <= place) continue;
        firstEnd = Math.min(firstEnd, ends[open[at]]);
        open[kept++] = open[at];
      }
      openCount = kept;
      const value = kept === 0 ? NO_VALUE : this.winner(open, kept, previous);
      if (value === previous) continue;
      bounds.push(place);
      this.winners.push((previous = value));
    }
    return bounds.view();
  }

  private winner(ranges: Uint32Array, count: number, previous: number): number {
    const { items } = this.values;
    if (count === 1) return items[ranges[0]];
    const values: number[] = [];
    for (let at = 0; at < count; at++) values.push(items[ranges[at]]);
    return this.choose(values, previous);
  }
}

export const highest: OverlapResolver = (values) => values.reduce((a, b) => Math.max(a, b));
export const lowest: OverlapResolver = (values) => values.reduce((a, b) => Math.min(a, b));
