// A skip plan says how to pass over a DIE without decoding it. A unit has hundreds of abbreviations and few are ever
// decoded, so each gets a plan of a few words: its `DieTrait` bits, and then steps up to `SkipStep.End`.
import type { Cursor } from '../../bytes';
import { AT, FORM, TAG } from './constants';
import { isLeb128, sizeOfForm, type UnitFormat, VARIABLE_SIZE } from './forms';

export const enum DieTrait {
  HasChildren = 1,
  Function = 2,
  /** A subprogram that has `DW_AT_low_pc` or `DW_AT_ranges`. */
  FunctionWithCode = 4,
  InlinedCall = 8,
}

/** A step skips a fixed number of bytes, which is stored in the word's high bits, and then one of these. */
export const enum SkipStep {
  End,
  /** A four-byte `DW_AT_sibling`. */
  Sibling,
  Leb128,
  String,
  /** A block, whose length usually fits in seven bits. The plan's next word is the form. */
  Block,
  /** Any other form of variable size. The plan's next word is the form. */
  Rare,

  Bits = 3,
  Mask = (1 << Bits) - 1,
}

/** Appends the skip plan of the abbreviation whose tag is at the cursor. */
export function appendSkipPlan(cursor: Cursor, format: UnitFormat, words: number[]): void {
  const tag = cursor.uleb();
  const first = words.push(cursor.u8() === 0 ? 0 : DieTrait.HasChildren) - 1;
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
    const step = isSibling ? SkipStep.Sibling : skipStepOf(form);
    words.push((fixed << SkipStep.Bits) | step);
    if (step >= SkipStep.Block) words.push(form);
    fixed = 0;
  }
  words.push((fixed << SkipStep.Bits) | SkipStep.End);
  if (tag === TAG.inlined_subroutine) words[first] |= DieTrait.InlinedCall;
  if (tag === TAG.subprogram)
    words[first] |= hasCode ? DieTrait.Function | DieTrait.FunctionWithCode : DieTrait.Function;
}

/** Returns the step that skips a form of variable size. */
export function skipStepOf(form: number): SkipStep {
  if (isLeb128(form)) return SkipStep.Leb128;
  if (form === FORM.exprloc || form === FORM.block || form === FORM.block1) return SkipStep.Block;
  return form === FORM.string ? SkipStep.String : SkipStep.Rare;
}
