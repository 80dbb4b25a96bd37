import { type ByteSource, type ByteString, Cursor } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { byLargest } from '../count';
import { listNames, NameSearch } from './names';
import { type FunctionTable, type ProfileExtras, Variant } from './profile';
import { rawEncoding, type RawHeader } from './raw-header';
import { type RawRecords, timestampSlotsOf } from './raw-records';
import { NO_TRACES, type TraceSample } from './record';
import { readValueProfile, VALUE_KINDS, ValueKind, type ValueProfile } from './values';

/** A timestamp holds one of these until its function runs: 0, or all ones with single-byte counters. */
const NEVER = [0n, 2n ** 64n - 1n];

export function readRawNames(source: ByteSource, header: RawHeader, { keys }: FunctionTable): ByteString[] {
  const cursor = Cursor.over(source, header.namesOffset, header.namesSize, 'function names');
  const names = new NameSearch(cursor, keys).all();
  return Array.from(names, (name, row) => {
    const found = name ?? names[keys.findByName(keys, row)];
    if (found === undefined) throw cursor.error(`function ${row} has no name`);
    return found;
  });
}

export function readRawExtras(source: ByteSource, header: RawHeader, records: RawRecords): ProfileExtras {
  const { vtableNamesOffset, vtableNamesSize } = header;
  return {
    values: records.valueProfiles === 0 ? new Map() : readValues(source, header, records.functions),
    vtableNames:
      vtableNamesSize === 0 ? [] : listNames(Cursor.over(source, vtableNamesOffset, vtableNamesSize, 'vtable names')),
    traces: header.variant & Variant.Temporal ? readTrace(source, header, records) : NO_TRACES,
  };
}

/** Returns undefined in continuous mode, which writes no value profiles although the records declare them. */
export function valueSection(source: ByteSource, { valuesOffset, encoding }: RawHeader): Cursor | undefined {
  if (valuesOffset >= source.size) return undefined;
  const cursor = Cursor.over(source, valuesOffset, source.size - valuesOffset, 'value profiles', encoding);
  return cursor.bytes.subarray(0, 8).every((byte) => byte === 0) || rawEncoding(cursor.bytes) ? undefined : cursor;
}

function readValues(source: ByteSource, header: RawHeader, { keys }: FunctionTable): Map<number, ValueProfile> {
  const { record, recordCount } = header;
  const size = recordCount * record.size;
  const records = Cursor.over(source, header.recordsOffset, size, 'function records', header.encoding);
  const rowAt = new Map<bigint, number>();
  for (let row = recordCount - 1; row >= 0; row--) {
    const address = records.seek(row * record.size + record.functionPointer).word();
    if (address !== 0n) rowAt.set(address, row);
  }
  const vtableAt = vtableFinder(source, header);
  const resolve = (kind: number, value: bigint): bigint => {
    if (kind === ValueKind.MemorySize) return value;
    if (kind === ValueKind.Vtable) return vtableAt(value);
    const row = rowAt.get(value);
    return row === undefined ? 0n : keys.nameHash(row);
  };

  const section = valueSection(source, header);
  const values = new Map<number, ValueProfile>();
  for (let row = 0; row < recordCount; row++) {
    records.seek(row * record.size + record.valueSites);
    const siteCounts = VALUE_KINDS.map((kind) => (kind < record.valueKinds ? records.u16() : 0));
    if (siteCounts.every((count) => count === 0)) continue;
    values.set(
      row,
      section ? readValueProfile(section, resolve) : siteCounts.map((length) => Array.from({ length }, () => [])),
    );
  }
  return values;
}

/** An object points into the middle of its vtable, so this searches for the vtable whose range contains an address. */
function vtableFinder(source: ByteSource, header: RawHeader): (address: bigint) => bigint {
  if (header.vtableCount === 0) return () => 0n;
  const size = header.vtableNamesOffset - header.vtablesOffset;
  const cursor = Cursor.over(source, header.vtablesOffset, size, 'vtable records', header.encoding);
  const vtables = Array.from({ length: header.vtableCount }, () => {
    const vtable = { nameHash: cursor.u64(), start: cursor.word(), size: BigInt(cursor.u32()) };
    cursor.align(8);
    return vtable;
  });
  const known = new Map<bigint, bigint>();
  const search = (address: bigint): bigint =>
    vtables.find(({ start, size }) => address >= start && address < start + size)?.nameHash ?? 0n;
  return (address) => getOrCreate(known, address, search);
}

function readTrace(source: ByteSource, header: RawHeader, { functions, counterSkew }: RawRecords): TraceSample {
  const { counterSize, encoding } = header;
  const size = functions.counterTotal * counterSize;
  const cursor = Cursor.over(source, header.countersOffset + counterSkew, size, 'counters', encoding);
  const slots = timestampSlotsOf(header);
  const calls = Array.from(functions.counterStarts, (start, row) => ({
    row,
    time: cursor.seek((start - slots) * counterSize).u64(),
  }))
    .filter(({ time }) => !NEVER.includes(time))
    .sort((a, b) => byLargest(b.time, a.time));
  if (calls.length === 0) return NO_TRACES;
  return { seen: 1, kept: [{ weight: 1n, functions: calls.map(({ row }) => functions.keys.nameHash(row)) }] };
}
