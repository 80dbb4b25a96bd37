// Symbols and names.
import { reject } from '../rejection';
import { operatorSymbol } from './expressions';
import type { GnuParser } from './parser';
import { innermost, is, type Node, node, sequence } from './tree';
import {
  parameters,
  qualifiers,
  templateArgument,
  templateArguments,
  templateParameter,
  type,
  withReferenceQualifier,
} from './types';

const CHAR_TRAITS = 'char, std::char_traits<char>';
/** For each letter after `S`: the usual spelling, the name of a constructor, and the spelling in front of that. */
const ABBREVIATIONS: Readonly<Record<string, readonly [short: string, structor: string, full?: string]>> = {
  a: ['std::allocator', 'allocator'],
  b: ['std::basic_string', 'basic_string'],
  s: ['std::string', 'basic_string', `std::basic_string<${CHAR_TRAITS}, std::allocator<char> >`],
  i: ['std::istream', 'basic_istream', `std::basic_istream<${CHAR_TRAITS} >`],
  o: ['std::ostream', 'basic_ostream', `std::basic_ostream<${CHAR_TRAITS} >`],
  d: ['std::iostream', 'basic_iostream', `std::basic_iostream<${CHAR_TRAITS} >`],
};

const SPECIAL_NAMES: readonly (readonly [code: RegExp, phrase: string, subject: (p: GnuParser) => Node])[] = [
  [/Thn?\d+_/y, 'non-virtual thunk to ', encoding],
  [/Tv(n?\d+_){2}/y, 'virtual thunk to ', encoding],
  [/Tc(hn?\d+_|v(n?\d+_){2}){2}/y, 'covariant return thunk to ', encoding],
  [/TH/y, 'TLS init function for ', name],
  [/TW/y, 'TLS wrapper function for ', name],
  [/GTt/y, 'transaction clone for ', encoding],
  [/GTn/y, 'non-transaction clone for ', encoding],
  [/GV/y, 'guard variable for ', name],
  [/TV/y, 'vtable for ', (p) => type(p)],
  [/TI/y, 'typeinfo for ', (p) => type(p)],
  [/TS/y, 'typeinfo name for ', (p) => type(p)],
  [/TA/y, 'template parameter object for ', (p) => templateArgument(p)],
];

/** Collects the qualifiers of a member function, which are mangled in its name and printed after its parameters. */
interface MemberQualifiers {
  text: Node;
}

export function symbol(p: GnuParser): Node {
  p.expect('_Z');
  const parts = [encoding(p)];
  for (let clone; (clone = p.match(/\.[a-z\d_]+(\.\d+)*/y));) parts.push(` [clone ${clone}]`);
  return p.atEnd ? sequence(...parts) : reject();
}

export function encoding(p: GnuParser): Node {
  p.enter();
  if (p.sees('T') || p.sees('G')) {
    const [, phrase, subject] = SPECIAL_NAMES.find(([code]) => p.match(code)) ?? reject();
    return p.leave(sequence(phrase, subject(p)));
  }
  const member = { text: '' };
  const entity = name(p, member);
  if (p.atEnd || p.sees('E')) return p.leave(member.text === '' ? entity : sequence(entity, member.text));
  const result = hasResultType(entity) ? type(p) : '';
  return p.leave(node('encoding', entity, node('function', result, parameters(p), member.text)));
}

export function name(p: GnuParser, member: MemberQualifiers = { text: '' }): Node {
  if (p.accept('N')) {
    member.text = withReferenceQualifier(p, qualifiers(p));
    return p.closed(prefix(p, true));
  }
  if (p.accept('Z')) return localName(p, member);
  const isSubstitution = p.sees('S') && !p.sees('St');
  let entity: Node;
  if (isSubstitution) entity = substitution(p);
  else entity = p.accept('St') ? node('member', 'std', unqualifiedName(p)) : unqualifiedName(p);
  if (!p.sees('I')) return entity;
  return node('template', isSubstitution ? entity : p.remember(entity), templateArguments(p));
}

