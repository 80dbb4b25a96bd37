import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { literal, signedNumber } from './literals';
import { name, ordinal, sourceName } from './names';
import { chain, hasText, Kind, type Node, node, NONE, parenthesized, text, word, wrap } from './node';
import { type Operator, operatorOf, Precedence } from './operators';
import type { ItaniumParser } from './parser';
import { closed, templateArgument, templateParameter } from './templates';
import { cvQualifiers, type } from './types';
import { unresolvedName } from './unresolved-names';

export function expression(p: ItaniumParser): Node {
  p.enter();
  const scope = p.accept('gs') ? word('::') : NONE;
  const operator = operatorOf(p);
  if (!operator) return p.leave(otherExpression(p, scope));
  p.at += 2;
  return p.leave(ranked(operator.precedence, operation(p, operator, scope)));
}

/** Parses an expression in a comma-separated list, where a comma operator needs parentheses. */
export function listElement(p: ItaniumParser): Node {
  return operand(expression(p), Precedence.Assignment);
}

/** Parenthesizes `inner` if it binds less tightly than `loosest`. */
function operand(inner: Node, loosest: Precedence): Node {
  const isRanked = inner.kind === Kind.Sequence || inner.kind === Kind.Greater;
  return isRanked && inner.value > loosest ? parenthesized(inner) : inner;
}

function ranked(precedence: Precedence, result: Node): Node {
  result.value = precedence;
  return result;
}

function operation(p: ItaniumParser, operator: Operator, scope: Node): Node {
  const { precedence } = operator;
  const symbol = word(operator.symbol);
  const next = (loosest: Precedence): Node => operand(expression(p), loosest);
  switch (operator.form) {
    case 'binary':
      return binary(p, operator);
    case 'prefix':
      return text`${symbol}${next(precedence - 1)}`;
    case 'await':
      return p.options.lenient ? text`${symbol} ${next(precedence)}` : reject();
    case 'increment':
      return p.take(Char.Underscore) ? text`${symbol}${next(precedence - 1)}` : text`${next(precedence)}${symbol}`;
    case 'member':
      return text`${next(precedence)}${symbol}${next(precedence - 1)}`;
    case 'subscript':
      return text`${next(precedence - 1)}[${wrap(Kind.Bracketed, expression(p))}]`;
    case 'call': {
      // `cp` is a call whose parentheses turn argument-dependent lookup off.
      const callee = p.peekAt(-1) === Char.p ? parenthesized(expression(p)) : expression(p);
      return text`${callee}${argumentList(p)}`;
    }
    case 'conditional':
      return text`${next(Precedence.Or)} ? ${expression(p)} : ${next(Precedence.Assignment)}`;
    case 'new':
      return text`${scope}${symbol}${allocation(p)}`;
    case 'delete':
      return text`${scope}${symbol} ${expression(p)}`;
    case 'cast':
      return text`${node(Kind.Template, symbol, wrap(Kind.List, wrap(Kind.LeftPart, type(p))))}${parenthesized(expression(p))}`;
    case 'of type':
      return text`${symbol} ${parenthesized(type(p))}`;
    case 'of expression':
      return text`${symbol} ${parenthesized(expression(p))}`;
  }
}

function binary(p: ItaniumParser, { symbol, precedence }: Operator): Node {
  const assigns = precedence === Precedence.Assignment;
  const left = operand(expression(p), assigns ? Precedence.And : precedence);
  const right = operand(expression(p), assigns ? precedence : precedence - 1);
  if (symbol === ',') return text`${left}, ${right}`;
  const result = text`${left} ${word(symbol)} ${right}`;
  return symbol === '>' || symbol === '>>' ? wrap(Kind.Greater, result) : result;
}

function argumentList(p: ItaniumParser): Node {
  return parenthesized(p.listUntil(Char.E, listElement));
}

function allocation(p: ItaniumParser): Node {
  const optional = (list: Node): Node => (list === NONE ? NONE : parenthesized(list));
  const placement = p.listUntil(Char.Underscore, listElement);
  const allocated = type(p);
  const initializers = p.accept('pi') ? p.listUntil(Char.E, listElement) : closed(p, NONE);
  return text`${optional(placement)} ${allocated}${optional(initializers)}`;
}

