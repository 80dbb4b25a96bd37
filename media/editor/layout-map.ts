// Cuts the parts of a struct into rows of one cache line each.
import type { LayoutLine } from '../../server/src/protocol/editors';

export interface Block {
  /** The index of the block's line in the layout. */
  readonly line: number;
  /** The range in bytes from the row's start. */
  readonly start: number;
  readonly end: number;
}

export interface MapRow {
  readonly offset: number;
  readonly blocks: Block[];
  /** The number of cache lines that the row represents, which exceeds 1 where a single member fills several. */
  count: number;
}

export function mapRows(lines: readonly LayoutLine[], width: number): MapRow[] {
  const rows: MapRow[] = [];
  let reached = 0;
  for (const line of leaves(lines)) {
    const { end } = lines[line];
    // A member of a union is drawn only where it extends beyond the members before it.
    for (let at = Math.max(reached, lines[line].start); at < end;) {
      const offset = at - (at % width);
      if (rows.at(-1)?.offset !== offset) rows.push({ offset, blocks: [], count: 1 });
      const row = rows.at(-1)!;
      row.blocks.push({ line, start: at - offset, end: Math.min(end - offset, width) });
      if (at === offset) row.count = Math.max(1, Math.floor((end - at) / width));
      reached = at = Math.min(end, offset + row.count * width);
    }
  }
  return rows;
}

/** Returns the indexes of the lines that have no nested lines, sorted by offset. */
function leaves(lines: readonly LayoutLine[]): number[] {
  return [...lines.keys()]
    .filter((at) => (lines[at + 1]?.depth ?? 0) <= lines[at].depth)
    .sort((a, b) => lines[a].start - lines[b].start);
}
