import { type ByteSource, type ByteString, Cursor, nameAt } from '../../bytes';
import { checkSectionCount, type Section, type SectionKind } from '../object-file';
import { SectionFlag } from './constants';
import type { CoffHeader } from './header';

export interface SectionHeader {
  /** The eight bytes as stored, which may point into the string table. */
  readonly nameField: Buffer;
  readonly virtualSize: number;
  readonly virtualAddress: number;
  readonly sizeOfRawData: number;
  readonly pointerToRawData: number;
  readonly pointerToRelocations: number;
  readonly pointerToLinenumbers: number;
  readonly numberOfRelocations: number;
  readonly numberOfLinenumbers: number;
  readonly characteristics: number;
}

export const SHORT_NAME_SIZE = 8;
export const SECTION_HEADER_SIZE = 40;
const ALIGNMENT_SHIFT = 20;
const DEFAULT_ALIGNMENT = 16;

export function readSectionHeaders(source: ByteSource, header: CoffHeader): SectionHeader[] {
  checkSectionCount(source, header.numberOfSections);
  const size = header.numberOfSections * SECTION_HEADER_SIZE;
  const cursor = Cursor.over(source, header.sectionTableOffset, size, 'section table');
  return Array.from({ length: header.numberOfSections }, () => readSectionHeader(cursor));
}

export function readSectionHeader(cursor: Cursor): SectionHeader {
  return {
    nameField: cursor.take(SHORT_NAME_SIZE),
    virtualSize: cursor.u32(),
    virtualAddress: cursor.u32(),
    sizeOfRawData: cursor.u32(),
    pointerToRawData: cursor.u32(),
    pointerToRelocations: cursor.u32(),
    pointerToLinenumbers: cursor.u32(),
    numberOfRelocations: cursor.u16(),
    numberOfLinenumbers: cursor.u16(),
    characteristics: cursor.u32(),
  };
}

/** A long name is `/` and a decimal offset into the string table, or `//` and one in base 64. */
export function sectionName({ nameField }: SectionHeader, strings: () => Buffer): ByteString {
  const field = nameAt(nameField, 0);
  const match = /^\/(?:(\d+)|\/([A-Za-z\d+/]+))$/.exec(field);
  if (!match) return field;
  const offset = match[1] ? Number(match[1]) : Buffer.from(match[2].padStart(8, 'A'), 'base64').readUIntBE(0, 6);
  // Stripping an image can remove the string table and leave these references behind.
  return offset < strings().length ? nameAt(strings(), offset) : field;
}

export function describeSection(raw: SectionHeader, index: number, name: ByteString, header: CoffHeader): Section {
  const { optional } = header;
  const has = (flag: number): boolean => (raw.characteristics & flag) !== 0;
  const kind = kindOf(name, has);
  const alignmentCode = (raw.characteristics >> ALIGNMENT_SHIFT) & 0xf;
  const size = optional ? memorySize(raw) : raw.sizeOfRawData;
  return {
    index,
    name,
    type: typeOf(has),
    kind,
    allocated: kind !== 'debug' && kind !== 'metadata',
    compressed: false,
    readable: has(SectionFlag.MEM_READ),
    writable: has(SectionFlag.MEM_WRITE),
    executable: has(SectionFlag.MEM_EXECUTE),
    address: BigInt.asUintN(64, (optional?.imageBase ?? 0n) + BigInt(raw.virtualAddress)),
    size: BigInt(size),
    alignment: optional?.sectionAlignment ?? (alignmentCode ? 2 ** (alignmentCode - 1) : DEFAULT_ALIGNMENT),
    fileOffset: raw.pointerToRawData,
    // An image pads its sections to the file alignment, and leaves out the zeros at their end.
    fileSize: raw.pointerToRawData === 0 ? 0 : Math.min(size, raw.sizeOfRawData),
  };
}

/** Returns a section's size in a loaded image. Some old linkers leave VirtualSize at 0. */
export function memorySize(raw: SectionHeader): number {
  return raw.virtualSize || raw.sizeOfRawData;
}

function kindOf(name: ByteString, has: (flag: number) => boolean): SectionKind {
  if (/^\.z?debug/.test(name)) return 'debug';
  if (has(SectionFlag.LNK_INFO | SectionFlag.LNK_REMOVE)) return 'metadata';
  if (has(SectionFlag.CNT_CODE)) return 'code';
  if (has(SectionFlag.CNT_INITIALIZED_DATA)) return has(SectionFlag.MEM_WRITE) ? 'data' : 'read-only';
  return has(SectionFlag.CNT_UNINITIALIZED_DATA) ? 'zero-fill' : 'metadata';
}

const TYPE_FLAGS = ['CNT_CODE', 'CNT_INITIALIZED_DATA', 'CNT_UNINITIALIZED_DATA', 'LNK_INFO', 'LNK_COMDAT'] as const;

function typeOf(has: (flag: number) => boolean): string {
  return TYPE_FLAGS.filter((flag) => has(SectionFlag[flag])).join(' ');
}
