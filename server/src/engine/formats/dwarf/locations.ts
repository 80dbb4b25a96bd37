import type { Cursor } from '../../bytes';
import { ALL_ONES } from './address-space';
import { AT, FORM, LLE } from './constants';
import type { Die } from './die';
import type { Unit } from './unit';

/** Returns every expression of a variable's `DW_AT_location`, regardless of the addresses at which each applies. */
export function locationExpressions(die: Die): Cursor[] {
  const single = die.block(AT.location);
  if (single) return [single];
  const { unit } = die;
  const list = die.number(AT.location);
  if (list === undefined) return [];
  if (unit.header.version < 5 && !unit.skeleton) return readDebugLoc(unit, list);
  return readLoclist(unit, die.form(AT.location) === FORM.loclistx ? unit.indexedList('loclists', list) : list);
}

function readDebugLoc({ dwarf: { sections, space }, header }: Unit, offset: number): Cursor[] {
  const cursor = sections.whole('loc').seek(offset);
  const expressions: Cursor[] = [];
  for (;;) {
    const start = space.read(cursor, header.addressSize);
    const end = space.read(cursor, header.addressSize);
    if (start === space.zero && end === space.zero) return expressions;
    if (start !== ALL_ONES) expressions.push(cursor.sub(cursor.u16()));
  }
}

/** GNU's split DWARF 4 has the entries of DWARF 5, with lengths of fixed size. */
function readLoclist({ dwarf, header: { version, addressSize } }: Unit, offset: number): Cursor[] {
  const cursor = dwarf.sections.whole(version < 5 ? 'loc' : 'loclists').seek(offset);
  const expressions: Cursor[] = [];
  for (let kind; (kind = cursor.u8()) !== LLE.end_of_list;) {
    if (kind > LLE.GNU_view_pair) throw cursor.error(`location list entry ${kind} is unknown`);
    if (kind === LLE.base_address || kind === LLE.start_end || kind === LLE.start_length) cursor.skip(addressSize);
    else if (kind !== LLE.default_location) cursor.uleb();
    if (kind === LLE.base_address || kind === LLE.base_addressx) continue;
    if (kind === LLE.start_end) cursor.skip(addressSize);
    else if (kind === LLE.startx_length && version < 5) cursor.skip(4);
    else if (kind !== LLE.default_location) cursor.uleb();
    if (kind !== LLE.GNU_view_pair) expressions.push(cursor.sub(version < 5 ? cursor.u16() : cursor.uleb()));
  }
  return expressions;
}
