// The types that are never substituted.
import { BUILTIN_NAMES, NAMES_AFTER_D } from '../builtin-names';
import { reject } from '../rejection';
import { Char } from './char';
import { name } from './names';
import { type Node, NONE, text, word } from './node';
import type { ItaniumParser } from './parser';

/** Indexed by the character code of the type's letter. */
export const BUILTIN_TYPES = tableOf(BUILTIN_NAMES);
const AFTER_D = tableOf(NAMES_AFTER_D);

const FIXED_POINT_SIZES = tableOf({
  s: 'short ',
  t: 'unsigned short ',
  i: '',
  j: 'unsigned ',
  l: 'long ',
  m: 'unsigned long ',
});

/** Parses a builtin type that begins with `D`. At any other type it consumes nothing and returns `NONE`. */
export function extendedBuiltinType(p: ItaniumParser): Node {
  const simple = AFTER_D[p.peekAt(1)];
  if (simple !== NONE) {
    p.at += 2;
    return simple;
  }
  if (p.accept('DF16b')) return word('std::bfloat16_t');
  if (p.accept('DF')) {
    const bits = p.digits();
    p.expect(Char.Underscore);
    return text`_Float${bits}`;
  }
  if (p.accept('Dk')) return text`${name(p)} auto`;
  if (p.accept('DK')) return text`${name(p)} decltype(auto)`;
  if (p.accept('DS')) return text`_Sat ${fixedPointType(p)}`;
  return p.sees('DA') || p.sees('DR') ? fixedPointType(p) : NONE;
}

function fixedPointType(p: ItaniumParser): Node {
  const family = p.accept('DA') ? '_Accum' : p.accept('DR') ? '_Fract' : reject();
  const size = FIXED_POINT_SIZES[p.peek()];
  if (size === NONE) reject();
  p.at++;
  return text`${size}${word(family)}`;
}

function tableOf(spellings: Record<string, string>): Node[] {
  const table = Array.from({ length: 256 }, () => NONE);
  for (const [letter, spelling] of Object.entries(spellings)) table[letter.charCodeAt(0)] = word(spelling);
  return table;
}
