// Whole symbols: functions, data, and the special names of tables, thunks and guards.
import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { Kind, type Node, node, NONE, range, text, word, wrap } from './node';
import { moduleName, name, NameTraits } from './names';
import type { ItaniumParser } from './parser';
import { constraint, resolveForwardReferences, templateArgument } from './templates';
import { functionOf, type } from './types';

/** `<mangled-name>`, or else a bare `<type>`. */
export function mangledName(p: ItaniumParser): Node {
  const result = symbolOrType(p, !p.options.nameOnly);
  return p.at === p.end ? result : reject();
}

/** Parses an `<encoding>` nested in another. It has its own template parameters. */
export function innerEncoding(p: ItaniumParser): Node {
  const outerLevels = p.templateLevels;
  p.templateLevels = [];
  p.enter();
  const result = encoding(p, true);
  p.templateLevels = outerLevels;
  return p.leave(result);
}

function symbolOrType(p: ItaniumParser, withParameters: boolean): Node {
  if (p.accept('_Z') || p.accept('__Z')) return withCloneSuffix(p, encoding(p, withParameters));
  if (p.accept('___Z') || p.accept('____Z')) return blockInvocation(p, encoding(p, withParameters));
  return type(p);
}

function withCloneSuffix(p: ItaniumParser, symbol: Node): Node {
  if (p.peek() !== Char.Dot) return symbol;
  const suffix = range(p.at, p.end);
  p.at = p.end;
  return node(Kind.Tagged, symbol, text` (${suffix})`);
}

function blockInvocation(p: ItaniumParser, enclosing: Node): Node {
  if (!p.accept('_block_invoke')) reject();
  const numbered = p.take(Char.Underscore);
  if (p.digits() === NONE && numbered) reject();
  if (p.peek() === Char.Dot) p.at = p.end;
  return special('invocation function for block in ', enclosing);
}

function encoding(p: ItaniumParser, withParameters: boolean): Node {
  if (p.peek() === Char.G || p.peek() === Char.T) return specialName(p);
  const traits = new NameTraits();
  const earlierReferences = p.forwardReferences.length;
  const entity = name(p, traits);
  if (p.forwardReferences.length > earlierReferences) resolveForwardReferences(p, earlierReferences);
  if (endsEncoding(p.peek())) return entity;
  if (withParameters) return node(Kind.FunctionEncoding, entity, signature(p, traits));
  p.at = p.end;
  return entity;
}

function endsEncoding(char: Char): boolean {
  return char === Char.End || char === Char.E || char === Char.Dot || char === Char.Underscore;
}

function signature(p: ItaniumParser, traits: NameTraits): Node {
  let suffix = traits.qualifiers;
  if (p.peek() === Char.U && p.accept('Ua9enable_ifI')) {
    suffix = text`${suffix} [enable_if:${p.listUntil(Char.E, templateArgument)}]`;
  }
  const result = traits.isTemplate && !traits.lacksReturnType ? type(p) : NONE;
  let parameters = NONE;
  if (!p.take(Char.v)) {
    parameters = wrap(Kind.List, traits.hasExplicitObject ? text`this ${type(p)}` : type(p));
    for (let last = parameters; !endsEncoding(p.peek()) && p.peek() !== Char.Q;) {
      last = last.second = wrap(Kind.List, type(p));
    }
  }
  if (p.take(Char.Q)) suffix = text`${suffix} requires ${constraint(p)}`;
  return functionOf(result, parameters, suffix);
}

function specialName(p: ItaniumParser): Node {
  const code = p.pair();
  p.at += 2;
  switch (code) {
    case 'TV':
      return special('vtable for ', type(p));
    case 'TT':
      return special('VTT for ', type(p));
    case 'TI':
      return special('typeinfo for ', type(p));
    case 'TS':
      return special('typeinfo name for ', type(p));
    case 'TA':
      return special('template parameter object for ', templateArgument(p));
    case 'TW':
      return special('thread-local wrapper routine for ', name(p));
    case 'TH':
      return special('thread-local initialization routine for ', name(p));
    case 'TC':
      return constructionVtable(p);
    case 'Th':
    case 'Tv':
      p.at--;
      skipCallOffset(p);
      return special(code === 'Tv' ? 'virtual thunk to ' : 'non-virtual thunk to ', innerEncoding(p));
    case 'Tc':
      skipCallOffset(p);
      skipCallOffset(p);
      return special('covariant return thunk to ', innerEncoding(p));
    case 'GV':
      return special('guard variable for ', name(p));
    case 'GR':
      return referenceTemporary(p);
    case 'GI':
      return special('initializer for module ', p.peek() === Char.W ? moduleName(p, NONE) : reject());
    default:
      return reject();
  }
}

function special(phrase: string, subject: Node): Node {
  return node(Kind.SpecialName, word(phrase), subject);
}

function constructionVtable(p: ItaniumParser): Node {
  const derived = type(p);
  skipOffset(p);
  return special('construction vtable for ', node(Kind.Tagged, type(p), text`-in-${derived}`));
}

function referenceTemporary(p: ItaniumParser): Node {
  const variable = name(p);
  const next = p.peek();
  // Older compilers leave out the sequence number and its underscore.
  if (next === Char.Underscore || isDigit(next) || (next >= Char.A && next <= Char.Z)) p.sequenceId();
  return special('reference temporary for ', variable);
}

function skipCallOffset(p: ItaniumParser): void {
  if (p.take(Char.v)) skipOffset(p);
  else p.expect(Char.h);
  skipOffset(p);
}

function skipOffset(p: ItaniumParser): void {
  p.take(Char.n);
  if (p.digits() === NONE) reject();
  p.expect(Char.Underscore);
}
