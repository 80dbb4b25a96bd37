import type { Cursor } from '../../bytes/cursor';
import { AT, FORM } from './constants';
import { sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';

/** The shape of a DIE. An attribute is known by its position in `names`. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly names: readonly number[];
  readonly forms: readonly number[];
  /** The values of `DW_FORM_implicit_const`. */
  readonly constants: readonly number[];
  /** The bytes of fixed size before each attribute, and then in all. */
  readonly fixedBefore: readonly number[];
  /** The attributes whose size is known only by reading them. */
  readonly variable: readonly number[];
  /** A `ValueShape` for each of those. */
  readonly shapes: readonly number[];
  /** Whether it has `DW_AT_low_pc` or `DW_AT_ranges`. */
  readonly hasCode: boolean;
  /** The position of `DW_AT_sibling`, or -1. */
  readonly sibling: number;
}

export const ValueShape = { Other: 0, Leb128: 1, Block: 2, String: 3 } as const;

const SHAPES: Readonly<Record<number, number | undefined>> = {
  [FORM.sdata]: ValueShape.Leb128,
  [FORM.udata]: ValueShape.Leb128,
  [FORM.strx]: ValueShape.Leb128,
  [FORM.addrx]: ValueShape.Leb128,
  [FORM.loclistx]: ValueShape.Leb128,
  [FORM.rnglistx]: ValueShape.Leb128,
  [FORM.exprloc]: ValueShape.Block,
  [FORM.block1]: ValueShape.Block,
  [FORM.string]: ValueShape.String,
};

/** By section, then by format and bytes. Each unit has a table of its own, but most entries recur in every unit. */
const decoded = new WeakMap<Cursor, Map<string, Abbreviation>>();

/** Decodes as far as it is asked to: opening a unit needs one entry of hundreds. */
export class AbbreviationTable {
  private readonly byCode: (Abbreviation | undefined)[] = [];
  /** Where the entries that have been passed over start. */
  private readonly starts: number[] = [];
  private readonly shared: Map<string, Abbreviation>;
  private readonly formatKey: string;

  constructor(
    private readonly section: Cursor,
    private position: number,
    private readonly format: UnitFormat,
  ) {
    this.shared = decoded.get(section) ?? new Map<string, Abbreviation>();
    decoded.set(section, this.shared);
    this.formatKey = String.fromCharCode(format.version, format.addressSize, format.offsetSize);
  }

  get(code: number): Abbreviation {
    return (code < this.byCode.length ? this.byCode[code] : undefined) ?? this.decode(code);
  }

  private decode(wanted: number): Abbreviation {
    const { section, starts, byCode } = this;
    while (starts[wanted] === undefined) {
      const code = section.seek(this.position).atEnd ? 0 : section.uleb();
      if (code === 0) throw section.error(`abbreviation ${wanted} is not defined`);
      const start = section.position;
      this.position = endOfEntry(section);
      starts[code] ??= start;
      if (code >= byCode.length) byCode[code] = undefined;
    }
    const start = starts[wanted];
    const key = this.formatKey + section.bytes.toString('latin1', start, endOfEntry(section.seek(start)));
    let abbreviation = this.shared.get(key);
    if (!abbreviation) this.shared.set(key, (abbreviation = readAbbreviation(section.seek(start), this.format)));
    return (byCode[wanted] = abbreviation);
  }
}

function endOfEntry(cursor: Cursor): number {
  const { bytes } = cursor;
  cursor.uleb();
  // A name, a form and perhaps a constant follow one another, until a name and a form of 0.
  for (let at = cursor.position + 1; at + 1 < bytes.length; at++) {
    if (bytes[at] === 0 && bytes[at + 1] === 0) return at + 2;
    while (bytes[at++] >= 0x80);
    if (bytes[at] === FORM.implicit_const) at++;
    while (bytes[at] >= 0x80) at++;
  }
  throw cursor.error('an abbreviation has no end');
}

function readAbbreviation(cursor: Cursor, format: UnitFormat): Abbreviation {
  const tag = cursor.uleb();
  const hasChildren = cursor.u8() !== 0;
  const names: number[] = [];
  const forms: number[] = [];
  const constants: number[] = [];
  const fixedBefore = [0];
  const variable: number[] = [];
  for (let fixed = 0; ;) {
    const name = cursor.uleb();
    const form = cursor.uleb();
    if (name === 0 && form === 0) break;
    const size = sizeOfForm(form, format);
    if (size === VARIABLE_SIZE) variable.push(names.length);
    else fixed += size;
    names.push(name);
    forms.push(form);
    constants.push(form === FORM.implicit_const ? cursor.sleb() : 0);
    fixedBefore.push(fixed);
  }
  const shapes: number[] = [];
  for (const index of variable) shapes.push(SHAPES[forms[index]] ?? ValueShape.Other);
  const hasCode = names.includes(AT.low_pc) || names.includes(AT.ranges);
  return {
    tag,
    hasChildren,
    names,
    forms,
    constants,
    fixedBefore,
    variable,
    shapes,
    hasCode,
    sibling: names.indexOf(AT.sibling),
  };
}
