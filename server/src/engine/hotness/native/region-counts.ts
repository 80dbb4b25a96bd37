import { upperBound } from '../../collections/sorted';
import type { CountedFunction } from '../../coverage/counting/counted-function';
import { placeOf } from '../../coverage/counting/source-ranges';
import { type FunctionRegions, KindMask, RegionField, RegionKind } from '../../formats/covmap/regions';
import type { SourceSpan } from '../syntax';

export interface CountedSpan extends SourceSpan {
  readonly count: number;
}

/** The regions of one view, outer ones first. */
interface Index {
  readonly regions: number[];
  readonly starts: number[];
  readonly ends: number[];
  readonly span: SourceSpan;
}

/** Caches the index of each layout, since a template's instantiations mostly share their layout. */
const indexes = new WeakMap<FunctionRegions, Index>();

/** Looks up how often each place ran, in a function's text or in a macro that it expands. */
export class RegionCounts {
  private readonly index: Index;

  constructor(
    private readonly counted: CountedFunction,
    view = counted.mainView,
  ) {
    const { layout, mainView } = counted;
    this.index = (view === mainView ? indexes.get(layout) : undefined) ?? buildIndex(layout, view);
    if (view === mainView) indexes.set(layout, this.index);
  }

  /** The span from the start of the first region to the end of the last. */
  get span(): SourceSpan {
    return this.index.span;
  }

  /** The region that ends last. In C and C++ that is the body, without a constructor's initializers. */
  get body(): SourceSpan {
    const { starts, ends, span } = this.index;
    return { start: starts[ends.indexOf(span.end)] ?? span.start, end: span.end };
  }

  /** The count of the innermost region around a place, among those that start after `after`. */
  at(place: number, after = -1): number | undefined {
    const { starts, ends } = this.index;
    for (let i = upperBound(starts, place) - 1; i >= 0 && starts[i] > after; i--)
      if (place < ends[i]) return this.countOf(i);
    return undefined;
  }

  /** The count of the gap that ends at a place. */
  gapBefore(place: number): number | undefined {
    const gap = this.index.ends.findIndex((end, i) => end === place && this.kindOf(i) === RegionKind.Gap);
    return gap < 0 ? undefined : this.countOf(gap);
  }

  /** The count where a span starts, or else that of its first region. */
  firstIn({ start, end }: SourceSpan): number | undefined {
    const { starts } = this.index;
    const next = upperBound(starts, start);
    return this.at(start) ?? (starts[next] < end ? this.countOf(next) : undefined);
  }

  /** The count of the last region that ends before a place. */
  before(place: number): number | undefined {
    const { starts, ends } = this.index;
    for (let i = upperBound(starts, place) - 1; i >= 0; i--) {
      if (ends[i] <= place && this.kindOf(i) !== RegionKind.Gap) return this.countOf(i);
    }
    return undefined;
  }

  /** Returns the code and expansion regions, outer ones first. */
  ofCode(): CountedSpan[] {
    const { starts, ends } = this.index;
    const spans: CountedSpan[] = [];
    for (let i = 0; i < starts.length; i++) {
      if (this.kindOf(i) <= RegionKind.Expansion && starts[i] < ends[i])
        spans.push({ start: starts[i], end: ends[i], count: this.countOf(i) });
    }
    return spans;
  }

  private kindOf(position: number): RegionKind {
    return this.counted.layout.field(this.index.regions[position], RegionField.Kind);
  }

  private countOf(position: number): number {
    return Number(this.counted.counts[this.index.regions[position]]);
  }
}

function buildIndex(layout: FunctionRegions, view: number): Index {
  const startOf = (i: number): number =>
    placeOf(layout.field(i, RegionField.StartLine), layout.field(i, RegionField.StartColumn));
  const endOf = (i: number): number =>
    placeOf(layout.field(i, RegionField.EndLine), layout.field(i, RegionField.EndColumn));
  const regions = layout.indexesOf(KindMask.Counted, view);
  regions.sort((a, b) => startOf(a) - startOf(b) || endOf(b) - endOf(a));
  const [starts, ends] = [regions.map(startOf), regions.map(endOf)];
  return { regions, starts, ends, span: { start: starts[0] ?? 0, end: ends.reduce((a, b) => Math.max(a, b), 0) } };
}
