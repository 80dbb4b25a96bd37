// Template arguments, uses and declarations of template parameters, constraints, and the signatures of lambdas.
import { reject } from '../rejection';
import { Char } from './char';
import { innerEncoding } from './encodings';
import { expression, listElement } from './expressions';
import { literal } from './literals';
import { name } from './names';
import { chain, Kind, type Node, node, NONE, parenthesized, range, computedText, text, word, wrap } from './node';
import type { ItaniumParser } from './parser';
import { type } from './types';

/** `<template-args>`, from `I` to `E`. With `binds`, later template parameters refer to these arguments. */
export function templateArguments(p: ItaniumParser, binds: boolean): Node {
  p.expect(Char.I);
  let bound: Node[] | undefined;
  if (binds) p.templateLevels = [(bound = [])];
  let head = NONE;
  for (let last = NONE; !p.take(Char.E);) {
    const argument = templateArgument(p);
    bound?.push(argument.kind === Kind.ArgumentPack ? packOf(argument.first) : argument);
    const cell = wrap(Kind.List, argument);
    last = head === NONE ? (head = cell) : (last.second = cell);
    // The template head's requires-clause is not shown.
    if (p.take(Char.Q)) {
      constraint(p);
      return closed(p, head);
    }
  }
  return head;
}

export function templateArgument(p: ItaniumParser): Node {
  switch (p.peek()) {
    case Char.X:
      p.at++;
      p.enter();
      return p.leave(closed(p, listElement(p)));
    case Char.I:
    case Char.J:
      // GCC's older ABI versions begin a pack with `I`.
      if (!p.take(Char.J)) p.expect(p.options.lenient ? Char.I : Char.J);
      p.enter();
      return p.leave(wrap(Kind.ArgumentPack, p.listUntil(Char.E, templateArgument)));
    case Char.L:
      p.enter();
      return p.leave(p.accept('LZ') ? closed(p, innerEncoding(p)) : literal(p));
    case Char.T:
      return seesDeclaration(p) ? declaredArgument(p) : type(p);
    default:
      return type(p);
  }
}

/** `T_`, `T0_`, or with a level, `TL0_0_`. */
export function templateParameter(p: ItaniumParser): Node {
  const start = p.at++;
  let level = 0;
  if (p.take(Char.L)) {
    level = p.number() + 1;
    p.expect(Char.Underscore);
  }
  const index = p.peek() === Char.Underscore ? 0 : p.number() + 1;
  p.expect(Char.Underscore);

  if (p.inConstraint) return range(start, p.at - 1);
  if (p.allowsForwardReferences && level === 0) {
    const reference = wrap(Kind.ForwardReference, NONE);
    reference.value = index;
    p.forwardReferences.push(reference);
    return reference;
  }
  const levels = p.templateLevels;
  if (level < levels.length && index < levels[level].length) return levels[level][index];
  // A generic lambda's `auto` parameters are template parameters without a declaration.
  if (level !== p.lambdaLevel || level > levels.length) reject();
  if (level === levels.length) levels.push([]);
  return word('auto');
}

export function resolveForwardReferences(p: ItaniumParser, from: number): void {
  for (const reference of p.forwardReferences.splice(from)) {
    reference.first = p.templateLevels[0]?.[reference.value] ?? reject();
    reference.value = 0;
  }
}

/** Parses a requires-clause, or with another `rule`, the name of a concept. */
export function constraint(p: ItaniumParser, rule: (p: ItaniumParser) => Node = expression): Node {
  const outer = p.inConstraint;
  p.inConstraint = true;
  const result = rule(p);
  p.inConstraint = outer;
  return result;
}

/** Parses a lambda's template head, parameters and constraints, from after `Ul` to `E`. */
export function closureType(p: ItaniumParser): Node {
  const { lambdaLevel } = p;
  const level = (p.lambdaLevel = p.templateLevels.length);
  const declared: Node[] = [];
  const declarations: Node[] = [];
  p.templateLevels.push(declared);
  while (seesDeclaration(p)) declarations.push(parameterDeclaration(p, declared));
  if (declarations.length === 0) p.templateLevels.pop();

  let head = declarations.length === 0 ? NONE : node(Kind.Template, NONE, chain(Kind.List, declarations));
  if (p.take(Char.Q)) head = text`${head} requires ${constraint(p)} `;
  const parameters: Node[] = [];
  if (!p.take(Char.v)) {
    do parameters.push(type(p));
    while (p.peek() !== Char.E && p.peek() !== Char.Q);
  }
  const tail = p.take(Char.Q) ? text` requires ${constraint(p)}` : NONE;
  p.expect(Char.E);

  if (p.templateLevels.length > level) p.templateLevels.length = level;
  p.lambdaLevel = lambdaLevel;
  return text`${head}${parenthesized(chain(Kind.List, parameters))}${tail}`;
}

/** Consumes the `E` that ends `construct`. */
export function closed(p: ItaniumParser, construct: Node): Node {
  p.expect(Char.E);
  return construct;
}

/** The parameter's declaration tells overloads apart, and is not shown. */
function declaredArgument(p: ItaniumParser): Node {
  while (seesDeclaration(p)) parameterDeclaration(p, []);
  const argument = templateArgument(p);
  // LLVM does not expand a pack that is given this way.
  return argument.kind === Kind.ArgumentPack ? wrap(Kind.Sequence, argument) : argument;
}

function packOf(elements: Node): Node {
  const pack = wrap(Kind.Pack, elements);
  for (let cell = elements; cell !== NONE; cell = cell.second) pack.value++;
  return pack;
}

function seesDeclaration(p: ItaniumParser): boolean {
  const next = p.peekAt(1);
  return (
    p.peek() === Char.T && (next === Char.y || next === Char.k || next === Char.n || next === Char.t || next === Char.p)
  );
}

/** `<template-param-decl>`. The name invented for the parameter is added to `declared`. */
function parameterDeclaration(p: ItaniumParser, declared: Node[]): Node {
  p.enter();
  const ellipsis = p.accept('Tp') ? word('...') : NONE;
  const invent = (prefix: string): Node => text`${ellipsis}${inventName(p, prefix, declared)}`;
  if (p.accept('Ty')) return p.leave(text`typename ${invent('$T')}`);
  if (p.accept('Tk')) return p.leave(text`${constraint(p, name)} ${invent('$T')}`);
  if (p.accept('Tn')) {
    const parameter = invent('$N');
    return p.leave(node(Kind.Declaration, type(p), parameter));
  }
  if (!p.accept('Tt')) reject();
  const parameter = invent('$TT');
  const level = p.templateLevels.length;
  const inner: Node[] = [];
  const declarations: Node[] = [];
  let requirement = NONE;
  p.templateLevels.push(inner);
  while (!p.take(Char.E)) {
    declarations.push(parameterDeclaration(p, inner));
    if (p.take(Char.Q)) requirement = text` requires ${constraint(p)}`;
  }
  if (p.templateLevels.length > level) p.templateLevels.length = level;
  const head = node(Kind.Template, word('template'), chain(Kind.List, declarations));
  return p.leave(text`${head} typename ${parameter}${requirement}`);
}

/** Invents a name for a template parameter, as LLVM does: `$T`, `$T0`, `$T1` and so on. */
function inventName(p: ItaniumParser, prefix: string, declared: Node[]): Node {
  const counts = (p.inventedNames ??= new Map<string, number>());
  const count = counts.get(prefix) ?? 0;
  counts.set(prefix, count + 1);
  const invented = count === 0 ? word(prefix) : text`${word(prefix)}${computedText(String(count - 1))}`;
  declared.push(invented);
  return invented;
}
