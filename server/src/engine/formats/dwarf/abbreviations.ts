import type { Cursor } from '../../bytes/cursor';
import { AT, FORM } from './constants';
import { sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';

/** The shape of a DIE. The arrays have an entry for each attribute. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly names: readonly number[];
  readonly forms: readonly number[];
  /** In bytes, or `VARIABLE_SIZE`. */
  readonly sizes: readonly number[];
  /** The values of `DW_FORM_implicit_const`, by the attribute's position. */
  readonly constants: readonly number[];
  /** Of all the attributes together, or `VARIABLE_SIZE`. */
  readonly size: number;
  /** Whether it has `DW_AT_low_pc` or `DW_AT_ranges`. */
  readonly hasCode: boolean;
  /** The position of `DW_AT_sibling`, or -1. */
  readonly sibling: number;
}

/** Decodes as far as it is asked to: opening a unit needs one entry of hundreds. */
export class AbbreviationTable {
  private readonly byCode: (Abbreviation | undefined)[] = [];

  constructor(
    private readonly section: Cursor,
    private position: number,
    private readonly format: UnitFormat,
  ) {}

  get(code: number): Abbreviation {
    return this.byCode[code] ?? this.readUntil(code);
  }

  private readUntil(wanted: number): Abbreviation {
    const cursor = this.section.seek(this.position);
    for (let code; !cursor.atEnd && (code = cursor.uleb()) !== 0;) {
      const abbreviation = readAbbreviation(cursor, this.format);
      this.byCode[code] ??= abbreviation;
      this.position = cursor.position;
      if (code === wanted) return abbreviation;
    }
    throw cursor.error(`abbreviation ${wanted} is not defined`);
  }
}

function readAbbreviation(cursor: Cursor, format: UnitFormat): Abbreviation {
  const tag = cursor.uleb();
  const hasChildren = cursor.u8() !== 0;
  const names: number[] = [];
  const forms: number[] = [];
  const sizes: number[] = [];
  const constants: number[] = [];
  let size = 0;
  for (;;) {
    const name = cursor.uleb();
    const form = cursor.uleb();
    if (name === 0 && form === 0) break;
    const formSize = sizeOfForm(form, format);
    names.push(name);
    forms.push(form);
    sizes.push(formSize);
    constants.push(form === FORM.implicit_const ? cursor.sleb() : 0);
    size = size === VARIABLE_SIZE || formSize === VARIABLE_SIZE ? VARIABLE_SIZE : size + formSize;
  }
  const hasCode = names.includes(AT.low_pc) || names.includes(AT.ranges);
  return { tag, hasChildren, names, forms, sizes, constants, size, hasCode, sibling: names.indexOf(AT.sibling) };
}
