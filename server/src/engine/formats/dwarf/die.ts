import { type ByteString, Cursor } from '../../bytes';
import { type Abbreviation, siblingOf, valuePosition } from './abbreviations';
import { AT, FORM } from './constants';
import { fixedAddress } from './expressions';
import { readBlockLength, readIndirectForm, readNumber } from './forms';
import { readString } from './string-forms';
import type { Unit } from './unit';

/** This exceeds any chain of origins and specifications that a compiler writes, and it ends a cycle. */
const MAX_ORIGIN_CHAIN_LENGTH = 16;
const ABSENT = 0;

/** A debugging information entry. A getter decodes one attribute, or returns undefined for a form of another class. */
export class Die {
  constructor(
    readonly unit: Unit,
    /** The offset from the start of the unit. */
    readonly offset: number,
    readonly abbreviation: Abbreviation,
    /** The position of the attributes in `excerpt` if there is an excerpt, or else in the unit. */
    private readonly attributesAt: number,
    /** A part of the unit that contains all of this DIE's attributes. */
    private readonly excerpt: Cursor | undefined,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  has(name: number): boolean {
    return positionOf(name, this.abbreviation) >= 0;
  }

  form(name: number): number | undefined {
    return this.seek(name) || undefined;
  }

  /** Reads a constant, a flag, an index or an offset into another section. */
  number(name: number): number | undefined {
    const form = this.seek(name);
    if (form === ABSENT) return undefined;
    if (form === FORM.implicit_const) return this.abbreviation.constants[this.abbreviation.names.indexOf(name)];
    const value = isReference(form) ? NaN : readNumber(this.cursor, form, this.unit.header);
    return Number.isNaN(value) ? undefined : value;
  }

  /** Reads a constant that may need all 64 bits. */
  bigNumber(name: number): bigint | undefined {
    const form = this.seek(name);
    if (form === FORM.data8) return this.cursor.u64();
    if (form === FORM.udata) return this.cursor.bigUleb();
    if (form === FORM.sdata) return this.cursor.bigSleb();
    const value = this.number(name);
    return value === undefined ? undefined : BigInt(value);
  }

  string(name: number): ByteString | undefined {
    const form = this.seek(name);
    return form === ABSENT ? undefined : readString(this.cursor, form, this.unit.header, this.unit.dwarf, this.unit);
  }

  /** Reads an address, as a number in the file's `AddressSpace`. */
  address(name: number): number | undefined {
    const { unit, cursor } = this;
    const form = this.seek(name);
    if (form === FORM.addr) return unit.dwarf.space.read(cursor, unit.header.addressSize);
    if (form === FORM.LLVM_addrx_offset) {
      const index = cursor.uleb();
      return cursor.u32() + unit.indexedAddress(index);
    }
    const isIndex = form === FORM.addrx || form === FORM.GNU_addr_index || (form >= FORM.addrx1 && form <= FORM.addrx4);
    if (isIndex) return unit.indexedAddress(readNumber(cursor, form, unit.header));
    const length = readBlockLength(cursor, form);
    return length === undefined ? undefined : fixedAddress(cursor.sub(length), unit);
  }

  /** Reads a block or an expression. */
  block(name: number): Cursor | undefined {
    const length = readBlockLength(this.cursor, this.seek(name));
    if (length === undefined) return undefined;
    // The bytes are copied, since another unit may reuse this unit's buffer.
    const { bytes, place, encoding } = this.cursor.sub(length);
    return new Cursor(Buffer.from(bytes), place, encoding);
  }

  reference(name: number): Die | undefined {
    const { unit } = this;
    const form = this.seek(name);
    if (!isReference(form)) return undefined;
    if (form === FORM.ref_sig8) return unit.dwarf.typeWithSignature(this.cursor.u64());
    const offset = readNumber(this.cursor, form, unit.header);
    if (form === FORM.ref_addr) return unit.dwarf.dieAt(offset);
    return isLocalReference(form) ? unit.dieAt(offset) : unit.dwarf.supplement()?.dieAt(offset);
  }

  /** Returns the DIE that `DW_AT_abstract_origin`, `DW_AT_specification` or `DW_AT_signature` refers to. */
  origin(): Die | undefined {
    return this.reference(AT.abstract_origin) ?? this.reference(AT.specification) ?? this.reference(AT.signature);
  }

  /** Returns this DIE, followed by the DIEs from which it inherits attributes. */
  originChain(): Die[] {
    const chain: Die[] = [this];
    for (let next = this.origin(); next && chain.length < MAX_ORIGIN_CHAIN_LENGTH; next = next.origin())
      chain.push(next);
    return chain;
  }

  *children(): Generator<Die> {
    if (!this.abbreviation.hasChildren) return;
    for (let child = this.unit.dieAt(this.end()); child; child = this.unit.dieAt(child.subtreeEnd())) yield child;
  }

  /** Returns the offset after this DIE's attributes. */
  end(): number {
    const { cursor, abbreviation } = this;
    const end = valuePosition(cursor, this.attributesAt, abbreviation, abbreviation.forms.length, this.unit.header);
    return cursor.seek(end).position + this.unit.startOf(cursor);
  }

  /** Returns the offset after this DIE's last descendant. */
  subtreeEnd(): number {
    const { abbreviations, header } = this.unit;
    const cursor = this.unit.cursor().seek(this.offset);
    let depth = 0;
    do {
      const code = cursor.uleb();
      if (code === 0) depth--;
      else {
        const abbreviation = abbreviations.get(code);
        const attributesAt = cursor.position;
        const sibling = siblingOf(cursor, attributesAt, abbreviation, header);
        if (sibling === 0 && abbreviation.hasChildren) depth++;
        cursor.seek(sibling || valuePosition(cursor, attributesAt, abbreviation, abbreviation.forms.length, header));
      }
    } while (depth > 0 && !cursor.atEnd);
    return cursor.position;
  }

  private get cursor(): Cursor {
    return this.excerpt ?? this.unit.cursor();
  }

  /** Moves the unit's cursor to an attribute's value, and returns its form. */
  private seek(name: number): number {
    const { abbreviation } = this;
    const index = positionOf(name, abbreviation);
    if (index < 0) return ABSENT;
    const { cursor } = this;
    cursor.position = valuePosition(cursor, this.attributesAt, abbreviation, index, this.unit.header);
    const form = abbreviation.forms[index];
    return form === FORM.indirect ? readIndirectForm(cursor) : form;
  }
}

/** A loop is faster than `indexOf` for so short a list. */
function positionOf(name: number, { names }: Abbreviation): number {
  let index = names.length - 1;
  while (index >= 0 && names[index] !== name) index--;
  return index;
}

function isLocalReference(form: number): boolean {
  return form >= FORM.ref1 && form <= FORM.ref_udata;
}

function isReference(form: number): boolean {
  if (isLocalReference(form) || form === FORM.ref_addr || form === FORM.ref_sig8) return true;
  return form === FORM.GNU_ref_alt || form === FORM.ref_sup4 || form === FORM.ref_sup8;
}
