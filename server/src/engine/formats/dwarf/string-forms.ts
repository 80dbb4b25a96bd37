import type { ByteString, Cursor } from '../../bytes';
import { FORM } from './constants';
import type { Dwarf } from './dwarf';
import { readNumber, type UnitFormat } from './forms';
import type { Unit } from './unit';

/** Reads a value of any form. Returns undefined if it is not a string, or is in a missing supplementary file. */
export function readString(
  cursor: Cursor,
  form: number,
  format: UnitFormat,
  dwarf: Dwarf,
  unit?: Unit,
): ByteString | undefined {
  if (form === FORM.string) return cursor.cString();
  const value = readNumber(cursor, form, format);
  switch (form) {
    case FORM.strp:
      return dwarf.sections.strings('str').at(value);
    case FORM.line_strp:
      return dwarf.sections.strings('line_str').at(value);
    case FORM.strp_sup:
    case FORM.GNU_strp_alt:
      return dwarf.supplement()?.sections.strings('str').at(value);
    case FORM.strx:
    case FORM.strx1:
    case FORM.strx2:
    case FORM.strx3:
    case FORM.strx4:
    case FORM.GNU_str_index:
      return unit?.indexedString(value);
    default:
      return undefined;
  }
}
