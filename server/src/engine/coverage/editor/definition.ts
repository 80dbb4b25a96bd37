import type { SourceRange } from '../../formats/covmap/regions';
import { addCounts, type Count } from '../../formats/count';
import type { CountedFunction } from '../counting/counted-function';
import { rangeBetween, placeOf } from '../counting/source-ranges';
import { difference, includes, type Interval, union } from './intervals';
import { SegmentFlag, SegmentField, type Segment, Segments } from '../counting/segments';
import { segmentsOf } from '../counting/sweep';

/** One instantiation of a function's text, or one use of a macro's. */
export interface DefinitionInstance {
  readonly counted: CountedFunction;
  readonly view: number;
}

interface SegmentInterval extends Interval {
  readonly from: Segment;
}

/**
 * A function or a macro as written, over all its instances. Each instance's lines are counted by themselves and then
 * added, since instances differ in their regions: `if constexpr` leaves some out.
 */
export class Definition {
  readonly extent: SourceRange;
  /** By line, from the first of `extent`. Undefined for a line without code. */
  readonly lineCounts: (Count | undefined)[] = [];
  readonly startsRegion: boolean[] = [];
  /** The indexes of `lineCounts` that have a count, in no order. Lines may lie millions apart. */
  readonly offsets: number[] = [];
  /** The code that no instance ran. */
  readonly uncovered: Interval[];
  /** The lines on which a region that never ran starts. */
  readonly missedLines: number[];

  /** The instances start at one place, and each has a region. */
  constructor(
    readonly instances: readonly DefinitionInstance[],
    scratch = new Segments(),
  ) {
    const { line: startLine, column: startColumn } = segmentsOf(instances[0].counted, instances[0].view, scratch).at(0);
    const intervals = { ran: new Map<number, SegmentInterval>(), missed: new Map<number, SegmentInterval>() };
    let end = placeOf(startLine, startColumn);
    const addLine = (line: number, count: Count, startsRegion: boolean): void => {
      if (line < startLine) return;
      const known = this.lineCounts[line - startLine];
      if (known === undefined) this.offsets.push(line - startLine);
      this.lineCounts[line - startLine] = addCounts(known ?? 0, count);
      if (startsRegion) this.startsRegion[line - startLine] = true;
    };
    for (const { counted, view } of instances) {
      const segments = segmentsOf(counted, view, scratch);
      segments.forEachLine(addLine);
      for (let i = 0; i + 1 < segments.length; i++) {
        const flags = segments.points[i * SegmentField.Width + SegmentField.Flags];
        if (segments.counts[i] > 0) keepLongest(intervals.ran, segments, i);
        else if (flags & SegmentFlag.HasCount && !(flags & SegmentFlag.Gap)) keepLongest(intervals.missed, segments, i);
      }
      end = Math.max(end, placeAt(segments, segments.length - 1));
    }
    this.extent = rangeBetween(placeOf(startLine, startColumn), end);

    const missed = [...intervals.missed.values()];
    this.uncovered = missed.length === 0 ? [] : difference(union(missed), union([...intervals.ran.values()]));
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
export function countOfLine({ counted, view }: DefinitionInstance, wanted: number): Count | undefined {
  let found: Count | undefined;
  segmentsOf(counted, view).forEachLine((line, count) => {
    if (line === wanted) found = count;
  });
  return found;
}

/** Instances mostly repeat each other's stretches, so one is kept for each start. */
function keepLongest(byStart: Map<number, SegmentInterval>, segments: Segments, index: number): void {
  const start = placeAt(segments, index);
  const end = placeAt(segments, index + 1);
  if (end > (byStart.get(start)?.end ?? start)) byStart.set(start, { start, end, from: segments.at(index) });
}

function placeAt({ points }: Segments, index: number): number {
  return placeOf(
    points[index * SegmentField.Width + SegmentField.Line],
    points[index * SegmentField.Width + SegmentField.Column],
  );
}
