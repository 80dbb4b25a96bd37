import { Cursor, type Encoding } from '../../bytes/cursor';
import { type ByteSource, MemorySource } from '../../bytes/source';
import { inflateExactly } from '../../bytes/zlib';
import { unzstdExactly } from '../../bytes/zstd';
import { ELFCOMPRESS } from './constants';

export interface CompressionHeader {
  readonly type: number;
  readonly size: number;
  readonly alignment: number;
}

export function readCompressionHeader(cursor: Cursor): CompressionHeader {
  const type = cursor.u32();
  if (cursor.encoding.wordSize === 8) cursor.skip(4);
  return { type, size: cursor.sizeWord(), alignment: cursor.sizeWord() };
}

/** The contents of a section with `SHF_COMPRESSED`. */
export function decompress(stored: ByteSource, structure: string, encoding: Encoding): ByteSource {
  const cursor = Cursor.over(stored, 0, stored.size, structure, encoding);
  const { type, size } = readCompressionHeader(cursor);
  const expand = type === ELFCOMPRESS.ZLIB ? inflateExactly : type === ELFCOMPRESS.ZSTD ? unzstdExactly : undefined;
  if (!expand) throw cursor.error(`unknown compression type ${type}`);
  return new MemorySource(stored.name, expand(cursor.take(cursor.remaining), size, cursor.place));
}
