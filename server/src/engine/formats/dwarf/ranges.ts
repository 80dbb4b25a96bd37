import type { InputError } from '../../bytes';
import { ALL_ONES } from './address-space';
import { AT, FORM, RLE } from './constants';
import type { Die } from './die';
import type { Dwarf } from './dwarf';
import { readInitialLength, readUnsigned } from './forms';
import type { Unit } from './unit';

/** Receives a range of addresses in the file's `AddressSpace`. `end` is exclusive. */
export type RangeVisitor = (start: number, end: number) => void;

/** Visits the address ranges of a DIE, except empty ranges and those that a linker marked as discarded. */
export function visitRanges(die: Die, visit: RangeVisitor): void {
  const { unit } = die;
  const list = die.number(AT.ranges);
  if (list === undefined) {
    const start = die.address(AT.low_pc);
    if (start !== undefined)
      visitIfLive(visit, start, die.address(AT.high_pc) ?? start + (die.number(AT.high_pc) ?? 0));
  } else if (unit.header.version < 5) {
    visitDebugRanges(unit, list, visit);
  } else {
    visitRnglist(unit, die.form(AT.ranges) === FORM.rnglistx ? unit.indexedList('rnglists', list) : list, visit);
  }
}

/** Visits the ranges of `.debug_aranges`, each with the offset of its unit. `warn` gets flaws that lose no range. */
export function visitAranges(
  dwarf: Dwarf,
  visit: (start: number, end: number, unit: number) => void,
  warn: (flaw: InputError) => void,
): void {
  const { size } = dwarf.sections.source('aranges');
  if (size === 0) return;
  const section = dwarf.sections.read('aranges', 0, size);
  while (!section.atEnd) {
    const setStart = section.position;
    const { length, offsetSize } = readInitialLength(section);
    if (length === 0) continue;
    const lengthSize = section.position - setStart;
    const set = section.sub(length);
    const unit = readUnsigned(set.skip(2), offsetSize); // Skips the version.
    const addressSize = set.u8();
    if (addressSize === 0 || set.u8() !== 0) throw set.error('the addresses are empty or have segments');
    const tupleSize = 2 * addressSize;
    set.skip((tupleSize - ((lengthSize + set.position) % tupleSize)) % tupleSize);
    while (set.remaining >= tupleSize) {
      const start = dwarf.space.read(set, addressSize);
      const end = start + readUnsigned(set, addressSize);
      if (start < end) visit(start, end, unit);
      else if (start === dwarf.space.zero && set.remaining >= tupleSize)
        warn(set.error('a list of address ranges goes on after its terminator'));
    }
  }
}

/** Visits a list in `.debug_ranges`, as used before DWARF 5. A split unit's lists stay in the program. */
function visitDebugRanges(unit: Unit, offset: number, visit: RangeVisitor): void {
  const { sections, space } = (unit.skeleton ?? unit).dwarf;
  const { addressSize } = unit.header;
  let base = unit.baseAddress();
  for (let at = offset + (unit.skeleton?.root.number(AT.GNU_ranges_base) ?? 0); ; at += 2 * addressSize) {
    const cursor = sections.at('ranges', at);
    const start = space.read(cursor, addressSize);
    const end = space.read(cursor, addressSize);
    if (start === space.zero && end === space.zero) return;
    if (start === ALL_ONES) base = end;
    else if (base === space.zero) visitIfLive(visit, start, end);
    else if (start < end) {
      cursor.position -= 2 * addressSize;
      visitIfLive(visit, base + readUnsigned(cursor, addressSize), base + readUnsigned(cursor, addressSize));
    }
  }
}

function visitRnglist(unit: Unit, offset: number, visit: RangeVisitor): void {
  const { sections, space } = unit.dwarf;
  const { addressSize } = unit.header;
  let base = unit.baseAddress();
  for (let at = offset; ;) {
    const cursor = sections.at('rnglists', at);
    const entryStart = cursor.position;
    const kind = cursor.u8();
    if (kind === RLE.end_of_list) return;
    if (kind === RLE.offset_pair) visitIfLive(visit, base + cursor.uleb(), base + cursor.uleb());
    else if (kind === RLE.base_address) base = space.read(cursor, addressSize);
    else if (kind === RLE.base_addressx) base = unit.indexedAddress(cursor.uleb());
    else if (kind === RLE.start_end)
      visitIfLive(visit, space.read(cursor, addressSize), space.read(cursor, addressSize));
    else if (kind === RLE.startx_endx)
      visitIfLive(visit, unit.indexedAddress(cursor.uleb()), unit.indexedAddress(cursor.uleb()));
    else if (kind === RLE.start_length || kind === RLE.startx_length) {
      const start = kind === RLE.start_length ? space.read(cursor, addressSize) : unit.indexedAddress(cursor.uleb());
      visitIfLive(visit, start, start + cursor.uleb());
    } else throw cursor.error(`range list entry ${kind} is unknown`);
    at += cursor.position - entryStart;
  }
}

function visitIfLive(visit: RangeVisitor, start: number, end: number): void {
  if (start < end && end < ALL_ONES) visit(start, end);
}