function otherExpression(p: ItaniumParser, scope: Node): Node {
  switch (p.peek()) {
    case Char.L:
      return literal(p);
    case Char.T:
      return templateParameter(p);
    case Char.f:
      return p.sees('fp') || (p.sees('fL') && isDigit(p.peekAt(2))) ? functionParameter(p) : fold(p);
    case Char.u:
      return vendorExpression(p);
  }
  const code = p.pair();
  p.at += 2;
  switch (code) {
    case 'cv':
      return ranked(Precedence.Cast, conversion(p));
    case 'il':
      return text`{${p.listUntil(Char.E, initializer)}}`;
    case 'tl':
      return text`${type(p)}{${p.listUntil(Char.E, initializer)}}`;
    case 'mc':
      return ranked(Precedence.Unary, memberPointerConversion(p));
    case 'nx':
      return ranked(Precedence.Unary, text`noexcept ${parenthesized(expression(p))}`);
    case 'rq':
      return text`requires ${requirements(p)}`;
    case 'rQ':
      return text`requires ${parenthesized(p.listUntil(Char.Underscore, type))} ${requirements(p)}`;
    case 'so':
      return subobject(p);
    case 'sp':
      return wrap(Kind.PackExpansion, expression(p));
    case 'sZ':
      if (p.peek() !== Char.T) return text`sizeof... ${parenthesized(functionParameter(p))}`;
      return text`sizeof...${parenthesized(wrap(Kind.PackExpansion, templateParameter(p)))}`;
    case 'sP':
      return text`sizeof... ${parenthesized(p.listUntil(Char.E, templateArgument))}`;
    case 'tr':
      return word('throw');
    case 'tw':
      return text`throw ${expression(p)}`;
    default:
      p.at -= 2;
      return unresolvedName(p, scope);
  }
}

function conversion(p: ItaniumParser): Node {
  const outer = p.typeTakesArguments;
  p.typeTakesArguments = false;
  const target = parenthesized(type(p));
  p.typeTakesArguments = outer;
  return text`${target}${p.take(Char.Underscore) ? argumentList(p) : parenthesized(listElement(p))}`;
}

function functionParameter(p: ItaniumParser): Node {
  if (p.accept('fpT')) return word('this');
  if (p.accept('fL')) {
    p.number();
    p.expect(Char.p);
  } else if (!p.accept('fp')) reject();
  cvQualifiers(p);
  return text`fp${ordinal(p)}`;
}

function fold(p: ItaniumParser): Node {
  const direction = p.pair();
  p.at += 2;
  const operator = operatorOf(p);
  if (operator?.form !== 'binary' && operator?.precedence !== Precedence.MemberPointer) reject();
  p.at += 2;
  const symbol = word(operator.symbol);
  const pack = (): Node => parenthesized(wrap(Kind.PackExpansion, expression(p)));
  const initial = (): Node => operand(expression(p), Precedence.Cast);
  if (direction === 'fl') return parenthesized(text`... ${symbol} ${pack()}`);
  if (direction === 'fr') return parenthesized(text`${pack()} ${symbol} ...`);
  if (direction === 'fL') return parenthesized(text`${initial()} ${symbol} ... ${symbol} ${pack()}`);
  if (direction === 'fR') return parenthesized(text`${pack()} ${symbol} ... ${symbol} ${initial()}`);
  return reject();
}

/** `<braced-expression>`. */
function initializer(p: ItaniumParser): Node {
  const designators: Node[] = [];
  for (;;) {
    if (p.accept('di')) designators.push(text`.${sourceName(p)}`);
    else if (p.accept('dx')) designators.push(text`[${expression(p)}]`);
    else if (p.accept('dX')) designators.push(text`[${expression(p)} ... ${expression(p)}]`);
    else if (designators.length === 0) return listElement(p);
    else return text`${chain(Kind.Sequence, designators)} = ${expression(p)}`;
  }
}

function memberPointerConversion(p: ItaniumParser): Node {
  const result = text`${parenthesized(type(p))}${parenthesized(expression(p))}`;
  signedNumber(p);
  return closed(p, result);
}

function subobject(p: ItaniumParser): Node {
  const subobjectType = type(p);
  const object = expression(p);
  const offset = signedNumber(p);
  // Neither the choices among union members nor the past-the-end mark is shown.
  while (p.take(Char.Underscore)) p.digits();
  p.take(Char.p);
  return closed(p, text`${object}.<${subobjectType} at offset ${offset === NONE ? word('0') : offset}>`);
}

function requirements(p: ItaniumParser): Node {
  const items: Node[] = [];
  do items.push(text` ${requirement(p)};`);
  while (!p.take(Char.E));
  return wrap(Kind.Bracketed, text`{${chain(Kind.Sequence, items)} }`);
}

function requirement(p: ItaniumParser): Node {
  if (p.take(Char.T)) return text`typename ${type(p)}`;
  if (p.take(Char.Q)) return text`requires ${expression(p)}`;
  p.expect(Char.X);
  const required = expression(p);
  const noexcept = p.take(Char.N) ? word(' noexcept') : NONE;
  const result = p.take(Char.R) ? text` -> ${name(p)}` : NONE;
  return noexcept === NONE && result === NONE ? required : text`{${required}}${noexcept}${result}`;
}

function vendorExpression(p: ItaniumParser): Node {
  p.at++;
  const callee = sourceName(p);
  const isUuid = hasText(callee, '__uuidof');
  let operands: Node;
  if (isUuid && p.take(Char.t)) operands = type(p);
  else if (isUuid && p.take(Char.z)) operands = expression(p);
  else operands = p.listUntil(Char.E, templateArgument);
  return ranked(Precedence.Postfix, text`${callee}${parenthesized(operands)}`);
}
