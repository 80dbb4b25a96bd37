import { asByteString, type ByteSource, type ByteString, Cursor, InputError } from '../../bytes';
import { readBuildIds } from './build-ids';
import { IndexedEntries } from './indexed-entries';
import { readHashTable } from './indexed-table';
import { NEWEST_INDEXED_VERSION, Since } from './indexed-version';
import { listNames } from './names';
import { type InstrProfile, type ProfileExtras, Variant } from './profile';
import { NO_TRACES, type TraceSample } from './record';
import { readValueProfile, type ValueProfile } from './values';

export const MAGIC = asByteString('\xfflprofi\x81');
export const MD5_HASH_TYPE = 0;

/** An offset is 0 where the file lacks the part. */
export interface IndexedHeader {
  readonly version: number;
  readonly variant: number;
  readonly entries: IndexedEntries;
  readonly buildIdsOffset: number;
  readonly traces: number;
  readonly vtableNames: number;
}

/** The offsets of the parts that are read only on demand. */
interface Deferred extends Pick<IndexedHeader, 'traces' | 'vtableNames'> {
  /** The offset of each row's value profile. */
  readonly values: Map<number, number>;
}

export function isIndexedProfile(head: Buffer): boolean {
  return head.toString('latin1', 0, MAGIC.length) === MAGIC;
}

/** Reads what `llvm-profdata merge` writes: a hash table from names to counters, always little-endian. */
export function readIndexedProfile(source: ByteSource): InstrProfile {
  const header = readIndexedHeader(source);
  const { version, variant, entries, traces, vtableNames } = header;
  const deferred: Deferred = {
    values: new Map(),
    traces: variant & Variant.Temporal ? traces : 0,
    vtableNames,
  };
  const builder = readHashTable(entries, deferred.values);
  return {
    file: source.name,
    form: 'indexed',
    version,
    variant,
    buildIds: readIndexedBuildIds(header),
    ...builder.finish(),
    ...readersOf(source, deferred, builder.nameRanges()),
  };
}

export function readIndexedHeader(source: ByteSource): IndexedHeader {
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
  const entries = new IndexedEntries(cursor.seek(0).skip(tableOffset), version);
  return { version, variant, entries, buildIdsOffset, traces, vtableNames };
}

export function readIndexedBuildIds({ entries: { cursor }, buildIdsOffset }: IndexedHeader): string[] {
  if (buildIdsOffset === 0) return [];
  return readBuildIds(cursor.sub(cursor.seek(0).skip(buildIdsOffset).size64(), 'build IDs'));
}

function wholeFile(source: ByteSource): Cursor {
  return Cursor.over(source, 0, source.size, 'indexed profile');
}

function readersOf(
  source: ByteSource,
  deferred: Deferred,
  ranges: Uint32Array,
): Pick<InstrProfile, 'readNames' | 'readExtras'> {
  return {
    readNames() {
      const { bytes } = wholeFile(source);
      return Array.from({ length: ranges.length / 2 }, (_, row) =>
        bytes.toString('latin1', ranges[2 * row], ranges[2 * row + 1]),
      );
    },
    readExtras: () => readExtras(source, deferred),
  };
}

/** Most profiles have no extras, in which case the file is not read again. */
function readExtras(source: ByteSource, deferred: Deferred): ProfileExtras {
  let whole: Cursor | undefined;
  const at = (offset: number): Cursor => (whole ??= wholeFile(source)).seek(offset);
  const values = new Map<number, ValueProfile>();
  for (const [row, offset] of deferred.values) values.set(row, readValueProfile(at(offset)));
  const vtableNames = deferred.vtableNames === 0 ? [] : readVtableNames(source, deferred.vtableNames);
  return { values, vtableNames, traces: deferred.traces === 0 ? NO_TRACES : readTraces(at(deferred.traces)) };
}

function readVtableNames(source: ByteSource, offset: number): ByteString[] {
  const size = Cursor.over(source, offset, 8, 'vtable names').size64();
  return listNames(Cursor.over(source, offset + 8, size, 'vtable names'));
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
