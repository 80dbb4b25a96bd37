// How to pass over a DIE without reading it. A unit has hundreds of kinds of DIE and few are ever read, so each kind
// gets a route of a few words: its `Trait` bits, and then steps up to `Step.End`.
import type { Cursor } from '../../bytes/cursor';
import { AT, FORM, TAG } from './constants';
import { isLeb128, sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';

export const enum Trait {
  HasChildren = 1,
  Function = 2,
  /** With `DW_AT_low_pc` or `DW_AT_ranges`. */
  FunctionWithCode = 4,
  InlinedCall = 8,
}

/** What comes after some bytes of fixed size, whose number is the step's high bits. */
export const enum Step {
  End,
  /** `DW_AT_sibling`, in four bytes. */
  Sibling,
  Leb128,
  String,
  /** With a length that mostly fits in seven bits. The next word is the form. */
  Block,
  /** The next word is the form. */
  Rare,

  Bits = 3,
  Mask = (1 << Bits) - 1,
}

/** Appends the route of the abbreviation whose tag is at the cursor. */
export function addRoute(cursor: Cursor, format: UnitFormat, words: number[]): void {
  const tag = cursor.uleb();
  const first = words.push(cursor.u8() === 0 ? 0 : Trait.HasChildren) - 1;
  let hasCode = false;
  let fixed = 0;
  for (;;) {
    const name = cursor.uleb();
    const form = cursor.uleb();
    if (name === 0 && form === 0) break;
    if (form === FORM.implicit_const) cursor.sleb();
    if (name === AT.low_pc || name === AT.ranges) hasCode = true;
    const isSibling = name === AT.sibling && form === FORM.ref4;
    const size = sizeOfForm(form, format);
    if (size !== VARIABLE_SIZE && !isSibling) {
      fixed += size;
      continue;
    }
    const step = isSibling ? Step.Sibling : stepOver(form);
    words.push((fixed << Step.Bits) | step);
    if (step >= Step.Block) words.push(form);
    fixed = 0;
  }
  words.push((fixed << Step.Bits) | Step.End);
  if (tag === TAG.inlined_subroutine) words[first] |= Trait.InlinedCall;
  if (tag === TAG.subprogram) words[first] |= hasCode ? Trait.Function | Trait.FunctionWithCode : Trait.Function;
}

/** For a form of variable size. */
export function stepOver(form: number): Step {
  if (isLeb128(form)) return Step.Leb128;
  if (form === FORM.exprloc || form === FORM.block || form === FORM.block1) return Step.Block;
  return form === FORM.string ? Step.String : Step.Rare;
}
