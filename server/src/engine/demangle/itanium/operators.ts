import { type Node, word } from './node';
import type { ItaniumParser } from './parser';

/** From the tightest to the loosest. */
export const enum Precedence {
  Primary,
  Postfix,
  Unary,
  Cast,
  MemberPointer,
  Multiplicative,
  Additive,
  Shift,
  ThreeWay,
  Relational,
  Equality,
  BitAnd,
  BitXor,
  BitOr,
  And,
  Or,
  Conditional,
  Assignment,
  Comma,
}

export type OperatorForm =
  | 'prefix'
  | 'await'
  | 'increment'
  | 'binary'
  | 'member'
  | 'subscript'
  | 'call'
  | 'conditional'
  | 'new'
  | 'delete'
  | 'cast'
  | 'of type'
  | 'of expression';

export interface Operator {
  readonly symbol: string;
  readonly form: OperatorForm;
  readonly precedence: Precedence;
  /** The name `operator...`, or undefined if the operator cannot be overloaded. */
  readonly functionName: Node | undefined;
}

const OPERATORS = new Map<number, Operator>();
const NOT_OVERLOADABLE = /^(\.|sizeof|alignof|typeid|\w+_cast)/;

define('member', Precedence.Postfix, { dt: '.', pt: '->' });
define('subscript', Precedence.Postfix, { ix: '[]' });
define('call', Precedence.Postfix, { cl: '()', cp: '()' });
define('increment', Precedence.Postfix, { pp: '++', mm: '--' });
define('cast', Precedence.Postfix, { cc: 'const_cast', dc: 'dynamic_cast', rc: 'reinterpret_cast', sc: 'static_cast' });
define('of type', Precedence.Postfix, { ti: 'typeid' });
define('of expression', Precedence.Postfix, { te: 'typeid' });
define('of type', Precedence.Unary, { st: 'sizeof', at: 'alignof' });
define('of expression', Precedence.Unary, { sz: 'sizeof', az: 'alignof' });
define('prefix', Precedence.Unary, { ps: '+', ng: '-', ad: '&', de: '*', co: '~', nt: '!' });
define('await', Precedence.Unary, { aw: 'co_await' });
define('new', Precedence.Unary, { nw: 'new', na: 'new[]' });
define('delete', Precedence.Unary, { dl: 'delete', da: 'delete[]' });
define('member', Precedence.MemberPointer, { ds: '.*', pm: '->*' });
define('binary', Precedence.Multiplicative, { ml: '*', rm: '%' });
// LLVM parenthesizes a division as if it were an assignment.
define('binary', Precedence.Assignment, { dv: '/' });
define('binary', Precedence.Additive, { pl: '+', mi: '-' });
define('binary', Precedence.Shift, { ls: '<<', rs: '>>' });
define('binary', Precedence.ThreeWay, { ss: '<=>' });
define('binary', Precedence.Relational, { lt: '<', gt: '>', le: '<=', ge: '>=' });
define('binary', Precedence.Equality, { eq: '==', ne: '!=' });
define('binary', Precedence.BitAnd, { an: '&' });
define('binary', Precedence.BitXor, { eo: '^' });
define('binary', Precedence.BitOr, { or: '|' });
define('binary', Precedence.And, { aa: '&&' });
define('binary', Precedence.Or, { oo: '||' });
define('conditional', Precedence.Conditional, { qu: '?' });
define('binary', Precedence.Assignment, { aS: '=', pL: '+=', mI: '-=', mL: '*=', dV: '/=', rM: '%=' });
define('binary', Precedence.Assignment, { aN: '&=', oR: '|=', eO: '^=', lS: '<<=', rS: '>>=' });
define('binary', Precedence.Comma, { cm: ',' });

/** Returns the operator that the next two characters name, without consuming them. */
export function operatorOf(p: ItaniumParser): Operator | undefined {
  return OPERATORS.get((p.peek() << 8) | p.peekAt(1));
}

function define(form: OperatorForm, precedence: Precedence, symbols: Record<string, string>): void {
  for (const [code, symbol] of Object.entries(symbols)) {
    const spelling = `operator${/^\w/.test(symbol) ? ' ' : ''}${symbol}`;
    const functionName = NOT_OVERLOADABLE.test(symbol) ? undefined : word(spelling);
    OPERATORS.set((code.charCodeAt(0) << 8) | code.charCodeAt(1), { symbol, form, precedence, functionName });
  }
}
