import { reject } from '../limits';
import { builtinType, extendedBuiltinType } from './builtin-types';
import { Char, isDigit } from './char';
import { expression } from './expressions';
import { name } from './names';
import { Kind, type Node, node, NONE, parenthesized, text, word, wrap } from './node';
import type { Parser } from './parser';
import { substitution } from './substitutions';
import { closed, templateArguments, templateParameter } from './templates';
import { workspace } from './workspace';

/** By a mask of 1 for const, 2 for volatile and 4 for restrict. */
const QUALIFIERS = ['', ' restrict'].flatMap((restrict) =>
  ['', ' const', ' volatile', ' const volatile'].map((cv) => (cv + restrict === '' ? NONE : word(cv + restrict))),
);
const ELABORATIONS = new Map<Char, string>([
  [Char.s, 'struct '],
  [Char.u, 'union '],
  [Char.e, 'enum '],
]);
const PROTOCOL_PREFIX = 'objcproto';

export function type(p: Parser): Node {
  const builtin = builtinType(p);
  if (builtin !== NONE) return builtin;
  p.enter();
  const next = p.peek();
  if (next === Char.S && p.peekAt(1) !== Char.t) return p.leave(substitutedType(p));
  const extended = next === Char.D ? extendedBuiltinType(p) : NONE;
  return p.leave(extended === NONE ? p.remember(compoundType(p)) : extended);
}

export function cvQualifiers(p: Parser): Node {
  return QUALIFIERS[(p.take(Char.r) ? 4 : 0) | (p.take(Char.V) ? 2 : 0) | (p.take(Char.K) ? 1 : 0)];
}

export function decltype(p: Parser): Node {
  if (!p.accept('Dt') && !p.accept('DT')) reject();
  return text`decltype${parenthesized(closed(p, expression(p)))}`;
}

export function functionOf(result: Node, parameters: Node, suffix: Node): Node {
  return node(Kind.Function, result, node(Kind.List, parameters, suffix));
}

/** Declares `declared` as a `declaredType`. */
export function aroundName(declaredType: Node, declared: Node): Node {
  return node(Kind.Declaration, declaredType, declared);
}

function substitutedType(p: Parser): Node {
  const start = p.at;
  const earlier = substitution(p);
  if (earlier.kind === Kind.Module) {
    p.at = start;
    return p.remember(name(p));
  }
  if (p.peek() !== Char.I || !p.typeTakesArguments) return earlier;
  return p.remember(node(Kind.Template, earlier, templateArguments(p, false)));
}

/** Any type that is a candidate for substitution. */
function compoundType(p: Parser): Node {
  let kind: Kind;
  switch (p.peek()) {
    case Char.P:
      kind = Kind.Pointer;
      break;
    case Char.R:
      kind = Kind.LvalueReference;
      break;
    case Char.O:
      kind = Kind.RvalueReference;
      break;
    case Char.r:
    case Char.V:
    case Char.K:
      return qualifiedType(p);
    case Char.T:
      return parameterOrElaboratedType(p);
    case Char.F:
      return functionType(p, NONE);
    case Char.A:
    case Char.C:
    case Char.D:
    case Char.G:
    case Char.M:
    case Char.U:
    case Char.u:
      return uncommonType(p);
    default:
      return name(p);
  }
  p.at++;
  return wrap(kind, type(p));
}

function uncommonType(p: Parser): Node {
  if (p.accept('Dp')) return wrap(Kind.Expansion, type(p));
  if (p.take(Char.A)) return arrayType(p);
  if (p.take(Char.M)) {
    const owner = type(p);
    return node(Kind.MemberPointer, type(p), owner);
  }
  if (p.take(Char.C)) return text`${type(p)} complex`;
  if (p.take(Char.G)) return text`${type(p)} imaginary`;
  if (p.take(Char.U)) return vendorQualifiedType(p);
  if (p.take(Char.u)) {
    const vendorName = p.identifier();
    return p.take(Char.I) ? text`${vendorName}(${closed(p, type(p))})` : vendorName;
  }
  if (seesFunctionType(p)) return functionType(p, NONE);
  if (p.accept('Dv')) return vectorType(p);
  if (p.accept('DB')) return bitInteger(p);
  if (p.accept('DU')) return text`unsigned ${bitInteger(p)}`;
  return decltype(p);
}

