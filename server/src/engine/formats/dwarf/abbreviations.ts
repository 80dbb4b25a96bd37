import type { Cursor } from '../../bytes/cursor';
import { AT, FORM } from './constants';
import { readNumber, sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';
import { addRoute, Step, stepOver } from './routes';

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
  /** A `Step` for each of those. */
  readonly steps: readonly Step[];
  /** The position of `DW_AT_sibling`, or -1. */
  readonly sibling: number;
}

/** By section, then by format and bytes. Each unit has a table of its own, but most entries recur in every unit. */
const decoded = new WeakMap<Cursor, Map<string, Abbreviation>>();

/** Decodes as far as it is asked to: opening a unit needs one entry of hundreds. */
export class AbbreviationTable {
  /** By code, where in `words` its route starts. 0 until `addRoute` has been asked. */
  readonly routes = [0];
  readonly words = [0];
  private readonly byCode: (Abbreviation | undefined)[] = [undefined];
  /** Where the entries that have been passed over start. */
  private readonly starts = [0];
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

  /** Returns where it starts. */
  addRoute(code: number): number {
    const first = this.words.length;
    addRoute(this.section.seek(this.startOf(code)), this.format, this.words);
    return (this.routes[code] = first);
  }

  private decode(code: number): Abbreviation {
    const { section } = this;
    const start = this.startOf(code);
    const key = this.formatKey + section.bytes.toString('latin1', start, endOfEntry(section.seek(start)));
    let abbreviation = this.shared.get(key);
    if (!abbreviation) this.shared.set(key, (abbreviation = readAbbreviation(section.seek(start), this.format)));
    return (this.byCode[code] = abbreviation);
  }

  private startOf(wanted: number): number {
    const { section, starts, routes, byCode } = this;
    while (wanted >= starts.length || !starts[wanted]) {
      const code = section.seek(this.position).atEnd ? 0 : section.uleb();
      if (code === 0) throw section.error(`abbreviation ${wanted} is not defined`);
      const start = section.position;
      this.position = endOfEntry(section);
      if (code !== starts.length) starts[code] ??= start;
      else {
        // Codes nearly always count up, and arrays without holes are the quickest.
        starts.push(start);
        routes.push(0);
        byCode.push(undefined);
      }
    }
    return starts[wanted];
  }
}

/** Where the value of attribute `index` is, or the DIE's end. In a damaged unit, that may be past the unit's. */
export function valuePosition(
  cursor: Cursor,
  attributesAt: number,
  abbreviation: Abbreviation,
  index: number,
  format: UnitFormat,
): number {
  const { variable, fixedBefore } = abbreviation;
  const { bytes } = cursor;
  let base = attributesAt;
  for (let each = 0; each < variable.length && variable[each] < index; each++) {
    const start = base + fixedBefore[variable[each]];
    const step = start < bytes.length ? abbreviation.steps[each] : Step.Rare;
    let end = start;
    if (step === Step.String) while (end < bytes.length && bytes[end++] !== 0);
    else if (step !== Step.Rare && bytes[end] < 0x80) end += step === Step.Leb128 ? 1 : 1 + bytes[end];
    else {
      readNumber(cursor.seek(start), abbreviation.forms[variable[each]], format);
      end = cursor.position;
    }
    base += end - start;
  }
  return base + fixedBefore[index];
}

/** Where `DW_AT_sibling` leads, or 0 where there is none that can be trusted. */
export function siblingOf(unit: Cursor, attributesAt: number, abbreviation: Abbreviation, format: UnitFormat): number {
  const { sibling } = abbreviation;
  if (sibling < 0 || abbreviation.forms[sibling] !== FORM.ref4) return 0;
  const at = valuePosition(unit, attributesAt, abbreviation, sibling, format);
  const next = at + 4 > unit.bytes.length ? 0 : unit.seek(at).u32();
  return next > at && next <= unit.bytes.length ? next : 0;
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
  const steps: Step[] = [];
  for (const index of variable) steps.push(stepOver(forms[index]));
  return {
    tag,
    hasChildren,
    names,
    forms,
    constants,
    fixedBefore,
    variable,
    steps,
    sibling: names.indexOf(AT.sibling),
  };
}
