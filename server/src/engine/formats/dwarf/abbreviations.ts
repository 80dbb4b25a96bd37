import type { Cursor } from '../../bytes';
import { AT, FORM } from './constants';
import { readNumber, sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';
import { appendSkipPlan, SkipStep, skipStepOf } from './skip-plans';

/** An abbreviation declaration. Attributes are identified by their position in `names`. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly names: readonly number[];
  readonly forms: readonly number[];
  /** The values of `DW_FORM_implicit_const`. */
  readonly constants: readonly number[];
  /** The total size of the fixed-size attributes before each attribute. An extra last element has the whole sum. */
  readonly fixedBefore: readonly number[];
  /** The positions of the attributes whose size is known only by reading them. */
  readonly variable: readonly number[];
  /** How to skip each attribute in `variable`. */
  readonly steps: readonly SkipStep[];
  /** The position of `DW_AT_sibling`, or -1. */
  readonly sibling: number;
}

/** Abbreviations by section, then by unit format and bytes. Most entries recur in the table of every unit. */
const decoded = new WeakMap<Cursor, Map<string, Abbreviation>>();

/** A unit's abbreviations. They are decoded on demand, since opening a unit needs one entry out of hundreds. */
export class AbbreviationTable {
  /** For each code, the start of its skip plan in `planWords`, or 0 until `addSkipPlan` has built the plan. */
  readonly planStarts = [0];
  readonly planWords = [0];
  private readonly byCode: (Abbreviation | undefined)[] = [undefined];
  /** For each code that has been scanned so far, the offset of its entry. */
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

  /** Builds the skip plan for `code`, and returns its start in `planWords`. */
  addSkipPlan(code: number): number {
    const first = this.planWords.length;
    appendSkipPlan(this.section.seek(this.startOf(code)), this.format, this.planWords);
    return (this.planStarts[code] = first);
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
    const { section, starts, planStarts, byCode } = this;
    while (wanted >= starts.length || !starts[wanted]) {
      const code = section.seek(this.position).atEnd ? 0 : section.uleb();
      if (code === 0) throw section.error(`abbreviation ${wanted} is not defined`);
      const start = section.position;
      this.position = endOfEntry(section);
      if (code !== starts.length) starts[code] ??= start;
      else {
        // Codes nearly always count up, and arrays without holes are the quickest.
        starts.push(start);
        planStarts.push(0);
        byCode.push(undefined);
      }
    }
    return starts[wanted];
  }
}

/** Returns the position of attribute `index`, or the DIE's end. In a damaged unit it may be past the unit's end. */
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
    const step = start < bytes.length ? abbreviation.steps[each] : SkipStep.Rare;
    let end = start;
    if (step === SkipStep.String) while (end < bytes.length && bytes[end++] !== 0);
    else if (step !== SkipStep.Rare && bytes[end] < 0x80) end += step === SkipStep.Leb128 ? 1 : 1 + bytes[end];
    else {
      readNumber(cursor.seek(start), abbreviation.forms[variable[each]], format);
      end = cursor.position;
    }
    base += end - start;
  }
  return base + fixedBefore[index];
}

/** Returns the target of `DW_AT_sibling`, or 0 if the attribute is absent or cannot be trusted. */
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
  const steps: SkipStep[] = [];
  for (const index of variable) steps.push(skipStepOf(forms[index]));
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
