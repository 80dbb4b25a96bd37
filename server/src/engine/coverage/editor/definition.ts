import type { SourceRange } from '../../formats/covmap/regions';
import { addCounts, type Count } from '../../formats/count';
import type { CountedFunction } from '../counting/counted-function';
import { placeOf, rangeBetween } from '../counting/source-ranges';
import { difference, includes, type Interval, union } from './intervals';
import { type Segment, SegmentField, SegmentFlag, Segments } from '../counting/segments';
import { segmentsOf } from '../counting/segment-builder';

/** One instantiation of a function's text, or one use of a macro's. */
export interface DefinitionInstance {
  readonly counted: CountedFunction;
  readonly view: number;
}

interface SegmentInterval extends Interval {
  readonly from: Segment;
}

/**
 * A function or macro as written, summed over its instances. Each instance's lines are counted separately and then
 * added, because instances can have different regions: `if constexpr` leaves some out.
 */
export class Definition {
  readonly range: SourceRange;
  /** The count of each line, indexed from the definition's first line. It is undefined for a line without code. */
  readonly lineCounts: (Count | undefined)[] = [];
  readonly startsRegion: boolean[] = [];
  /** The indexes of `lineCounts` that have a count, unordered. They are listed because lines may be millions apart. */
  readonly offsets: number[] = [];
  /** The code that no instance ran. */
  readonly uncovered: Interval[];
  /** The lines on which a region that never ran starts. */
  readonly missedLines: number[];

  /** All instances must start at the same place and have a region. `scratch` is overwritten. */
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
    this.range = rangeBetween(placeOf(startLine, startColumn), end);

    const missed = [...intervals.missed.values()];
    this.uncovered = missed.length === 0 ? [] : difference(union(missed), union([...intervals.ran.values()]));
    this.missedLines = missed
      .filter(({ start, from }) => from.isEntry && includes(this.uncovered, start))
      .map(({ from }) => from.line);
  }

  /** The instantiations of a function. The list is empty for a macro. */
  get functions(): CountedFunction[] {
    return this.instances.filter(({ counted, view }) => view === counted.mainView).map(({ counted }) => counted);
  }
}

/** Returns undefined if the instance has no code on the line. */
export function countOfLine({ counted, view }: DefinitionInstance, wanted: number): Count | undefined {
  let found: Count | undefined;
  segmentsOf(counted, view).forEachLine((line, count) => {
    if (line === wanted) found = count;
  });
  return found;
}

/** Instances mostly repeat each other's intervals, so only the longest interval from each start is kept. */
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
