import { Cursor } from '../../bytes/cursor';
import { InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { readBuildIds } from './build-ids';
import { listNames } from './names';
import { type InstrProfile, type ProfileExtras, Variant } from './profile';
import { NO_TRACES, type TraceSample } from './record';
import { TableBuilder } from './table-builder';
import { readValueProfile, skipValueProfile, type ValueProfile } from './values';

export const NEWEST_INDEXED_VERSION = 13;

/** The first version with each feature. */
export const Since = {
  SeveralHashes: 2,
  ValueProfiles: 3,
  Summary: 4,
  MemoryProfiles: 8,
  BuildIds: 9,
  Traces: 10,
  Bitmaps: 11,
  Vtables: 12,
} as const;

export const MAGIC = '\xfflprofi\x81';
export const MD5_HASH_TYPE = 0;
const EMPTY_VALUE_PROFILE_SIZE = 8;

/** Where the parts are that are read only on demand. */
interface Deferred {
  /** For each row, the offset and the length of its name. */
  readonly names: number[];
  /** From rows to the offsets of their value profiles. */
  readonly values: Map<number, number>;
  readonly traces: number;
  readonly vtableNames: number;
}

export function isIndexedProfile(head: Buffer): boolean {
  return head.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** Reads what `llvm-profdata merge` writes: a hash table from names to counters, always little-endian. */
export function readIndexedProfile(source: ByteSource): InstrProfile {
  const cursor = wholeFile(source).skip(MAGIC.length);
  const version = cursor.u32();
  const variant = cursor.i32();
  if (version < 1 || version > NEWEST_INDEXED_VERSION) {
    const known = `binlens reads versions 1 to ${NEWEST_INDEXED_VERSION}`;
    throw new InputError({ file: source.name }, `unknown indexed profile version ${version}; ${known}`);
  }
  if (cursor.skip(8).size64() !== MD5_HASH_TYPE) throw cursor.error('names are hashed with an unknown function');
  const tableOffset = cursor.size64();
  const buildIdsOffset = version >= Since.BuildIds ? cursor.skip(8).size64() : 0;
  const traces = version >= Since.Traces ? cursor.size64() : 0;
  const vtableNames = version >= Since.Vtables ? cursor.size64() : 0;

  const deferred: Deferred = {
    names: [],
    values: new Map(),
    traces: variant & Variant.Temporal ? traces : 0,
    vtableNames,
  };
  const builder = new TableBuilder();
  readHashTable(cursor.seek(0).skip(tableOffset), version, builder, deferred);
  const buildIds =
    buildIdsOffset === 0 ? [] : readBuildIds(cursor.sub(cursor.seek(0).skip(buildIdsOffset).size64(), 'build IDs'));
  return {
    file: source.name,
    form: 'indexed',
    version,
    variant,
    buildIds,
    ...builder.finish(),
    ...readersOf(source, deferred),
  };
}

function wholeFile(source: ByteSource): Cursor {
  return Cursor.over(source, 0, source.size, 'indexed profile');
}

function readersOf(source: ByteSource, deferred: Deferred): Pick<InstrProfile, 'readNames' | 'readExtras'> {
  return {
    readNames() {
      const cursor = wholeFile(source);
      const { names } = deferred;
      return Array.from({ length: names.length / 2 }, (_, row) =>
        cursor.seek(names[2 * row]).string(names[2 * row + 1]),
      );
    },
    readExtras: () => readExtras(wholeFile(source), deferred),
  };
}

function readExtras(cursor: Cursor, deferred: Deferred): ProfileExtras {
  const values = new Map<number, ValueProfile>();
  for (const [row, offset] of deferred.values) values.set(row, readValueProfile(cursor.seek(offset)));
  const vtableNames =
    deferred.vtableNames === 0 ? [] : listNames(cursor.sub(cursor.seek(deferred.vtableNames).size64(), 'vtable names'));
  return { values, vtableNames, traces: deferred.traces === 0 ? NO_TRACES : readTraces(cursor.seek(deferred.traces)) };
}

function readTraces(cursor: Cursor): TraceSample {
  const count = cursor.size64();
  const seen = cursor.size64();
  const kept = Array.from({ length: cursor.checkCount(count, 16, 'traces') }, () => {
    const weight = cursor.u64();
    const length = cursor.checkCount(cursor.size64(), 8, 'functions of a trace');
    return { weight, functions: Array.from({ length }, () => cursor.u64()) };
  });
  return { seen, kept };
}

function readHashTable(cursor: Cursor, version: number, builder: TableBuilder, deferred: Deferred): void {
  const bucketCount = cursor.size64();
  const buckets = cursor.skip(8).sub(cursor.checkCount(bucketCount, 8, 'buckets') * 8, 'hash table');
  // Buckets are written in order. Holding to that keeps a damaged table from reading one bucket over and over.
  let readUpTo = 0;
  while (!buckets.atEnd) {
    const offset = buckets.size64();
    if (offset === 0) continue;
    if (offset < readUpTo) throw buckets.error('buckets overlap');
    for (let names = cursor.seek(offset).u16(); names > 0; names--) readName(cursor, version, builder, deferred);
    readUpTo = cursor.position;
  }
}

/** One name's entry holds a record for each control-flow hash seen under that name. */
function readName(cursor: Cursor, version: number, builder: TableBuilder, deferred: Deferred): void {
  const nameLow = cursor.i32();
  const nameHigh = cursor.i32();
  const nameLength = cursor.size64();
  const dataLength = cursor.size64();
  const nameOffset = cursor.position;
  const end = cursor.skip(nameLength).position + cursor.checkCount(dataLength, 1, 'bytes of records');
  while (cursor.position < end) {
    const row = deferred.names.push(nameOffset, nameLength) / 2 - 1;
    builder.startFunction(nameLow, nameHigh, cursor.i32(), cursor.i32());
    const counters = version >= Since.SeveralHashes ? cursor.size64() : (end - cursor.position) / 8;
    for (let left = cursor.checkCount(counters, 8, 'counters'); left > 0; left--) {
      builder.addCounter(cursor.i32(), cursor.i32());
    }
    const bitmapBytes = version >= Since.Bitmaps ? cursor.size64() : 0;
    for (let left = cursor.checkCount(bitmapBytes, 8, 'bitmap bytes'); left > 0; left--) {
      builder.addBitmapByte(cursor.size64());
    }
    const valuesOffset = cursor.position;
    if (version >= Since.ValueProfiles) skipValueProfile(cursor);
    if (cursor.position - valuesOffset > EMPTY_VALUE_PROFILE_SIZE) deferred.values.set(row, valuesOffset);
  }
  if (cursor.position !== end) throw cursor.error("a function's record runs past its stated length");
}
