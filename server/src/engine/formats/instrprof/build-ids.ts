import type { Cursor } from '../../bytes/cursor';

/** Reads a run of length-prefixed IDs to its end, as hexadecimal. */
export function readBuildIds(cursor: Cursor): string[] {
  const ids: string[] = [];
  while (!cursor.atEnd) {
    const length = cursor.size64();
    if (length === 0) throw cursor.error('a build ID is empty');
    ids.push(cursor.take(length).toString('hex'));
    cursor.align(8);
  }
  return ids;
}
