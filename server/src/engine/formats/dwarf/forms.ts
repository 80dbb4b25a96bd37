import type { Cursor } from '../../bytes';
import { FORM } from './constants';

/** The properties of a unit that the sizes of forms depend on. */
export interface UnitFormat {
  readonly version: number;
  readonly addressSize: number;
  readonly offsetSize: 4 | 8;
}

export const VARIABLE_SIZE = -1;

const LEB128_FORMS = [
  FORM.udata,
  FORM.sdata,
  FORM.strx,
  FORM.addrx,
  FORM.rnglistx,
  FORM.loclistx,
  FORM.ref_udata,
  FORM.GNU_addr_index,
  FORM.GNU_str_index,
];
const DWARF64_MARK = 0xffffffff;

/** Reads the length that starts a unit or a table, which also tells 32-bit DWARF from 64-bit. */
export function readInitialLength(cursor: Cursor): { length: number; offsetSize: 4 | 8 } {
  const length = cursor.u32();
  return length === DWARF64_MARK ? { length: cursor.size64(), offsetSize: 8 } : { length, offsetSize: 4 };
}

export function readUnsigned(cursor: Cursor, size: number): number {
  switch (size) {
    case 4:
      return cursor.u32();
    case 1:
      return cursor.u8();
    case 2:
      return cursor.u16();
    case 8:
      return cursor.size64();
    case 3:
      return cursor.littleEndian ? cursor.u16() + (cursor.u8() << 16) : (cursor.u16() << 8) + cursor.u8();
    default:
      throw cursor.error(`a number cannot have ${size} bytes`);
  }
}

export function sizeOfForm(form: number, format: UnitFormat): number {
  switch (form) {
    case FORM.flag_present:
    case FORM.implicit_const:
      return 0;
    case FORM.data1:
    case FORM.flag:
    case FORM.ref1:
    case FORM.strx1:
    case FORM.addrx1:
      return 1;
    case FORM.data2:
    case FORM.ref2:
    case FORM.strx2:
    case FORM.addrx2:
      return 2;
    case FORM.strx3:
    case FORM.addrx3:
      return 3;
    case FORM.data4:
    case FORM.ref4:
    case FORM.ref_sup4:
    case FORM.strx4:
    case FORM.addrx4:
      return 4;
    case FORM.data8:
    case FORM.ref8:
    case FORM.ref_sig8:
    case FORM.ref_sup8:
      return 8;
    case FORM.data16:
      return 16;
    case FORM.addr:
      return format.addressSize;
    case FORM.ref_addr:
      return format.version === 2 ? format.addressSize : format.offsetSize;
    case FORM.strp:
    case FORM.sec_offset:
    case FORM.line_strp:
    case FORM.strp_sup:
    case FORM.GNU_ref_alt:
    case FORM.GNU_strp_alt:
      return format.offsetSize;
    default:
      return VARIABLE_SIZE;
  }
}

export function isLeb128(form: number): boolean {
  return LEB128_FORMS.includes(form);
}

/** Reads a constant, an offset or an index. A value of any other form is skipped, and the result is NaN. */
export function readNumber(cursor: Cursor, form: number, format: UnitFormat): number {
  if (form === FORM.ref4) return cursor.u32();
  if (form === FORM.data1) return cursor.u8();
  const size = sizeOfForm(form, format);
  if (size > 0 && size <= 8) return readUnsigned(cursor, size);
  if (isLeb128(form)) return form === FORM.sdata ? cursor.sleb() : cursor.uleb();
  switch (form) {
    case FORM.flag_present:
      return 1;
    case FORM.implicit_const:
      return NaN;
    case FORM.string:
      while (cursor.u8() !== 0);
      return NaN;
    case FORM.LLVM_addrx_offset:
      cursor.uleb();
      cursor.skip(4);
      return NaN;
    case FORM.indirect:
      return readNumber(cursor, readIndirectForm(cursor), format);
  }
  const length = readBlockLength(cursor, form);
  if (length === undefined) throw cursor.error(`form 0x${form.toString(16)} is unknown`);
  cursor.skip(length);
  return NaN;
}

/** Returns undefined, and reads nothing, if the form is not a block. */
export function readBlockLength(cursor: Cursor, form: number): number | undefined {
  switch (form) {
    case FORM.exprloc:
    case FORM.block:
      return cursor.uleb();
    case FORM.block1:
      return cursor.u8();
    case FORM.block2:
      return cursor.u16();
    case FORM.block4:
      return cursor.u32();
    case FORM.data16:
      return 16;
    default:
      return undefined;
  }
}

export function readIndirectForm(cursor: Cursor): number {
  let form = cursor.uleb();
  while (form === FORM.indirect) form = cursor.uleb();
  return form;
}
