import { type ByteSource, Cursor, MemorySource } from '../bytes';
import { inflateExactly } from '../compression/zlib';

const MAGIC = 'ZLIB';

/** Decompresses a `.zdebug` section, which Go writes in any format. If it would not shrink, it is stored as it is. */
export function decompressZdebug(stored: ByteSource, structure: string): ByteSource {
  if (stored.head(MAGIC.length).toString('latin1') !== MAGIC) return stored;
  const cursor = Cursor.over(stored, 0, stored.size, structure, { littleEndian: false, wordSize: 8 });
  const size = cursor.skip(MAGIC.length).size64();
  return new MemorySource(stored.name, inflateExactly(cursor.take(cursor.remaining), size, cursor.place));
}
