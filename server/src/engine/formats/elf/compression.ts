import { deflateSync } from 'node:zlib';
import { type ByteSource, ByteWriter, Cursor, type Encoding, MemorySource, SourceBuilder } from '../../bytes';
import { inflateExactly } from '../../compression/zlib';
import { unzstdExactly, zstd } from '../../compression/zstd';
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

/** Decompresses a section that has `SHF_COMPRESSED`. */
export function decompress(stored: ByteSource, structure: string, encoding: Encoding): ByteSource {
  const cursor = Cursor.over(stored, 0, stored.size, structure, encoding);
  const { type, size } = readCompressionHeader(cursor);
  const expand = type === ELFCOMPRESS.ZLIB ? inflateExactly : type === ELFCOMPRESS.ZSTD ? unzstdExactly : undefined;
  if (!expand) throw cursor.error(`unknown compression type ${type}`);
  return new MemorySource(stored.name, expand(cursor.take(cursor.remaining), size, cursor.place));
}

/** `alignment` is the alignment of the uncompressed contents. */
export function compress(
  contents: ByteSource,
  format: 'zlib' | 'zstd',
  alignment: bigint,
  encoding: Encoding,
): ByteSource {
  const header = new ByteWriter(encoding).u32(format === 'zlib' ? ELFCOMPRESS.ZLIB : ELFCOMPRESS.ZSTD);
  header
    .align(encoding.wordSize)
    .sizeWord(contents.size)
    .word(BigInt.asUintN(8 * encoding.wordSize, alignment));
  const bytes = contents.read(0, contents.size);
  const payload = format === 'zlib' ? deflateSync(bytes) : zstd(bytes, { file: contents.name });
  return new SourceBuilder().bytes(header.bytes()).bytes(payload).toSource(contents.name);
}
