// Names in expressions that depend on template parameters, such as `T::value`.
import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { operatorName, sourceName } from './names';
import { Kind, type Node, node, NONE, text, wrap } from './node';
import type { ItaniumParser } from './parser';
import { substitution } from './substitutions';
import { templateArguments, templateParameter } from './templates';
import { decltype, type } from './types';

/** `globalScope` is a leading `::`, or `NONE`. */
export function unresolvedName(p: ItaniumParser, globalScope: Node): Node {
  if (!p.accept('sr')) return inScope(globalScope, baseName(p));
  const startsWithType = p.take(Char.N);
  let scope: Node;
  if (startsWithType || isDigit(p.peek())) {
    scope = startsWithType ? withArguments(p, unresolvedType(p)) : inScope(globalScope, simpleId(p));
    while (!p.take(Char.E)) scope = node(Kind.NestedName, scope, simpleId(p));
  } else if (p.sees('St')) {
    // GCC names a class of the standard library as a type here.
    scope = p.options.lenient ? type(p) : reject();
  } else {
    scope = withArguments(p, unresolvedType(p));
  }
  return node(Kind.NestedName, scope, baseName(p));
}

function inScope(globalScope: Node, member: Node): Node {
  return globalScope === NONE ? member : text`${globalScope}${member}`;
}

function baseName(p: ItaniumParser): Node {
  if (isDigit(p.peek())) return simpleId(p);
  if (p.accept('dn')) return text`~${isDigit(p.peek()) ? simpleId(p) : wrap(Kind.LeftPart, unresolvedType(p))}`;
  p.accept('on');
  return withArguments(p, operatorName(p));
}

function simpleId(p: ItaniumParser): Node {
  return withArguments(p, sourceName(p));
}

function unresolvedType(p: ItaniumParser): Node {
  if (p.peek() === Char.S) return substitution(p);
  return p.addSubstitution(p.peek() === Char.T ? templateParameter(p) : decltype(p));
}

function withArguments(p: ItaniumParser, template: Node): Node {
  return p.peek() === Char.I ? node(Kind.Template, template, templateArguments(p, false)) : template;
}
