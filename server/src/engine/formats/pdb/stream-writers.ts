// Writers for the streams that do not depend on other streams.
import { asByteString, type ByteString, ByteWriter, compareBytes } from '../../bytes';
import { type SymbolOf, SYMBOLS } from '../codeview/symbol-records';
import { FIRST_TYPE_INDEX } from '../codeview/type-constants';
import type { InfoDescription } from './description';
import { hashStringV1 } from './hashes';
import { NO_STREAM } from './msf';
import type { MsfWriter } from './msf-writer';
import { STRING_TABLE_SIGNATURE } from './string-table';
import { GSI_BITMAP_WORDS, GSI_BUCKET_UNIT, GSI_BUCKETS, GSI_SIGNATURE, GSI_VERSION } from './symbol-index';
import { MAX_HASH_BUCKETS, TPI_HEADER_SIZE } from './tpi';

const INDEX_OFFSET_SPACING = 8192;
const HASH_KEY_SIZE = 4;
const STRING_HASH_VERSION = 1;

/** Gives each distinct string an offset. The empty string is at 0. */
export class StringTableWriter {
  private readonly offsets = new Map<ByteString, number>();
  private readonly strings = new ByteWriter().u8(0);

  add(text: ByteString): number {
    if (text !== '' && !this.offsets.has(text)) {
      this.offsets.set(text, this.strings.position);
      this.strings.cString(text);
    }
    return this.offsets.get(text) ?? 0;
  }

  bytes(): Buffer {
    let size = 1;
    while (Math.floor((size * 3) / 4) < this.offsets.size) size = Math.floor((size * 3) / 2) + 1;
    const buckets = new Uint32Array(size);
    for (const [text, offset] of this.offsets) {
      let bucket = hashStringV1(text) % size;
      while (buckets[bucket] !== 0) bucket = (bucket + 1) % size;
      buckets[bucket] = offset;
    }
    const writer = new ByteWriter().u32(STRING_TABLE_SIGNATURE).u32(STRING_HASH_VERSION).u32(this.strings.position);
    return writer
      .write(this.strings.bytes())
      .u32(size)
      .write(new Uint8Array(buckets.buffer))
      .u32(this.offsets.size)
      .bytes();
  }
}

/** Writes the PDB info stream. It takes at most 16 named streams, so that one word marks the buckets in use. */
export function writeInfo(info: InfoDescription, namedStreams: ReadonlyMap<ByteString, number>): Buffer {
  const names = new ByteWriter();
  const buckets = new Array<[offset: number, stream: number] | undefined>(2 * namedStreams.size).fill(undefined);
  let present = 0;
  for (const [name, stream] of namedStreams) {
    let bucket = (hashStringV1(name) & 0xffff) % buckets.length;
    while (buckets[bucket]) bucket = (bucket + 1) % buckets.length;
    buckets[bucket] = [names.position, stream];
    present += 2 ** bucket;
    names.cString(name);
  }
  const writer = new ByteWriter().u32(info.version).u32(info.signature).u32(info.age).write(info.guid);
  writer.u32(names.position).write(names.bytes()).u32(namedStreams.size).u32(buckets.length).u32(1).u32(present).u32(0);
  for (const word of [...buckets.flatMap((entry) => entry ?? []), 0, ...info.features]) writer.u32(word);
  return writer.bytes();
}

/** Writes a TPI or IPI stream. As in LLVM, the hash stream that is added to `msf` has index offsets but no hashes. */
export function writeTpi(msf: MsfWriter, version: number, records: Iterable<Buffer>): Buffer {
  const writer = new ByteWriter().zeros(TPI_HEADER_SIZE);
  const hints = new ByteWriter();
  let index = FIRST_TYPE_INDEX;
  for (const record of records) {
    const offset = writer.position - TPI_HEADER_SIZE;
    const crosses =
      Math.floor((offset + record.length) / INDEX_OFFSET_SPACING) > Math.floor(offset / INDEX_OFFSET_SPACING);
    if (offset === 0 || crosses) hints.u32(index).u32(offset);
    writer.write(record);
    index++;
  }
  const header = new ByteWriter()
    .u32(version)
    .u32(TPI_HEADER_SIZE)
    .u32(FIRST_TYPE_INDEX)
    .u32(index)
    .u32(writer.position - TPI_HEADER_SIZE);
  header
    .u16(hints.position > 0 ? msf.add(hints.bytes()) : NO_STREAM)
    .u16(NO_STREAM)
    .u32(HASH_KEY_SIZE)
    .u32(MAX_HASH_BUCKETS - 1);
  // The offsets and sizes of the hash values, the index offsets and the hash adjusters follow.
  header.zeros(12).u32(hints.position).bytes().copy(writer.bytes());
  return writer.bytes();
}

/** Writes the publics, their records, and an empty table of globals, which readers expect beside them. */
export function writePublics(symbols: readonly SymbolOf<'PublicSym32'>[]): {
  globals: Buffer;
  publics: Buffer;
  records: Buffer;
} {
  const records = new ByteWriter();
  const entries = symbols
    .toSorted((a, b) => compareBytes(a.name, b.name))
    .map((symbol) => {
      const position = records.position;
      records.write(SYMBOLS.encode(symbol));
      return { ...symbol, position };
    });
  const hash = writeGsiHashTable(entries);
  const publics = new ByteWriter()
    .u32(hash.length)
    .u32(4 * entries.length)
    .zeros(20)
    .write(hash); // There are no thunks.
  for (const { position } of entries.sort((a, b) => a.segment - b.segment || a.offset - b.offset))
    publics.u32(position);
  return { globals: writeGsiHashTable([]), publics: publics.bytes(), records: records.bytes() };
}

function writeGsiHashTable(symbols: readonly { name: ByteString; position: number }[]): Buffer {
  const entries = symbols
    .map((symbol) => ({ ...symbol, bucket: hashStringV1(symbol.name) % GSI_BUCKETS }))
    .sort((a, b) => a.bucket - b.bucket || compareInBucket(a.name, b.name));
  const bitmap = new Uint32Array(GSI_BITMAP_WORDS);
  const [table, starts] = [new ByteWriter(), new ByteWriter()];
  entries.forEach(({ bucket, position }, row) => {
    if (entries[row - 1]?.bucket !== bucket) starts.u32(row * GSI_BUCKET_UNIT);
    bitmap[bucket >> 5] |= 1 << (bucket & 31);
    table.u32(position + 1).u32(1);
  });
  const writer = new ByteWriter()
    .u32(GSI_SIGNATURE)
    .u32(GSI_VERSION)
    .u32(table.position)
    .u32(bitmap.byteLength + starts.position);
  return writer.write(table.bytes()).write(new Uint8Array(bitmap.buffer)).write(starts.bytes()).bytes();
}

/** Microsoft's reader stops searching a bucket early, so the names in a bucket must have this order. */
function compareInBucket(a: ByteString, b: ByteString): number {
  if (a.length !== b.length) return a.length - b.length;
  if (/[^\0-\x7f]/.test(a + b)) return compareBytes(a, b);
  return compareBytes(asByteString(a.toLowerCase()), asByteString(b.toLowerCase()));
}
