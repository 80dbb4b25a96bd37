import { type ByteSource, type ByteString, InputError, toText, viewOf } from '../../bytes';
import { nameReference, wordsOf } from './function-keys';
import { FunctionTable, Variant } from './profile';
import type { DataRecordLayout, RawHeader } from './raw-header';

/** The contents of a raw profile's data records, which are the same for every run of one binary. */
export interface RawRecords {
  readonly functions: FunctionTable;
  /** How many functions have a value profile after the names. */
  readonly valueProfiles: number;
  /** The offset of the first counter in its section, which older Windows runtimes start with a marker byte. */
  readonly counterSkew: number;
  /** Present only if the records came from the binary and not from the profile. */
  readonly names?: readonly ByteString[];
}

/** A function's record, as stored in a binary built with `-profile-correlate`. */
export interface CorrelatedFunction {
  readonly name: ByteString;
  readonly hash: bigint;
  /** The offset in bytes from the start of the counter section. */
  readonly counterOffset: number;
  readonly counterCount: number;
}

/** Finds the records for a raw profile that has none. */
export type Correlator = (
  file: string,
  buildIds: readonly string[],
  layout: DataRecordLayout,
) => readonly CorrelatedFunction[];

/** From this version on, a record's pointers are relative to the record. */
const RELATIVE_POINTERS = 8;
const TIMESTAMP_SIZE = 8;
const STRUCTURE = 'function records';

/** Lets the raw profiles of one binary share their records, for as long as any of them is in use. */
export class SharedRecords {
  private readonly known = new Map<string, Omit<RawRecords, 'functions'> & { functions: WeakRef<FunctionTable> }>();

  constructor(private readonly correlate: Correlator = refuseUncorrelated) {}

  read(source: ByteSource, header: RawHeader, buildIds: readonly string[]): RawRecords {
    const { version, variant, recordCount, counterCount, bitmapSize, namesSize } = header;
    const signature = [version, variant, recordCount, counterCount, bitmapSize, namesSize, ...buildIds].join();
    const entry = this.known.get(signature);
    const functions = entry?.functions.deref();
    const shared = entry && functions && { ...entry, functions };
    // An equal build ID implies equal records, so they need not be read.
    if (shared && buildIds.length > 0) return shared;

    const records =
      recordCount === 0 && counterCount > 0
        ? correlatedRecords(source.name, header, this.correlate(source.name, buildIds, header.record))
        : readRecords(source, header);
    if (shared?.functions.equals(records.functions)) return { ...records, functions: shared.functions };
    for (const [key, { functions }] of this.known) if (!functions.deref()) this.known.delete(key);
    this.known.set(signature, { ...records, functions: new WeakRef(records.functions) });
    return records;
  }
}

function refuseUncorrelated(file: string): never {
  const remedy = "merge it with 'binlens profdata merge' and --debug-info or --binary-file";
  throw new InputError(
    { file },
    `it holds counters without function records; build without -profile-correlate, or ${remedy}`,
  );
}

function correlatedRecords(file: string, header: RawHeader, found: readonly CorrelatedFunction[]): RawRecords {
  const functions = new FunctionTable(found.length, header.counterCount, header.bitmapSize);
  const timestampSlots = timestampSlotsOf(header);
  for (const { name, hash, counterOffset, counterCount } of found) {
    const start = counterOffset / header.counterSize;
    if (start < 0 || start % 1 !== 0 || counterCount <= timestampSlots || start + counterCount > header.counterCount) {
      throw new InputError(
        { file },
        `the counters of ${toText(name)} lie outside it, so the binary is of another build`,
      );
    }
    const row = functions.keys.add(...nameReference(Buffer.from(name, 'latin1')), ...wordsOf(hash));
    functions.counterStarts[row] = start + timestampSlots;
    functions.counterCounts[row] = counterCount - timestampSlots;
  }
  return { functions, valueProfiles: 0, counterSkew: 0, names: found.map(({ name }) => name) };
}

/** Returns the number of counter slots that a function's timestamp takes, before its real counters. */
export function timestampSlotsOf({ variant, counterSize }: RawHeader): number {
  return variant & Variant.Temporal ? TIMESTAMP_SIZE / counterSize : 0;
}

function readRecords(source: ByteSource, header: RawHeader): RawRecords {
  const { record, recordCount, counterSize } = header;
  const bytes = source.read(header.recordsOffset, recordCount * record.size, STRUCTURE);
  const view = viewOf(bytes);
  const { littleEndian, wordSize } = header.encoding;
  const low = littleEndian ? 0 : 4;
  const high = 4 - low;
  const pointerLow = wordSize === 8 ? low : 0;
  const timestampSlots = timestampSlotsOf(header);
  const damaged = (at: number, reason: string): InputError =>
    new InputError({ file: source.name, structure: STRUCTURE, offset: header.recordsOffset + at }, reason);

  const offsetOf = (at: number, pointerField: number, delta: number): number =>
    (view.getInt32(at + pointerField + pointerLow, littleEndian) -
      delta +
      (header.version >= RELATIVE_POINTERS ? at : 0)) >>>
    0;
  const counterSkew = recordCount > 0 ? offsetOf(0, record.counterPointer, header.countersDelta) % counterSize : 0;
  const counterTotal = Math.max(0, header.counterCount - Math.sign(counterSkew));

  const functions = new FunctionTable(recordCount, counterTotal, header.bitmapSize);
  let valueProfiles = 0;
  for (let at = 0; at < bytes.length; at += record.size) {
    const row = functions.keys.add(
      view.getInt32(at + low, littleEndian),
      view.getInt32(at + high, littleEndian),
      view.getInt32(at + 8 + low, littleEndian),
      view.getInt32(at + 8 + high, littleEndian),
    );
    const start = (offsetOf(at, record.counterPointer, header.countersDelta) - counterSkew) / counterSize;
    const count = view.getUint32(at + record.counterCount, littleEndian);
    if (count === 0 || count < timestampSlots) throw damaged(at, 'a function has no counters');
    if (start % 1 !== 0 || start + count > counterTotal) {
      throw damaged(at, "a function's counters lie outside the counter section");
    }
    functions.counterStarts[row] = start + timestampSlots;
    functions.counterCounts[row] = count - timestampSlots;

    const bitmapLength = record.bitmap ? view.getUint32(at + record.bitmap.length, littleEndian) : 0;
    if (record.bitmap && bitmapLength > 0) {
      const bitmapStart = offsetOf(at, record.bitmap.pointer, header.bitmapDelta);
      if (bitmapStart + bitmapLength > header.bitmapSize) {
        throw damaged(at, "a function's MC/DC bitmap lies outside the bitmap section");
      }
      functions.bitmapStarts[row] = bitmapStart;
      functions.bitmapLengths[row] = bitmapLength;
    }

    let valueSites = 0;
    for (let kind = 0; kind < record.valueKinds; kind++)
      valueSites |= view.getUint16(at + record.valueSites + 2 * kind);
    if (valueSites !== 0) valueProfiles++;
  }
  return { functions, valueProfiles, counterSkew };
}
