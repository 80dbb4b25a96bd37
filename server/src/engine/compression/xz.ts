// The libraries that read xz are asynchronous or native, and the engine is neither.
import type { Cursor } from '../bytes';
import { LzmaDecoder } from './lzma';

const MAGIC = '\xfd7zXZ\0';
const FILTER_LZMA2 = 0x21;
const BlockFlag = { FilterCount: 0x03, CompressedSize: 0x40, UncompressedSize: 0x80 } as const;
/** An LZMA2 chunk's control byte. From `Packed` on, each kind also resets everything that the previous kind resets. */
const Chunk = {
  End: 0,
  StoredWithNewDictionary: 1,
  Stored: 2,
  Packed: 0x80,
  NewState: 0xa0,
  NewProperties: 0xc0,
  NewDictionary: 0xe0,
} as const;

/** Decompresses the xz stream at the cursor, and refuses one that would pass `limit` bytes. */
export function unxz(cursor: Cursor, limit: number): Buffer {
  if (cursor.string(MAGIC.length) !== MAGIC) throw cursor.error('this is not xz data');
  const checkKind = cursor.skip(1).u8() & 0xf;
  const checkSize = checkKind === 0 ? 0 : 4 << Math.floor((checkKind - 1) / 3);
  cursor.skip(4);
  const decoder = new LzmaDecoder(limit);
  // A header of size 0 starts the index, which follows the last block.
  for (let words; (words = cursor.u8()) !== 0; cursor.align(4).skip(checkSize)) {
    const header = cursor.sub(4 * words + 3);
    const flags = header.u8();
    if (flags & BlockFlag.CompressedSize) header.uleb();
    if (flags & BlockFlag.UncompressedSize) header.uleb();
    if (flags & BlockFlag.FilterCount || header.uleb() !== FILTER_LZMA2)
      throw header.error('only the LZMA2 filter of xz is supported');
    readChunks(cursor, decoder);
  }
  return decoder.result();
}

function readChunks(cursor: Cursor, decoder: LzmaDecoder): void {
  const readSize = (): number => (cursor.u8() << 8) + cursor.u8() + 1;
  for (let kind; (kind = cursor.u8()) !== Chunk.End;) {
    if (kind === Chunk.StoredWithNewDictionary || kind >= Chunk.NewDictionary) decoder.resetDictionary();
    if (kind <= Chunk.Stored) decoder.store(cursor.sub(readSize()));
    else if (kind < Chunk.Packed) throw cursor.error('the xz data is damaged');
    else {
      const size = ((kind & 0x1f) << 16) + readSize();
      const packedSize = readSize();
      if (kind >= Chunk.NewProperties) decoder.readProperties(cursor);
      if (kind >= Chunk.NewState) decoder.resetState();
      decoder.unpack(cursor.sub(packedSize), size);
    }
  }
}