function qualifiedType(p: Parser): Node {
  const qualifiers = cvQualifiers(p);
  if (seesFunctionType(p)) return functionType(p, qualifiers);
  return node(Kind.Qualified, type(p), qualifiers);
}

/** All the qualifiers of a type together make one substitution. */
function vendorQualifiedType(p: Parser): Node {
  p.enter();
  const qualifier = p.identifier();
  const isProtocol = workspace.toString('latin1', qualifier.start, qualifier.end).startsWith(PROTOCOL_PREFIX);
  let suffix = qualifier;
  if (isProtocol) {
    p.at = qualifier.start + PROTOCOL_PREFIX.length;
    suffix = p.identifier();
    p.at = suffix.end <= qualifier.end ? qualifier.end : reject();
  } else if (p.peek() === Char.I) {
    suffix = node(Kind.Template, qualifier, templateArguments(p, false));
  }
  let base: Node;
  if (p.take(Char.U)) {
    base = vendorQualifiedType(p);
  } else {
    const qualifiers = cvQualifiers(p);
    base = qualifiers === NONE ? type(p) : node(Kind.Qualified, type(p), qualifiers);
  }
  return p.leave(isProtocol ? node(Kind.Protocol, base, suffix) : text`${base} ${suffix}`);
}

function parameterOrElaboratedType(p: Parser): Node {
  const keyword = p.peekAt(1) >= Char.a ? ELABORATIONS.get(p.peekAt(1)) : undefined;
  if (keyword) {
    p.at += 2;
    return text`${word(keyword)}${name(p)}`;
  }
  const parameter = templateParameter(p);
  if (p.peek() !== Char.I || !p.typeTakesArguments) return parameter;
  return node(Kind.Template, p.remember(parameter), templateArguments(p, false));
}

function seesFunctionType(p: Parser): boolean {
  if (p.peek() !== Char.D) return p.peek() === Char.F;
  const next = p.peekAt(1);
  return next === Char.o || next === Char.O || next === Char.w || next === Char.x;
}

function functionType(p: Parser, qualifiers: Node): Node {
  const exceptions = p.peek() === Char.D ? exceptionSpecification(p) : NONE;
  // Neither transaction safety nor C linkage is shown.
  p.accept('Dx');
  p.expect(Char.F);
  p.take(Char.Y);
  const result = type(p);
  const head = wrap(Kind.List, NONE);
  let suffix = qualifiers;
  for (let last = head; !p.take(Char.E);) {
    if (p.peekAt(1) === Char.E && p.take(Char.R)) suffix = text`${suffix} &`;
    else if (p.peekAt(1) === Char.E && p.take(Char.O)) suffix = text`${suffix} &&`;
    else if (!p.take(Char.v)) last = last.second = wrap(Kind.List, type(p));
  }
  return functionOf(result, head.second, exceptions === NONE ? suffix : text`${suffix} ${exceptions}`);
}

function exceptionSpecification(p: Parser): Node {
  if (p.accept('Do')) return word('noexcept');
  if (p.accept('DO')) return text`noexcept${parenthesized(closed(p, expression(p)))}`;
  return p.accept('Dw') ? text`throw${parenthesized(p.listUntil(Char.E, type))}` : NONE;
}

function arrayType(p: Parser): Node {
  const bound = dimension(p);
  return node(Kind.Array, type(p), bound);
}

function vectorType(p: Parser): Node {
  const length = dimension(p);
  return p.take(Char.p) ? text`pixel vector[${length}]` : text`${type(p)} vector[${length}]`;
}

function bitInteger(p: Parser): Node {
  return text`_BitInt${parenthesized(dimension(p))}`;
}

/** A number, an expression or nothing, and then an underscore. */
function dimension(p: Parser): Node {
  const result = isDigit(p.peek()) || p.peek() === Char.Underscore ? p.digits() : expression(p);
  p.expect(Char.Underscore);
  return result;
}
