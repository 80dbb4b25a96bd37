import type { Count } from '../../formats/count';

/** LLVM's `CoverageSegment`: a point in the source from which a count applies, up to the next segment. */
export interface Segment {
  readonly line: number;
  readonly column: number;
  readonly count: Count;
  /** False outside every function, and in text that the compiler skipped. */
  readonly hasCount: boolean;
  /** Whether a region starts here, rather than resuming after a nested region. */
  readonly isEntry: boolean;
  /** Whether this is a gap between statements, which carries a count across lines but contains no code. */
  readonly isGap: boolean;
}

/** The offsets of a segment's fields in `Segments.points`. */
export const enum SegmentField {
  Line,
  Column,
  Flags,
  Width,
}

export const enum SegmentFlag {
  HasCount = 1,
  Entry = 2,
  Gap = 4,
}

/** `startsRegion` is true if a region starts on the line, and false if one only continues from above. */
export type LineVisitor = (line: number, count: Count, startsRegion: boolean) => void;

/** The offsets of a run's fields in `LineRuns.words`. A run is consecutive code lines with the same count. */
export const enum LineRunField {
  FirstLine,
  LastLine,
  StartsRegion,
  Width,
}

export interface LineRuns {
  length: number;
  words: Int32Array;
  readonly counts: Count[];
}

/** Segments in source order, as columns. An instance can be reset and refilled to avoid allocation. */
export class Segments {
  length = 0;
  points = new Int32Array(0);
  readonly counts: Count[] = [];
  /** The stack of `buildSegments`. The span that ends first is on top, or the one entered last in a tie. */
  readonly open: number[] = [];
  /** The last span entered up to each level of `open`. They differ where regions of different functions overlap. */
  readonly lastEntered: number[] = [];
  private readonly runs: LineRuns = { length: 0, words: new Int32Array(0), counts: [] };

  /** Removes all segments, and makes room for `capacity` new ones. */
  reset(capacity: number): void {
    this.length = 0;
    if (this.points.length < capacity * SegmentField.Width) this.points = new Int32Array(capacity * SegmentField.Width);
  }

  at(index: number): Segment {
    const at = index * SegmentField.Width;
    const flags = this.points[at + SegmentField.Flags];
    return {
      line: this.points[at + SegmentField.Line],
      column: this.points[at + SegmentField.Column],
      count: this.counts[index],
      hasCount: (flags & SegmentFlag.HasCount) !== 0,
      isEntry: (flags & SegmentFlag.Entry) !== 0,
      isGap: (flags & SegmentFlag.Gap) !== 0,
    };
  }

  all(): Segment[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }

  /** Visits, in order, each line that holds code. */
  forEachLine(visit: LineVisitor): void {
    const { length, words, counts } = this.lineRuns();
    for (let run = 0, at = 0; run < length; run++, at += LineRunField.Width) {
      for (let line = words[at + LineRunField.FirstLine]; line <= words[at + LineRunField.LastLine]; line++) {
        visit(line, counts[run], words[at + LineRunField.StartsRegion] === 1);
      }
    }
  }

  /**
   * Returns the lines that contain code, in a buffer that the next call overwrites. A line's count is the highest among
   * the regions that start on it and the region that continues from above.
   */
  lineRuns(): LineRuns {
    const { points, counts, length, runs } = this;
    runs.length = 0;
    if (runs.words.length < 2 * length * LineRunField.Width)
      runs.words = new Int32Array(4 * length * LineRunField.Width);
    let aboveLine = 0;
    let aboveHasCount = false;
    for (let next = 0, at = 0; next < length;) {
      const line = points[at + SegmentField.Line];
      let count = next === 0 ? 0 : counts[next - 1];
      if (aboveHasCount && aboveLine + 1 < line) addRun(runs, aboveLine + 1, line - 1, count, false);

      let flags = points[at + SegmentField.Flags];
      const opensSkipped = flags & SegmentFlag.Entry && !(flags & SegmentFlag.HasCount);
      let hasCode = aboveHasCount && !opensSkipped;
      let startsRegion = false;
      do {
        flags = points[at + SegmentField.Flags];
        if (flags & SegmentFlag.Entry && flags & SegmentFlag.HasCount) {
          hasCode = true;
          if (!(flags & SegmentFlag.Gap)) {
            startsRegion = true;
            if (counts[next] > count) count = counts[next];
          }
        }
        at += SegmentField.Width;
      } while (++next < length && points[at + SegmentField.Line] === line);
      if (hasCode) addRun(runs, line, line, count, startsRegion);
      aboveLine = line;
      aboveHasCount = (flags & SegmentFlag.HasCount) !== 0;
    }
    return runs;
  }
}

function addRun(runs: LineRuns, firstLine: number, lastLine: number, count: Count, startsRegion: boolean): void {
  const { words } = runs;
  const at = runs.length * LineRunField.Width;
  words[at + LineRunField.FirstLine] = firstLine;
  words[at + LineRunField.LastLine] = lastLine;
  words[at + LineRunField.StartsRegion] = startsRegion ? 1 : 0;
  runs.counts[runs.length++] = count;
}
