import { reject } from '../rejection';
import { Char } from './char';
import { withAbiTags } from './names';
import { Kind, type Node, NONE, word } from './node';
import type { ItaniumParser } from './parser';

export const STD = word('std');

const ABBREVIATIONS = new Map<Char, Node>([
  [Char.a, abbreviation('allocator')],
  [Char.b, abbreviation('basic_string')],
  [Char.s, abbreviation('string', '<char, std::char_traits<char>, std::allocator<char>>')],
  [Char.i, abbreviation('istream', '<char, std::char_traits<char>>')],
  [Char.o, abbreviation('ostream', '<char, std::char_traits<char>>')],
  [Char.d, abbreviation('iostream', '<char, std::char_traits<char>>')],
]);

/** `S_`, `S0_` and so on, `St` for `std`, or one of the standard library's abbreviations. */
export function substitution(p: ItaniumParser): Node {
  p.at++;
  if (p.take(Char.t)) return STD;
  if (p.peek() < Char.a) return p.substitutionAt(p.sequenceId());
  const standard = ABBREVIATIONS.get(p.peek()) ?? reject();
  p.at++;
  return p.peek() === Char.B ? p.addSubstitution(withAbiTags(p, standard)) : standard;
}

/** With `templateArguments`, the name is an alias of the `basic_` template, which its constructors spell out. */
function abbreviation(name: string, templateArguments = ''): Node {
  const className = templateArguments ? `basic_${name}` : name;
  const full = standardName(`std::${className}${templateArguments}`, className, NONE);
  full.second = full;
  return standardName(`std::${name}`, name, full);
}

function standardName(spelling: string, className: string, full: Node): Node {
  const { start, end } = word(spelling);
  return { kind: Kind.SpecialSubstitution, start, end, first: word(className), second: full, value: 0 };
}
