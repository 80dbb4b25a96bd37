import { Cursor } from '../../bytes/cursor';
import { InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { readBuildIds } from './build-ids';
import type { InstrProfile } from './profile';
import { skipValueProfile } from './raw';
import { TableBuilder } from './table-builder';

export const NEWEST_INDEXED_VERSION = 13;

/** The first version with each feature. */
const Since = { SeveralHashes: 2, ValueProfiles: 3, BuildIds: 9, Bitmaps: 11 } as const;

const MAGIC = '\xfflprofi\x81';
const MD5_HASH_TYPE = 0;

export function isIndexedProfile(head: Buffer): boolean {
  return head.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** Reads what `llvm-profdata merge` writes: a hash table from names to counters, always little-endian. */
export function readIndexedProfile(source: ByteSource): InstrProfile {
  const cursor = Cursor.over(source, 0, source.size, 'indexed profile').skip(MAGIC.length);
  const version = cursor.u32();
  const variant = cursor.i32();
  if (version < 1 || version > NEWEST_INDEXED_VERSION) {
    const known = `binlens reads versions 1 to ${NEWEST_INDEXED_VERSION}`;
    throw new InputError({ file: source.name }, `unknown indexed profile version ${version}; ${known}`);
  }
  if (cursor.skip(8).size64() !== MD5_HASH_TYPE) throw cursor.error('names are hashed with an unknown function');
  const tableOffset = cursor.size64();
  const buildIdsOffset = version >= Since.BuildIds ? cursor.skip(8).size64() : 0;

  const builder = new TableBuilder();
  readHashTable(cursor.seek(0).skip(tableOffset), version, builder);
  const buildIds =
    buildIdsOffset === 0 ? [] : readBuildIds(cursor.sub(cursor.seek(0).skip(buildIdsOffset).size64(), 'build IDs'));
  return { file: source.name, form: 'indexed', version, variant, buildIds, ...builder.finish() };
}

function readHashTable(cursor: Cursor, version: number, builder: TableBuilder): void {
  const bucketCount = cursor.size64();
  const buckets = cursor.skip(8).sub(cursor.checkCount(bucketCount, 8, 'buckets') * 8, 'hash table');
  // Buckets are written in order. Holding to that keeps a damaged table from reading one bucket over and over.
  let readUpTo = 0;
  while (!buckets.atEnd) {
    const offset = buckets.size64();
    if (offset === 0) continue;
    if (offset < readUpTo) throw buckets.error('buckets overlap');
    for (let names = cursor.seek(offset).u16(); names > 0; names--) readName(cursor, version, builder);
    readUpTo = cursor.position;
  }
}

/** One name's entry holds a record for each control-flow hash seen under that name. */
function readName(cursor: Cursor, version: number, builder: TableBuilder): void {
  const nameLow = cursor.i32();
  const nameHigh = cursor.i32();
  const nameLength = cursor.size64();
  const dataLength = cursor.size64();
  const end = cursor.skip(nameLength).position + cursor.checkCount(dataLength, 1, 'bytes of records');
  while (cursor.position < end) {
    builder.startFunction(nameLow, nameHigh, cursor.i32(), cursor.i32());
    const counters = version >= Since.SeveralHashes ? cursor.size64() : (end - cursor.position) / 8;
    for (let left = cursor.checkCount(counters, 8, 'counters'); left > 0; left--) {
      builder.addCounter(cursor.i32(), cursor.i32());
    }
    const bitmapBytes = version >= Since.Bitmaps ? cursor.size64() : 0;
    for (let left = cursor.checkCount(bitmapBytes, 8, 'bitmap bytes'); left > 0; left--) {
      builder.addBitmapByte(cursor.size64());
    }
    if (version >= Since.ValueProfiles) skipValueProfile(cursor);
  }
  if (cursor.position !== end) throw cursor.error("a function's record runs past its stated length");
}
