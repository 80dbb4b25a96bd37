import { Cursor } from '../../bytes/cursor';
import { InputError, TruncatedError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { readBuildIds } from './build-ids';
import type { InstrProfile } from './profile';
import { type RawHeader, rawEncoding, readRawHeader } from './raw-header';
import type { RawRecords, SharedRecords } from './raw-records';

const PADDING_WINDOW = 4096;

/** Reads what a running program writes: one profile for each instrumented module, one after another. */
export function readRawProfiles(source: ByteSource, shared: SharedRecords): InstrProfile[] {
  const profiles: InstrProfile[] = [];
  for (let offset = 0; offset < source.size;) {
    const header = readRawHeader(source, offset);
    checkComplete(source, header);
    const { buildIdsOffset, recordsOffset, encoding, version, variant } = header;
    const buildIds = readBuildIds(
      Cursor.over(source, buildIdsOffset, recordsOffset - buildIdsOffset, 'build IDs', encoding),
    );
    const records = shared.read(source, header, buildIds);
    profiles.push({
      file: source.name,
      form: 'raw',
      version,
      variant,
      buildIds,
      functions: records.functions,
      readCounters: (target) => readCounters(source, header, records, target),
      readBitmap: () => source.read(header.bitmapOffset, header.bitmapSize, 'MC/DC bitmaps'),
    });
    offset = skipPadding(source, skipValueProfiles(source, header, records.valueProfiles));
  }
  return profiles;
}

function checkComplete(source: ByteSource, header: RawHeader): void {
  const file = source.name;
  // Writers for firmware leave out the padding after the last name.
  if (header.valuesOffset - 7 > source.size || header.bitmapOffset + header.bitmapSize > source.size) {
    const reason = `truncated: its header describes ${header.valuesOffset} bytes, but the file has ${source.size}`;
    throw new TruncatedError({ file }, reason);
  }
  if (header.recordCount === 0 && header.counterCount > 0) {
    throw new InputError(
      { file },
      'it holds counters without function records; build without -profile-correlate, or merge it with llvm-profdata',
    );
  }
}

function readCounters(source: ByteSource, header: RawHeader, records: RawRecords, target: Uint32Array): void {
  const countersOffset = header.countersOffset + records.counterSkew;
  const counterCount = records.functions.counterTotal;
  if (header.counterSize === 1) {
    const bytes = source.read(countersOffset, counterCount, 'counters');
    // The program clears a byte when it passes.
    for (let i = 0; i < counterCount; i++) {
      target[2 * i] = bytes[i] === 0 ? 1 : 0;
      target[2 * i + 1] = 0;
    }
    return;
  }
  const bytes = Buffer.from(target.buffer, target.byteOffset, counterCount * 8);
  source.readInto(bytes, countersOffset, 'counters');
  if (!header.encoding.littleEndian) bytes.swap64();
}

function skipValueProfiles(source: ByteSource, header: RawHeader, count: number): number {
  const { valuesOffset, encoding } = header;
  if (count === 0 || valuesOffset >= source.size) return valuesOffset;
  const cursor = Cursor.over(source, valuesOffset, source.size - valuesOffset, 'value profiles', encoding);
  // Continuous mode writes no value profiles, though the records announce them.
  if (cursor.bytes.subarray(0, 8).every((byte) => byte === 0) || rawEncoding(cursor.bytes)) return valuesOffset;
  for (let i = 0; i < count; i++) skipValueProfile(cursor);
  return valuesOffset + cursor.position;
}

/** A function's value profile starts with its own size, in raw and indexed profiles alike. */
export function skipValueProfile(cursor: Cursor): void {
  const size = cursor.u32();
  if (size < 8 || size % 8 !== 0) throw cursor.error(`a value profile cannot be ${size} bytes long`);
  cursor.skip(size - 4);
}

/** In continuous mode each profile starts on a page of its own. */
function skipPadding(source: ByteSource, from: number): number {
  for (let offset = from; offset < source.size; offset += PADDING_WINDOW) {
    const window = source.read(offset, Math.min(PADDING_WINDOW, source.size - offset));
    const at = window.findIndex((byte) => byte !== 0);
    if (at >= 0) return offset + at;
  }
  return source.size;
}
