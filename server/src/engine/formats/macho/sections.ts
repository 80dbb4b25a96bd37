import { type ByteString, constantName, type Cursor, nameAt } from '../../bytes';
import type { Section, SectionKind } from '../object-file';
import { S_ATTR, SECTION_TYPE, SECTION_TYPE_MASK, VM_PROT } from './constants';
import type { SegmentCommand } from './segments';

export interface SectionHeader {
  readonly name: ByteString;
  readonly segment: ByteString;
  readonly address: bigint;
  readonly size: bigint;
  readonly offset: number;
  /** The base-2 logarithm of the alignment. */
  readonly alignment: number;
  readonly relocationOffset: number;
  readonly relocationCount: number;
  readonly flags: number;
  readonly reserved: readonly number[];
}

export const NAME_SIZE = 16;
export const SECTION_HEADER_SIZE = { 4: 68, 8: 80 };
const ZERO_FILLED: readonly number[] = [
  SECTION_TYPE.S_ZEROFILL,
  SECTION_TYPE.S_GB_ZEROFILL,
  SECTION_TYPE.S_THREAD_LOCAL_ZEROFILL,
];

export function readSectionHeaders(cursor: Cursor, count: number): SectionHeader[] {
  const { wordSize } = cursor.encoding;
  return Array.from({ length: cursor.checkCount(count, SECTION_HEADER_SIZE[wordSize], 'sections') }, () => ({
    name: nameAt(cursor.take(NAME_SIZE), 0),
    segment: nameAt(cursor.take(NAME_SIZE), 0),
    address: cursor.word(),
    size: cursor.word(),
    offset: cursor.u32(),
    alignment: cursor.u32(),
    relocationOffset: cursor.u32(),
    relocationCount: cursor.u32(),
    flags: cursor.u32(),
    reserved: Array.from({ length: wordSize === 8 ? 3 : 2 }, () => cursor.u32()),
  }));
}

export function describeSection(header: SectionHeader, index: number, segment: SegmentCommand): Section {
  const type = header.flags & SECTION_TYPE_MASK;
  // An object's one segment has no name and every permission, so there the section's own segment name decides.
  const writable =
    segment.name === '' ? !header.segment.startsWith('__TEXT') : (segment.protection & VM_PROT.WRITE) !== 0;
  const kind = kindOf(header, writable);
  const allocated = kind !== 'debug' && kind !== 'metadata';
  return {
    index,
    name: header.name,
    segment: header.segment,
    type: constantName(SECTION_TYPE, type),
    kind,
    allocated,
    compressed: header.name.startsWith('__zdebug'),
    readable: allocated,
    writable: allocated && writable,
    executable: kind === 'code',
    address: header.address,
    size: header.size,
    alignment: 2 ** header.alignment,
    fileOffset: header.offset,
    // A dSYM keeps the headers of the program's sections, with offset 0 and without their bytes.
    fileSize: isZeroFilled(header) || header.offset === 0 ? 0 : Number(header.size),
  };
}

export function isZeroFilled({ flags }: Pick<SectionHeader, 'flags'>): boolean {
  return ZERO_FILLED.includes(flags & SECTION_TYPE_MASK);
}

function kindOf({ segment, flags }: SectionHeader, writable: boolean): SectionKind {
  if (segment === '__DWARF') return 'debug';
  if (flags & S_ATTR.DEBUG) return 'metadata';
  if (flags & (S_ATTR.PURE_INSTRUCTIONS | S_ATTR.SOME_INSTRUCTIONS)) return 'code';
  if (isZeroFilled({ flags })) return 'zero-fill';
  return writable ? 'data' : 'read-only';
}
