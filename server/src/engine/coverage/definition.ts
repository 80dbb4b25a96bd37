import type { Extent } from '../formats/covmap/regions';
import { addCounts, type Count } from '../profiles/count';
import type { CountedFunction } from './counted-function';
import { placeOf } from './extents';
import { difference, includes, type Interval, union } from './intervals';
import { forEachLine } from './lines';
import { buildSegments, collectSpans, type Segment } from './segments';

/** One instantiation of a function's text, or one use of a macro's. */
export interface Instance {
  readonly counted: CountedFunction;
  readonly view: number;
}

/**
 * A function or a macro as written, over all its instances. Each instance's lines are counted by themselves and then
 * added, since instances differ in their regions: `if constexpr` leaves some out.
 */
export class Definition {
  readonly extent: Extent;
  /** By line, from the first of `extent`. Undefined for a line without code. */
  readonly lineCounts: (Count | undefined)[] = [];
  readonly startsRegion: boolean[] = [];
  /** The code that no instance ran. */
  readonly uncovered: Interval[];
  /** The lines on which a region that never ran starts. */
  readonly missedLines: number[];

  /** The instances start at one place, and each has a region. */
  constructor(readonly instances: readonly Instance[]) {
    const flattened = instances.map(segmentsOf);
    const { line: startLine, column: startColumn } = flattened[0][0];
    let end = flattened[0][0];
    for (const segments of flattened) {
      forEachLine(segments, (line, count, startsRegion) => {
        if (line < startLine) return;
        this.lineCounts[line - startLine] = addCounts(this.lineCounts[line - startLine] ?? 0, count);
        if (startsRegion) this.startsRegion[line - startLine] = true;
      });
      const last = segments[segments.length - 1];
      if (last.line > end.line || (last.line === end.line && last.column > end.column)) end = last;
    }
    this.extent = { startLine, startColumn, endLine: end.line, endColumn: end.column };

    const missed = stretches(flattened, false);
    this.uncovered = missed.length === 0 ? [] : difference(union(missed), union(stretches(flattened, true)));
    this.missedLines = missed
      .filter(({ start, from }) => from.isEntry && includes(this.uncovered, start))
      .map(({ from }) => from.line);
  }

  /** The instantiations, where this is a function; none for a macro. */
  get functions(): CountedFunction[] {
    return this.instances.filter(({ counted, view }) => view === counted.mainView).map(({ counted }) => counted);
  }
}

/** Undefined where the instance has no code on the line. */
export function countOfLine(instance: Instance, wanted: number): Count | undefined {
  let found: Count | undefined;
  forEachLine(segmentsOf(instance), (line, count) => {
    if (line === wanted) found = count;
  });
  return found;
}

function segmentsOf({ counted, view }: Instance): Segment[] {
  return buildSegments(collectSpans(counted, view));
}

/** The stretches of code that ran, or of code that did not. Instances mostly repeat them, so each is kept once. */
function stretches(flattened: readonly (readonly Segment[])[], ran: boolean): (Interval & { from: Segment })[] {
  const longest = new Map<number, Interval & { from: Segment }>();
  for (const segments of flattened) {
    for (let i = 0; i + 1 < segments.length; i++) {
      const from = segments[i];
      // A gap that ran must count, since in an instance that never ran it is part of the stretch before it.
      if (!from.hasCount || (from.isGap && !ran) || from.count > 0 !== ran) continue;
      const start = placeOf(from.line, from.column);
      const end = placeOf(segments[i + 1].line, segments[i + 1].column);
      if (end > (longest.get(start)?.end ?? start)) longest.set(start, { start, end, from });
    }
  }
  return [...longest.values()];
}
