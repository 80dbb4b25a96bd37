import { reject } from '../rejection';
import { BUILTIN_TYPES, extendedBuiltinType } from './builtin-types';
import { Char, isDigit } from './char';
import { expression } from './expressions';
import { name } from './names';
import { Kind, type Node, node, NONE, parenthesized, text, word, wrap } from './node';
import type { ItaniumParser } from './parser';
import { substitution } from './substitutions';
import { closed, templateArguments, templateParameter } from './templates';
import { arena, arenaBuffer } from './arena';

/** Indexed by a mask of 1 for const, 2 for volatile and 4 for restrict. */
const QUALIFIERS = ['', ' restrict'].flatMap((restrict) =>
  ['', ' const', ' volatile', ' const volatile'].map((cv) => (cv + restrict === '' ? NONE : word(cv + restrict))),
);
const ELABORATIONS = new Map<Char, string>([
  [Char.s, 'struct '],
  [Char.u, 'union '],
  [Char.e, 'enum '],
]);
const PROTOCOL_PREFIX = 'objcproto';

/** `<type>`. The common kinds are in this one function, so that V8 compiles it once and inlines it nowhere. */
export function type(p: ItaniumParser): Node {
  const first: Char = arena[p.at];
  const second: Char = arena[p.at + 1];
  let result = BUILTIN_TYPES[first];
  if (result !== NONE) {
    p.at++;
    return result;
  }
  p.enter();
  switch (first) {
    case Char.P:
    case Char.R:
    case Char.O:
      p.at++;
      result = node(
        first === Char.P ? Kind.Pointer : first === Char.R ? Kind.LvalueReference : Kind.RvalueReference,
        type(p),
        NONE,
      );
      break;
    case Char.r:
    case Char.V:
    case Char.K: {
      const qualifiers = cvQualifiers(p);
      result = seesFunctionType(p) ? functionType(p, qualifiers) : node(Kind.Qualified, type(p), qualifiers);
      break;
    }
    case Char.S: {
      const start = p.at;
      if (second !== Char.t) result = substitution(p);
      if (second === Char.t || result.kind === Kind.Module) {
        p.at = start;
        result = name(p);
      } else if (arena[p.at] === Char.I && p.typeTakesArguments) {
        result = node(Kind.Template, result, templateArguments(p, false));
      } else {
        return p.leave(result);
      }
      break;
    }
    case Char.T:
      result = second >= Char.a ? uncommonType(p) : templateParameter(p);
      if (second < Char.a && arena[p.at] === Char.I && p.typeTakesArguments) {
        result = node(Kind.Template, p.addSubstitution(result), templateArguments(p, false));
      }
      break;
    case Char.F:
      result = functionType(p, NONE);
      break;
    case Char.D:
      if (second === Char.p) {
        p.at += 2;
        result = node(Kind.PackExpansion, type(p), NONE);
        break;
      }
      result = extendedBuiltinType(p);
      if (result !== NONE) return p.leave(result);
      result = uncommonType(p);
      break;
    case Char.A:
    case Char.C:
    case Char.G:
    case Char.M:
    case Char.U:
    case Char.u:
      result = uncommonType(p);
      break;
    default:
      result = name(p);
  }
  return p.leave(p.addSubstitution(result));
}

export function cvQualifiers(p: ItaniumParser): Node {
  return QUALIFIERS[(p.take(Char.r) ? 4 : 0) | (p.take(Char.V) ? 2 : 0) | (p.take(Char.K) ? 1 : 0)];
}

export function decltype(p: ItaniumParser): Node {
  if (!p.accept('Dt') && !p.accept('DT')) reject();
  return text`decltype${parenthesized(closed(p, expression(p)))}`;
}

export function functionOf(result: Node, parameters: Node, suffix: Node): Node {
  return node(Kind.Function, result, node(Kind.List, parameters, suffix));
}

function uncommonType(p: ItaniumParser): Node {
  if (p.take(Char.T)) return elaboratedType(p);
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

/** All the qualifiers of a type together make one substitution. */
function vendorQualifiedType(p: ItaniumParser): Node {
  p.enter();
  const qualifier = p.identifier();
  const isProtocol = arenaBuffer.toString('latin1', qualifier.start, qualifier.end).startsWith(PROTOCOL_PREFIX);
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

function elaboratedType(p: ItaniumParser): Node {
  const keyword = ELABORATIONS.get(p.peek()) ?? reject();
  p.at++;
  return text`${word(keyword)}${name(p)}`;
}

function seesFunctionType(p: ItaniumParser): boolean {
  if (p.peek() !== Char.D) return p.peek() === Char.F;
  const next = p.peekAt(1);
  return next === Char.o || next === Char.O || next === Char.w || next === Char.x;
}

function functionType(p: ItaniumParser, qualifiers: Node): Node {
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

function exceptionSpecification(p: ItaniumParser): Node {
  if (p.accept('Do')) return word('noexcept');
  if (p.accept('DO')) return text`noexcept${parenthesized(closed(p, expression(p)))}`;
  return p.accept('Dw') ? text`throw${parenthesized(p.listUntil(Char.E, type))}` : NONE;
}

function arrayType(p: ItaniumParser): Node {
  const bound = dimension(p);
  return node(Kind.Array, type(p), bound);
}

function vectorType(p: ItaniumParser): Node {
  const length = dimension(p);
  return p.take(Char.p) ? text`pixel vector[${length}]` : text`${type(p)} vector[${length}]`;
}

function bitInteger(p: ItaniumParser): Node {
  return text`_BitInt${parenthesized(dimension(p))}`;
}

/** Parses an array or vector dimension: a number, an expression or nothing, and then an underscore. */
function dimension(p: ItaniumParser): Node {
  const result = isDigit(p.peek()) || p.peek() === Char.Underscore ? p.digits() : expression(p);
  p.expect(Char.Underscore);
  return result;
}
