import type { Count } from '../formats/count';
import type { Segment } from './segments';

/** `startsRegion`: code begins on the line, rather than only continuing from above. */
export type LineVisitor = (line: number, count: Count, startsRegion: boolean) => void;

/**
 * Visits, in order, each line that holds code. Its count is the highest among the regions that start on it and the one
 * that reaches it from above.
 */
export function forEachLine(segments: readonly Segment[], visit: LineVisitor): void {
  let above: Segment | undefined;
  for (let next = 0; next < segments.length;) {
    const first = segments[next];
    if (above?.hasCount) for (let line = above.line + 1; line < first.line; line++) visit(line, above.count, false);

    const opensSkipped = first.isEntry && !first.hasCount;
    let hasCode = !opensSkipped && above !== undefined && above.hasCount;
    let count = above?.count ?? 0;
    let startsRegion = false;
    for (; next < segments.length && segments[next].line === first.line; next++) {
      above = segments[next];
      if (!above.isEntry || !above.hasCount) continue;
      hasCode = true;
      if (above.isGap) continue;
      startsRegion = true;
      if (above.count > count) count = above.count;
    }
    if (hasCode) visit(first.line, count, startsRegion);
  }
}
