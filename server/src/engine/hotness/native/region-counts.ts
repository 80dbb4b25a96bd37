import { countUpTo } from '../../bytes/sorted';
import { type CountedFunction, isCounted } from '../../coverage/counted-function';
import { placeOf } from '../../coverage/extents';
import { type FunctionRegions, RegionKind } from '../../formats/covmap/regions';
import type { Span } from '../syntax';

/** The regions of a function's own text, outer ones first. */
interface Index {
  readonly regions: number[];
  readonly starts: number[];
  readonly ends: number[];
  readonly span: Span;
}

/** A template's instantiations mostly share their layout. */
const indexes = new WeakMap<FunctionRegions, Index>();

/** How often each place in a function's text ran. */
export class RegionCounts {
  private readonly index: Index;

  constructor(private readonly counted: CountedFunction) {
    this.index = indexes.get(counted.layout) ?? buildIndex(counted);
    indexes.set(counted.layout, this.index);
  }

  /** From the start of the first region to the end of the last. */
  get span(): Span {
    return this.index.span;
  }

  /** The region that ends last. In C and C++ that is the body, without a constructor's initializers. */
  get body(): Span {
    const { starts, ends, span } = this.index;
    return { start: starts[ends.indexOf(span.end)] ?? span.start, end: span.end };
  }

  /** The count of the innermost region around a place. */
  at(place: number): number | undefined {
    const { starts, ends } = this.index;
    for (let i = countUpTo(starts, place) - 1; i >= 0; i--) if (place < ends[i]) return this.countOf(i);
    return undefined;
  }

  /** The count where a span starts, or else that of its first region. */
  firstIn({ start, end }: Span): number | undefined {
    const { starts } = this.index;
    const next = countUpTo(starts, start);
    return this.at(start) ?? (starts[next] < end ? this.countOf(next) : undefined);
  }

  /** The count of the last region that ends before a place. */
  before(place: number): number | undefined {
    const { starts, ends, regions } = this.index;
    for (let i = countUpTo(starts, place) - 1; i >= 0; i--) {
      if (ends[i] <= place && this.counted.layout.regions[regions[i]].kind !== RegionKind.Gap) return this.countOf(i);
    }
    return undefined;
  }

  private countOf(position: number): number {
    return Number(this.counted.counts[this.index.regions[position]]);
  }
}

function buildIndex({ layout, mainView }: CountedFunction): Index {
  const startOf = (i: number): number => placeOf(layout.regions[i].startLine, layout.regions[i].startColumn);
  const endOf = (i: number): number => placeOf(layout.regions[i].endLine, layout.regions[i].endColumn);
  const regions: number[] = [];
  for (let i = layout.viewStarts[mainView]; i < layout.viewStarts[mainView + 1]; i++) {
    if (isCounted(layout.regions[i])) regions.push(i);
  }
  regions.sort((a, b) => startOf(a) - startOf(b) || endOf(b) - endOf(a));
  const [starts, ends] = [regions.map(startOf), regions.map(endOf)];
  return { regions, starts, ends, span: { start: starts[0] ?? 0, end: ends.reduce((a, b) => Math.max(a, b), 0) } };
}