/** Reads scopes up to an `E`. */
export function prefix(p: GnuParser, areSubstitutable: boolean): Node {
  let scope: Node | undefined;
  while (!p.sees('E')) {
    if (p.accept('M')) continue;
    if (p.sees('S')) {
      scope = scope ? reject() : p.accept('St') ? 'std' : substitution(p);
      continue;
    }
    if (p.sees('I')) scope = node('template', scope ?? reject(), templateArguments(p));
    else if (p.sees('T')) scope = templateParameter(p);
    else if (p.sees('DT') || p.sees('Dt')) scope = type(p);
    else scope = scope ? node('member', scope, unqualifiedName(p)) : unqualifiedName(p);
    if (areSubstitutable && !p.sees('E')) p.remember(scope);
  }
  return scope ?? reject();
}

export function substitution(p: GnuParser): Node {
  p.expect('S');
  const id = p.match(/[\dA-Z]*_/y);
  if (id !== undefined) return p.substitutions[id === '_' ? 0 : parseInt(id, 36) + 1] ?? reject();
  const [short, structor, full = short] = ABBREVIATIONS[p.next()] ?? reject();
  p.lastName = structor;
  const spelling = p.match(/(?=C[1-5I]|D[0-5])/y) === undefined ? short : full;
  return p.sees('B') ? p.remember(withAbiTags(p, spelling)) : spelling;
}

export function unqualifiedName(p: GnuParser): Node {
  return withAbiTags(p, untaggedName(p));
}

function untaggedName(p: GnuParser): Node {
  if (/\d/.test(p.peek())) return node('simple', p.identifier());
  if (p.accept('L')) return withoutDiscriminator(p, node('simple', p.identifier()));
  if (p.accept('Ut')) return p.remember(`{unnamed type#${p.index() + 1}}`);
  if (p.accept('Ul')) return sequence('{lambda(', node('lambda', p.closed(parameters(p))), `)#${p.index() + 1}}`);
  if (p.match(/CI[1-5]/y)) type(p);
  else if (p.match(/D[0-5]/y)) return node('structor', '~', p.lastName ?? reject());
  else if (!p.match(/C[1-5]/y)) return operatorName(p);
  return node('structor', p.lastName ?? reject());
}

function operatorName(p: GnuParser): Node {
  p.accept('on');
  if (p.accept('li')) return `operator"" ${p.identifier()}`;
  if (p.match(/v\d/y)) return `operator ${p.identifier()}`;
  if (!p.accept('cv')) return `operator${operatorSymbol(p.bytes(2)).replace(/^[a-z]/, ' $&')}`;
  const outer = p.isInConversion;
  p.isInConversion = true;
  const target = type(p);
  p.isInConversion = outer;
  return node('conversion', target);
}

function withAbiTags(p: GnuParser, untagged: Node): Node {
  const { lastName } = p;
  const tags: string[] = [];
  while (p.accept('B')) tags.push(`[abi:${p.identifier()}]`);
  p.lastName = lastName;
  return tags.length === 0 ? untagged : sequence(untagged, ...tags);
}

/** The enclosing function is shown without its result type. */
function localName(p: GnuParser, member: MemberQualifiers): Node {
  let enclosing = p.closed(encoding(p));
  if (is(enclosing, 'encoding') && is(enclosing.parts[1], 'function'))
    enclosing = node('encoding', enclosing.parts[0], node('function', '', ...enclosing.parts[1].parts.slice(1)));
  if (p.accept('s')) return withoutDiscriminator(p, node('local', enclosing, 'string literal'));
  if (p.accept('d')) enclosing = sequence(enclosing, `::{default arg#${p.index() + 1}}`);
  p.enter();
  return p.leave(withoutDiscriminator(p, node('local', enclosing, name(p, member))));
}

function withoutDiscriminator(p: GnuParser, entity: Node): Node {
  p.match(/__\d\d+_|__?\d+/y);
  return entity;
}

function hasResultType(entity: Node): boolean {
  const template = innermost(entity);
  if (!is(template, 'template')) return false;
  const base = is(template.parts[0], 'member') ? template.parts[0].parts[1] : template.parts[0];
  return !is(base, 'structor') && !is(base, 'conversion');
}
