// The loops that pass over every byte of a unit. They are kept small, so that V8 optimises them within milliseconds.
import type { Cursor } from '../../bytes/cursor';
import { type Abbreviation, type AbbreviationTable, ValueShape } from './abbreviations';
import { FORM, TAG } from './constants';
import { readNumber, type UnitFormat } from './forms';

/** Moves through a unit from one function or inlined call to the next. */
export class ScopeWalker {
  /** Of the DIE that `next` stopped at. */
  offset = 0;
  attributesAt = 0;
  depth = 0;
  /** The least depth since the stop before. Every DIE that was this deep or deeper has ended. */
  shallowest = 0;
  private nextDepth = 0;
  private position: number;

  /** With `jumps`, it follows `DW_AT_sibling` over the children of everything but namespaces. */
  constructor(
    private readonly cursor: Cursor,
    private readonly abbreviations: AbbreviationTable,
    private readonly format: UnitFormat,
    private readonly jumps: boolean,
  ) {
    this.position = cursor.position;
  }

  /** Undefined at the end of the DIE that the cursor started at. */
  next(): Abbreviation | undefined {
    const { cursor, abbreviations, format, jumps } = this;
    const { bytes } = cursor;
    let at = this.position;
    let depth = this.nextDepth;
    let shallowest = depth;
    let found: Abbreviation | undefined;
    while (found === undefined && at < bytes.length) {
      const offset = at;
      let code = bytes[at++];
      if (code >= 0x80) {
        code = cursor.seek(offset).uleb();
        at = cursor.position;
      }
      if (code === 0) shallowest = Math.min(shallowest, --depth);
      else {
        const abbreviation = abbreviations.get(code);
        if (abbreviation.tag === TAG.subprogram || abbreviation.tag === TAG.inlined_subroutine) {
          found = abbreviation;
          this.offset = offset;
          this.attributesAt = at;
          this.depth = depth;
        }
        const sibling =
          jumps && depth > 0 && abbreviation.tag !== TAG.namespace ? siblingOf(cursor, at, abbreviation, format) : 0;
        if (sibling === 0 && abbreviation.hasChildren) depth++;
        at = sibling || valuePosition(cursor, at, abbreviation, abbreviation.forms.length, format);
      }
      if (depth <= 0) at = bytes.length;
    }
    this.position = at;
    this.nextDepth = depth;
    this.shallowest = shallowest;
    return found;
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
    const shape = start < bytes.length ? abbreviation.shapes[each] : ValueShape.Other;
    let end = start;
    if (shape === ValueShape.String) while (end < bytes.length && bytes[end++] !== 0);
    else if (shape !== ValueShape.Other && bytes[end] < 0x80) end += shape === ValueShape.Block ? 1 + bytes[end] : 1;
    else {
      readNumber(cursor.seek(start), abbreviation.forms[variable[each]], format);
      end = cursor.position;
    }
    base += end - start;
  }
  return base + fixedBefore[index];
}

/** Where `DW_AT_sibling` leads, or 0 where there is none that can be trusted. */
export function siblingOf(
  cursor: Cursor,
  attributesAt: number,
  abbreviation: Abbreviation,
  format: UnitFormat,
): number {
  const { sibling } = abbreviation;
  if (sibling < 0 || abbreviation.forms[sibling] !== FORM.ref4) return 0;
  const at = valuePosition(cursor, attributesAt, abbreviation, sibling, format);
  const { bytes } = cursor;
  if (at + 4 > bytes.length) return 0;
  const next = cursor.littleEndian
    ? bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)
    : bytes.readInt32BE(at);
  return next > at && next <= bytes.length ? next : 0;
}
