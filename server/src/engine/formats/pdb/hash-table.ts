import type { Cursor } from '../../bytes';
import { readWordColumn } from '../codeview/subsections';

/** Returns the keys and values of a PDB's serialized hash table, in the order of its buckets. */
export function readHashTable(cursor: Cursor): [key: number, value: number][] {
  const length = cursor.u32();
  cursor.skip(4); // The capacity.
  // Two bit vectors say which buckets are in use and which were deleted. Only those in use are stored.
  readWordColumn(cursor, cursor.u32());
  readWordColumn(cursor, cursor.u32());
  return Array.from({ length: cursor.checkCount(length, 8, 'hash table entries') }, () => [cursor.u32(), cursor.u32()]);
}
