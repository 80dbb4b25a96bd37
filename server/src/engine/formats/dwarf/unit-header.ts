import { UT } from './constants';
import { readInitialLength, readUnsigned, type UnitFormat } from './forms';
import type { DwarfSections } from './sections';

export interface UnitHeader extends UnitFormat {
  readonly section: 'info' | 'types';
  readonly offset: number;
  /** The size of the unit, including the header. */
  readonly size: number;
  readonly headerSize: number;
  readonly abbreviationOffset: number;
  /** A type unit's signature, or the ID that a DWARF 5 skeleton shares with its split unit. */
  readonly id: bigint | undefined;
  /** The offset of a type unit's type from the unit's start. */
  readonly typeOffset: number | undefined;
}

const MAX_HEADER_SIZE = 40;
const ADDRESS_SIZES = [2, 4, 8];

/** Returns the offset after the unit at `offset`, even if the rest of its header is not understood. */
export function unitEnd(sections: DwarfSections, section: 'info' | 'types', offset: number): number {
  const cursor = sections.readUpTo(section, offset, MAX_HEADER_SIZE);
  const { length } = readInitialLength(cursor);
  sections.source(section).check(offset + cursor.position, length, `.debug_${section}`);
  return offset + cursor.position + length;
}

export function readUnitHeader(sections: DwarfSections, section: 'info' | 'types', offset: number): UnitHeader {
  const cursor = sections.readUpTo(section, offset, MAX_HEADER_SIZE);
  const { length, offsetSize } = readInitialLength(cursor);
  const size = cursor.position + length;
  const version = cursor.u16();
  if (version < 2 || version > 5) throw cursor.error(`DWARF version ${version} is not supported`);
  const type = version === 5 ? cursor.u8() : section === 'types' ? UT.type : UT.compile;
  let addressSize = version === 5 ? cursor.u8() : 0;
  const abbreviationOffset = readUnsigned(cursor, offsetSize);
  if (version < 5) addressSize = cursor.u8();
  if (!ADDRESS_SIZES.includes(addressSize)) throw cursor.error(`an address cannot have ${addressSize} bytes`);
  const isTypeUnit = type === UT.type || type === UT.split_type;
  const id = isTypeUnit || type === UT.skeleton || type === UT.split_compile ? cursor.u64() : undefined;
  const typeOffset = isTypeUnit ? readUnsigned(cursor, offsetSize) : undefined;
  const headerSize = cursor.position;
  return { section, offset, size, headerSize, version, addressSize, offsetSize, abbreviationOffset, id, typeOffset };
}
