import { alignUp, type ByteSource, Cursor, type Encoding, InputError } from '../../bytes';
import { Variant } from './profile';

const OLDEST_RAW_VERSION = 4;
const NEWEST_RAW_VERSION = 11;

/** A raw profile's header, with the file offsets that follow from it. */
export interface RawHeader extends Readonly<Fields> {
  readonly encoding: Encoding;
  readonly version: number;
  readonly variant: number;
  readonly record: DataRecordLayout;
  readonly counterSize: 1 | 8;
  /** The low 32 bits of the base of a record's counter pointer. They suffice, since sections are smaller than 4 GiB. */
  readonly countersDelta: number;
  readonly buildIdsOffset: number;
  readonly recordsOffset: number;
  readonly countersOffset: number;
  readonly bitmapOffset: number;
  readonly namesOffset: number;
  readonly vtablesOffset: number;
  readonly vtableNamesOffset: number;
  readonly valuesOffset: number;
}

/** Offsets within a function's data record. */
export interface DataRecordLayout {
  readonly size: number;
  readonly counterPointer: number;
  readonly functionPointer: number;
  readonly counterCount: number;
  readonly valueSites: number;
  readonly valueKinds: number;
  /** Undefined before version 9. */
  readonly bitmap: { readonly pointer: number; readonly length: number } | undefined;
}

/** The 64-bit fields after magic and version, in order, each with the first and last version that has it there. */
const FIELDS = [
  ['buildIdsSize', 7],
  ['recordCount', 4],
  ['paddingBeforeCounters', 5],
  ['counterCount', 4],
  ['paddingAfterCounters', 5],
  ['bitmapSize', 9],
  ['paddingAfterBitmap', 9],
  ['uniformCounterCount', 11],
  ['paddingAfterUniformCounters', 11],
  ['uniformCountersDelta', 11],
  ['namesSize', 4],
  ['countersDelta', 4],
  ['bitmapDelta', 9],
  ['namesDelta', 4],
  ['vtableCount', 10],
  ['vtableNamesSize', 10],
  ['lastValueKind', 4],
  ['buildIdsSize', 6, 6],
] as const satisfies readonly (readonly [name: string, first: number, last?: number])[];

type Fields = Record<(typeof FIELDS)[number][0], number>;

const MAGICS: Readonly<Record<string, Encoding>> = {
  '\x81rforpl\xff': { littleEndian: true, wordSize: 8 },
  '\x81Rforpl\xff': { littleEndian: true, wordSize: 4 },
  '\xfflprofr\x81': { littleEndian: false, wordSize: 8 },
  '\xfflprofR\x81': { littleEndian: false, wordSize: 4 },
};
const STRUCTURE = 'raw profile header';
const KEY_SIZE = 16;
const MAX_VALUE_KINDS = 8;

export function rawEncoding(head: Buffer): Encoding | undefined {
  return MAGICS[head.toString('latin1', 0, 8)];
}

export function readRawHeader(source: ByteSource, start: number): RawHeader {
  const place = { file: source.name, structure: STRUCTURE, offset: start };
  const lead = source.read(start, 16, STRUCTURE);
  const encoding = rawEncoding(lead);
  if (!encoding) throw new InputError(place, 'what follows the first profile is not another profile');
  const versionField = new Cursor(lead, place, encoding).skip(8).u64();
  const version = Number(BigInt.asUintN(32, versionField));
  const variant = Number(versionField >> 32n) | 0;
  if (version < OLDEST_RAW_VERSION || version > NEWEST_RAW_VERSION) {
    const known = `binlens reads versions ${OLDEST_RAW_VERSION} to ${NEWEST_RAW_VERSION}`;
    throw new InputError({ file: source.name }, `unknown raw profile version ${version}; ${known}`);
  }

  const present = FIELDS.filter(([, first, last = Infinity]) => version >= first && version <= last);
  const cursor = Cursor.over(source, start + lead.length, present.length * 8, STRUCTURE, encoding);
  const fields = Object.fromEntries(FIELDS.map(([name]) => [name, 0])) as Fields;
  for (const [name] of present) {
    fields[name] = name.endsWith('Delta') ? Number(BigInt.asIntN(32, cursor.u64())) : cursor.size64();
  }
  if (fields.lastValueKind >= MAX_VALUE_KINDS) throw new InputError(place, 'it states too many kinds of value');
  return locateSections(fields, start + lead.length + cursor.position, { encoding, version, variant });
}

function locateSections(
  fields: Fields,
  buildIdsOffset: number,
  identity: Pick<RawHeader, 'encoding' | 'version' | 'variant'>,
): RawHeader {
  const { wordSize } = identity.encoding;
  // A record has room for every kind of value that its version knows, even if the header states fewer.
  const valueKinds = Math.max(fields.lastValueKind + 1, identity.version >= 10 ? 3 : identity.version >= 5 ? 2 : 1);
  const record = recordLayout(identity.version, wordSize, valueKinds);
  const counterSize = identity.variant & Variant.SingleByteCounters ? 1 : 8;
  const recordsOffset = buildIdsOffset + fields.buildIdsSize;
  const countersOffset = recordsOffset + fields.recordCount * record.size + fields.paddingBeforeCounters;
  const bitmapOffset = countersOffset + fields.counterCount * counterSize + fields.paddingAfterCounters;
  const uniformOffset = bitmapOffset + fields.bitmapSize + fields.paddingAfterBitmap;
  const namesOffset = uniformOffset + fields.uniformCounterCount * 8 + fields.paddingAfterUniformCounters;
  const vtablesOffset = namesOffset + alignUp(fields.namesSize, 8);
  const vtableNamesOffset = vtablesOffset + fields.vtableCount * alignUp(8 + wordSize + 4, 8);
  const valuesOffset = vtableNamesOffset + alignUp(fields.vtableNamesSize, 8);
  const offsets = { buildIdsOffset, recordsOffset, countersOffset, bitmapOffset, valuesOffset };
  return { ...fields, ...identity, ...offsets, namesOffset, vtablesOffset, vtableNamesOffset, record, counterSize };
}

function recordLayout(version: number, wordSize: number, valueKinds: number): DataRecordLayout {
  const hasBitmap = version >= 9;
  // Version 11 adds, for GPU code, a pointer to uniform counters and a 16-bit wave size.
  const hasUniform = version >= 11;
  const bitmapPointer = KEY_SIZE + wordSize * (hasUniform ? 2 : 1);
  // The function's address and its value nodes come next.
  const counterCount = bitmapPointer + wordSize * (hasBitmap ? 3 : 2);
  const valueSites = counterCount + 4;
  const bitmapLength = alignUp(valueSites + 2 * valueKinds + (hasUniform ? 2 : 0), 4);
  return {
    size: alignUp(bitmapLength + (hasBitmap ? 4 : 0), 8),
    counterPointer: KEY_SIZE,
    functionPointer: counterCount - 2 * wordSize,
    counterCount,
    valueSites,
    valueKinds,
    bitmap: hasBitmap ? { pointer: bitmapPointer, length: bitmapLength } : undefined,
  };
}
