import { Cursor, TWO_TO_THE_32 } from '../../bytes/cursor';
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

/** Offsets in an entry of the hash table. The records follow the name. */
const enum Entry {
  NameHash = 0,
  NameLength = 8,
  DataLength = 16,
  Name = 24,
}

/** Where the parts are that are read only on demand. */
interface Deferred {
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
    values: new Map(),
    traces: variant & Variant.Temporal ? traces : 0,
    vtableNames,
  };
  const builder = readHashTable(cursor.seek(0).skip(tableOffset), version, deferred);
  const buildIds =
    buildIdsOffset === 0 ? [] : readBuildIds(cursor.sub(cursor.seek(0).skip(buildIdsOffset).size64(), 'build IDs'));
  return {
    file: source.name,
    form: 'indexed',
    version,
    variant,
    buildIds,
    ...builder.finish(),
    ...readersOf(source, deferred, builder.nameRanges()),
  };
}

function wholeFile(source: ByteSource): Cursor {
  return Cursor.over(source, 0, source.size, 'indexed profile');
}

function readersOf(source: ByteSource, deferred: Deferred, ranges: Uint32Array): Pick<InstrProfile, 'readNames' | 'readNameTable' | 'readExtras'> {
  return {
    readNames() {
      const { bytes } = wholeFile(source);
      return Array.from({ length: ranges.length / 2 }, (_, row) => bytes.toString('latin1', ranges[2 * row], ranges[2 * row + 1]));
    },
    readNameTable: () => ({ bytes: wholeFile(source).bytes, ranges }),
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

function readHashTable(cursor: Cursor, version: number, deferred: Deferred): TableBuilder {
  const bucketCount = cursor.size64();
  const builder = new TableBuilder(Math.min(cursor.size64(), Math.floor(cursor.bytes.length / Entry.Name)));
  const buckets = cursor.sub(cursor.checkCount(bucketCount, 8, 'buckets') * 8, 'hash table');
  const entries = new EntryReader(cursor, version, builder, deferred);
  // Buckets are written in order. Holding to that keeps a damaged table from reading one bucket over and over.
  let readUpTo = 0;
  for (let bucket = 0; bucket < bucketCount; bucket++) {
    const offset = buckets.size64();
    if (offset === 0) continue;
    if (offset < readUpTo) throw buckets.error('buckets overlap');
    for (let names = cursor.seek(offset).u16(); names > 0; names--) entries.readName();
    readUpTo = cursor.position;
  }
  return builder;
}

class EntryReader {
  private readonly view: DataView;

  constructor(
    private readonly cursor: Cursor,
    private readonly version: number,
    private readonly builder: TableBuilder,
    private readonly deferred: Deferred,
  ) {
    this.view = new DataView(cursor.bytes.buffer, cursor.bytes.byteOffset, cursor.bytes.length);
  }

  /** One name's entry holds a record for each control-flow hash seen under that name. */
  readName(): void {
    const { cursor, view, version, builder } = this;
    const entry = cursor.position;
    const nameOffset = cursor.skip(Entry.Name).position;
    const nameLength = this.sizeAt(entry + Entry.NameLength);
    const end = cursor.skip(nameLength + this.sizeAt(entry + Entry.DataLength)).position;
    const nameLow = view.getInt32(entry + Entry.NameHash, true);
    const nameHigh = view.getInt32(entry + Entry.NameHash + 4, true);
    for (let at = nameOffset + nameLength; at < end;) {
      if (at + 16 > end) throw this.overrun(at);
      builder.startFunction(nameLow, nameHigh, view.getInt32(at, true), view.getInt32(at + 4, true), nameOffset, nameOffset + nameLength);
      at += version >= Since.SeveralHashes ? 16 : 8;
      const countersEnd = version >= Since.SeveralHashes ? at + 8 * this.sizeAt(at - 8) : end;
      if (countersEnd > end || (countersEnd - at) & 7) throw this.overrun(at);
      for (; at < countersEnd; at += 8) builder.addCounter(view.getInt32(at, true), view.getInt32(at + 4, true));
      if (version >= Since.Bitmaps) {
        if ((at += 8) > end) throw this.overrun(end);
        const bitmapEnd = at + 8 * this.sizeAt(at - 8);
        if (bitmapEnd > end) throw this.overrun(at);
        for (; at < bitmapEnd; at += 8) builder.addBitmapByte(view.getUint8(at));
      }
      if (version >= Since.ValueProfiles) at = this.skipValues(at, end);
    }
  }

  private skipValues(start: number, end: number): number {
    if (start + EMPTY_VALUE_PROFILE_SIZE > end) throw this.overrun(start);
    if (this.view.getInt32(start, true) === EMPTY_VALUE_PROFILE_SIZE) return start + EMPTY_VALUE_PROFILE_SIZE;
    skipValueProfile(this.cursor.seek(start));
    const valuesEnd = this.cursor.position;
    if (valuesEnd > end) throw this.overrun(start);
    this.cursor.seek(end);
    this.deferred.values.set(this.builder.count - 1, start);
    return valuesEnd;
  }

  private sizeAt(offset: number): number {
    const high = this.view.getUint32(offset + 4, true);
    return high === 0 ? this.view.getUint32(offset, true) : high * TWO_TO_THE_32 + this.view.getUint32(offset, true);
  }

  private overrun(at: number): InputError {
    return this.cursor.seek(at).error("a function's record runs past its stated length");
  }
}
