import type { Cursor } from '../../bytes';

/** Reads length-prefixed build IDs up to the end of the cursor, and returns them in hexadecimal. */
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
