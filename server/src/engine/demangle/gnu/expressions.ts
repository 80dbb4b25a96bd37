// Expressions and literals. GNU parenthesizes every operand that is not a name, and puts no spaces around operators.
import { reject } from '../rejection';
import { encoding, prefix, unqualifiedName } from './names';
import type { GnuParser } from './parser';
import { is, type Node, node, sequence } from './tree';
import { templateArgument, templateArguments, templateParameter, type } from './types';

const PREFIX = tableOf(
  'ps + ng - ad & de * co ~ nt ! aw co_await dl delete da delete[] sz sizeof az alignof at alignof tw throw',
);
const BINARY = tableOf(
  'pl + mi - ml * dv / rm % an & or | eo ^ aS = pL += mI -= mL *= dV /= rM %= aN &= oR |= eO ^= ls << rs >> lS <<= ' +
    'rS >>= eq == ne != lt < gt > le <= ge >= ss <=> aa && oo || cm , pm ->* ds .*',
);
const OTHERS = tableOf('nw new na new[] pp ++ mm -- pt -> dt . cl () ix [] qu ?');
const CASTS = tableOf('sc static_cast dc dynamic_cast cc const_cast rc reinterpret_cast');
const INTEGER_SUFFIXES = new Map(Object.entries({ i: '', j: 'u', l: 'l', m: 'ul', x: 'll', y: 'ull' }));

export function operatorSymbol(code: string): string {
  return BINARY.get(code) ?? PREFIX.get(code) ?? OTHERS.get(code) ?? reject();
}

export function expression(p: GnuParser): Node {
  p.enter();
  const outer = p.isInConversion;
  p.isInConversion = false;
  const result = primary(p) ?? operation(p, p.bytes(2));
  p.isInConversion = outer;
  return p.leave(result);
}

/** `<expr-primary>`, from `L` to `E`. */
export function literal(p: GnuParser): Node {
  p.expect('L');
  if (p.match(/_?Z/y)) return p.closed(encoding(p));
  if (p.accept('DnE')) return 'decltype(nullptr)';
  const letter = p.peek();
  const valueType = type(p);
  const sign = p.accept('n') ? '-' : '';
  const value = p.match(/[^E]+/y) ?? reject();
  p.expect('E');
  if (INTEGER_SUFFIXES.has(letter)) return sign + value + INTEGER_SUFFIXES.get(letter);
  if (letter === 'b' && /^[01]$/.test(sign + value)) return value === '1' ? 'true' : 'false';
  return sequence('(', valueType, ')', sign, 'fdeg'.includes(letter) ? `[${value}]` : value);
}

function primary(p: GnuParser): Node | undefined {
  if (p.sees('L')) return literal(p);
  if (p.sees('T')) return templateParameter(p);
  if (p.accept('sr')) return scopedName(p);
  if (p.accept('sp')) return node('expansion', expression(p));
  if (p.accept('fpT')) return node('simple', 'this');
  if (p.accept('fp')) return node('simple', `{parm#${p.index() + 1}}`);
  if (/\d/.test(p.peek()) || p.sees('on')) return withArguments(p, unqualifiedName(p));
  const braces = p.match(/[it]l/y);
  return braces && node('simple', braces === 'tl' ? type(p) : '', '{', p.listUntil('E', expression), '}');
}

function operation(p: GnuParser, code: string): Node {
  const next = (): Node => node('operand', expression(p));
  const list = (end = 'E'): Node => sequence('(', p.listUntil(end, expression), ')');
  if (code === 'gt') return sequence('(', next(), '>', next(), ')');
  if (BINARY.has(code)) return sequence(next(), operatorSymbol(code), next());
  if (CASTS.has(code)) return sequence(`${CASTS.get(code)}<`, type(p), '>(', expression(p), ')');
  switch (code) {
    case 'ad':
      return sequence('&', node('operand', addressed(expression(p))));
    case 'pp':
    case 'mm':
      return p.accept('_') ? sequence(operatorSymbol(code), next()) : sequence(next(), operatorSymbol(code));
    case 'dt':
    case 'pt':
      return sequence(next(), operatorSymbol(code), p.sees('gs') || p.sees('sr') ? next() : memberName(p));
    case 'cl': {
      const callee = expression(p);
      return sequence(node('operand', is(callee, 'encoding') ? callee.parts[0] : callee), list());
    }
    case 'ix':
      return sequence(next(), '[', expression(p), ']');
    case 'qu':
      return sequence(next(), '?', next(), ' : ', next());
    case 'cv':
      return sequence('(', type(p), ')', p.accept('_') ? list() : next());
    case 'st':
      return sequence('sizeof (', type(p), ')');
    case 'sZ':
      return node('pack size', node('expansion', expression(p)));
    case 'sP':
      return node('pack size', ...p.listUntil('E', templateArgument).parts);
    case 'gs':
      return sequence('::', expression(p));
    case 'tr':
      return 'throw';
    case 'nw':
    case 'na': {
      const placement = p.accept('_') ? '' : sequence(list('_'), ' ');
      return sequence('new ', placement, type(p), p.accept('E') ? '' : p.accept('pi') ? list() : next());
    }
    case 'fl':
    case 'fr':
    case 'fL':
    case 'fR': {
      const symbol = operatorSymbol(p.bytes(2));
      const left = code === 'fl' ? [] : [next(), symbol];
      return node('fold', '(', ...left, '...', ...(code === 'fr' ? [] : [symbol, next()]), ')');
    }
    default:
      return sequence((PREFIX.get(code) ?? reject()).replace(/^[a-z].*/, '$& '), next());
  }
}

/** The address of a function in a class or a namespace is shown without the parameters, unless it has qualifiers. */
function addressed(operand: Node): Node {
  if (!is(operand, 'encoding') || !is(operand.parts[0], 'member') || !is(operand.parts[1], 'function')) return operand;
  return operand.parts[1].parts[2] === '' ? operand.parts[0] : operand;
}

function scopedName(p: GnuParser): Node {
  const isAmbiguous = !p.hasOldScopes && /[\da-zCUL]/.test(p.peek());
  if (isAmbiguous) p.hasAmbiguousScope = true;
  const scope = isAmbiguous ? p.closed(prefix(p, false)) : type(p);
  return withArguments(p, node('member', scope, unqualifiedName(p)));
}

function memberName(p: GnuParser): Node {
  return node('operand', withArguments(p, unqualifiedName(p)));
}

function withArguments(p: GnuParser, name: Node): Node {
  return p.sees('I') ? node('template', name, templateArguments(p)) : name;
}

/** Reads pairs of a code and a symbol. */
function tableOf(pairs: string): Map<string, string> {
  return new Map([...pairs.matchAll(/(\S+) (\S+)/g)].map(([, code, symbol]) => [code, symbol]));
}
