import { reject } from '../rejection';
import { typeName, unqualifiedTypeName } from './names';
import type { MsvcParser } from './parser';
import { type FunctionType, type NamedType, qualified, Qualifier, type Printable, type MsvcType } from './tree';

const PRIMITIVES: Readonly<Record<string, string>> = {
  X: 'void',
  D: 'char',
  C: 'signed char',
  E: 'unsigned char',
  F: 'short',
  G: 'unsigned short',
  H: 'int',
  I: 'unsigned int',
  J: 'long',
  K: 'unsigned long',
  M: 'float',
  N: 'double',
  O: 'long double',
  _N: 'bool',
  _J: '__int64',
  _K: 'unsigned __int64',
  _W: 'wchar_t',
  _Q: 'char8_t',
  _S: 'char16_t',
  _U: 'char32_t',
  _P: 'auto',
  _T: 'decltype(auto)',
  $$T: 'std::nullptr_t',
};
const TAGS: Readonly<Record<string, string>> = { T: 'union ', U: 'struct ', V: 'class ', W4: 'enum ' };
const CONVENTIONS: Readonly<Record<string, string>> = {
  A: '__cdecl',
  B: '__cdecl',
  C: '__pascal',
  D: '__pascal',
  E: '__thiscall',
  F: '__thiscall',
  G: '__stdcall',
  H: '__stdcall',
  I: '__fastcall',
  J: '__fastcall',
  M: '__clrcall',
  N: '__clrcall',
  O: '__eabi',
  P: '__eabi',
  Q: '__vectorcall',
  S: '__attribute__((__swiftcall__)) ',
  W: '__attribute__((__swiftasynccall__)) ',
};
const TYPE_CODE = /\$\$(A8@@|A6|[QT])|W4|_?[A-Z]|\?/y;
/** In each of these strings, a letter's index is its `Qualifier` mask. */
const PLAIN_QUALIFIERS = 'ABCD';
const MEMBER_QUALIFIERS = 'QRST';
const POINTER_CODES = 'PQRS';

export function type(p: MsvcParser): MsvcType {
  p.enter();
  return p.leave(typeAfter(p, p.match(TYPE_CODE) ?? reject()));
}

/** Parses a letter for the qualifiers, and then a type. */
export function qualifiedType(p: MsvcParser): MsvcType {
  const qualifiers = cvQualifiers(p);
  const base = type(p);
  base.qualifiers |= qualifiers;
  return base;
}

export function resultType(p: MsvcParser): MsvcType {
  return p.accept('?') ? qualifiedType(p) : type(p);
}

export function cvQualifiers(p: MsvcParser): Qualifier {
  const letter = p.next();
  const place = Math.max(PLAIN_QUALIFIERS.indexOf(letter), MEMBER_QUALIFIERS.indexOf(letter));
  return place < 0 ? reject() : place;
}

/** `E` marks a 64-bit pointer, which is not shown. */
export function pointerQualifiers(p: MsvcParser): Qualifier {
  p.accept('E');
  return (p.accept('I') ? Qualifier.Restrict : 0) | (p.accept('F') ? Qualifier.Unaligned : 0);
}

export function callingConvention(p: MsvcParser): string {
  return CONVENTIONS[p.next()] ?? '';
}

export function functionType(p: MsvcParser, hasThis: boolean): FunctionType {
  let qualifiers = Qualifier.None;
  let reference = '';
  if (hasThis) {
    qualifiers = pointerQualifiers(p);
    reference = p.accept('G') ? ' &' : p.accept('H') ? ' &&' : '';
    qualifiers |= cvQualifiers(p);
  }
  const convention = callingConvention(p);
  const result = p.accept('@') ? undefined : resultType(p);
  const parameters = parameterList(p);
  const exceptions = p.accept('_E') ? ' noexcept' : p.accept('Z') ? '' : reject();
  return { kind: 'function', convention, result, parameters, qualifiers, suffix: exceptions + reference };
}

function typeAfter(p: MsvcParser, code: string): MsvcType {
  if (code in PRIMITIVES) return named(PRIMITIVES[code]);
  if (code in TAGS) return named([TAGS[code], qualified(typeName(p))]);
  if (POINTER_CODES.includes(code)) return pointer(p, '*', POINTER_CODES.indexOf(code));
  if (code === 'A' || code === '$$Q') return pointer(p, code === 'A' ? '&' : '&&', Qualifier.None);
  if (code === 'Y') return array(p);
  if (code.startsWith('$$A')) return functionType(p, code !== '$$A6');
  if (code !== '?') reject();
  const placeholder = unqualifiedTypeName(p);
  p.expect('@');
  return { kind: 'placeholder', name: placeholder, qualifiers: Qualifier.None };
}

function named(name: Printable): NamedType {
  return { kind: 'named', name, qualifiers: Qualifier.None };
}

function pointer(p: MsvcParser, sigil: string, qualifiers: Qualifier): MsvcType {
  const common = { kind: 'pointer', sigil, qualifiers, authentication: '' } as const;
  if (p.accept('6')) return { ...common, target: functionType(p, false) };
  if (sigil === '*' && p.accept('8')) return { ...common, owner: typeName(p), target: functionType(p, true) };
  qualifiers |= pointerQualifiers(p);
  const authentication = p.accept('__ptrauth') ? `__ptrauth(${p.unsigned()}, ${p.unsigned()}, ${p.unsigned()})` : '';
  const isMember = sigil === '*' && MEMBER_QUALIFIERS.includes(p.peek());
  const targetQualifiers = cvQualifiers(p);
  const owner = isMember ? typeName(p) : undefined;
  const target = type(p);
  target.qualifiers = targetQualifiers | (isMember ? Qualifier.None : target.qualifiers);
  return { ...common, qualifiers, authentication, owner, target };
}

function array(p: MsvcParser): MsvcType {
  let bounds = '';
  for (let rank = p.unsigned() || reject(); rank > 0; rank--) bounds += `[${p.unsigned() || ''}]`;
  const qualifiers = p.accept('$$C') ? cvQualifiers(p) : Qualifier.None;
  return { kind: 'array', bounds, qualifiers, element: type(p) };
}

function parameterList(p: MsvcParser): Printable[] {
  if (p.accept('X')) return ['void'];
  const parameters: Printable[] = [];
  while (!p.accept('@')) {
    if (p.accept('Z')) return [...parameters, '...'];
    const start = p.at;
    const parameter = p.backReference(p.parameterTypes) ?? type(p);
    // A reference to a type of one letter would save nothing.
    if (p.at - start > 1) p.rememberParameter(parameter);
    parameters.push(parameter);
  }
  return parameters;
}
