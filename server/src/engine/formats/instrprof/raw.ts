import { type ByteSource, Cursor, TruncatedError } from '../../bytes';
import { readBuildIds } from './build-ids';
import type { InstrProfile } from './profile';
import { readRawExtras, readRawNames, valueSection } from './raw-extras';
import { type RawHeader, readRawHeader } from './raw-header';
import type { RawRecords, SharedRecords } from './raw-records';
import { skipValueProfile } from './values';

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
      readNames: () => records.names ?? readRawNames(source, header, records.functions),
      readExtras: () => readRawExtras(source, header, records),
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
}

function readCounters(source: ByteSource, header: RawHeader, records: RawRecords, target: Uint32Array): void {
  const countersOffset = header.countersOffset + records.counterSkew;
  const counterCount = records.functions.counterTotal;
  if (header.counterSize === 1) {
    const bytes = source.read(countersOffset, counterCount, 'counters');
    // The program sets a byte to zero when it reaches the block.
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
  const cursor = count === 0 ? undefined : valueSection(source, header);
  if (!cursor) return header.valuesOffset;
  for (let i = 0; i < count; i++) skipValueProfile(cursor);
  return header.valuesOffset + cursor.position;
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
