// Names: nested, local and unqualified, with constructors, lambdas, modules and ABI tags.
import { MAX_MANGLING_DEPTH } from '../../bytes';
import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { innerEncoding } from './encodings';
import { Kind, type Node, node, NONE, text, word, wrap } from './node';
import { operatorOf } from './operators';
import type { ItaniumParser } from './parser';
import { STD, substitution } from './substitutions';
import { closureType, templateArguments, templateParameter } from './templates';
import { cvQualifiers, decltype, type } from './types';
import { arena } from './arena';

/** What a function's name says about its signature. Only the name of an encoding collects these. */
export class NameTraits {
  qualifiers = NONE;
  isTemplate = false;
  lacksReturnType = false;
  hasExplicitObject = false;
}

const ANONYMOUS_NAMESPACE = word('(anonymous namespace)');
const ANONYMOUS_PREFIX = Buffer.from('_GLOBAL__N');
const TILDE = word('~');

/**
 * `<name>`. One loop reads the parts of a nested name and of an unscoped one, which ends after its first identifier
 * and any template arguments. Like `type`, it is one function so that V8 compiles it once and inlines it nowhere.
 */
export function name(p: ItaniumParser, traits?: NameTraits): Node {
  const first: Char = arena[p.at];
  if (first === Char.Z) return localName(p, traits);
  const isNested = first === Char.N;
  if (isNested) {
    const next: Char = arena[++p.at];
    if (!isDigit(next) && next !== Char.S) memberQualifiers(p, traits);
  }

  let prefix = NONE;
  for (;;) {
    const next: Char = arena[p.at];
    if (next === Char.I) {
      if (prefix === NONE || (prefix.kind === Kind.Template && isNested)) reject();
      prefix = node(Kind.Template, prefix, templateArguments(p, traits !== undefined));
    } else if (next > Char.Zero && next <= Char.Nine) {
      let member = sourceName(p);
      if (arena[p.at] === Char.B) member = withAbiTags(p, member);
      prefix = prefix === NONE ? member : node(Kind.NestedName, prefix, member);
    } else if (next === Char.S) {
      const earlier = substitution(p);
      if (earlier.kind !== Kind.Module) {
        if (prefix !== NONE || (!isNested && earlier !== STD && arena[p.at] !== Char.I)) reject();
        prefix = earlier;
        continue;
      }
      prefix = unqualifiedName(p, prefix, earlier, traits);
    } else if (isNested && prefix === NONE && (next === Char.T || p.sees('Dt') || p.sees('DT'))) {
      prefix = next === Char.T ? templateParameter(p) : decltype(p);
    } else {
      prefix = unqualifiedName(p, prefix, NONE, traits);
    }
    if (traits) traits.isTemplate = next === Char.I;

    if (isNested) {
      // This marks a data member whose initializer holds a lambda.
      if (arena[p.at] === Char.M) p.at++;
      if (p.take(Char.E)) return prefix;
    } else if (next === Char.I || arena[p.at] !== Char.I) {
      return prefix;
    }
    p.addSubstitution(prefix);
  }
}

export function sourceName(p: ItaniumParser): Node {
  const identifier = p.identifier();
  return arena[identifier.start + 1] === Char.G && isAnonymous(identifier) ? ANONYMOUS_NAMESPACE : identifier;
}

export function operatorName(p: ItaniumParser, traits?: NameTraits): Node {
  if (p.peekAt(1) === Char.v && p.accept('cv')) return text`operator ${conversionType(p, traits)}`;
  if (p.peekAt(1) === Char.i && p.accept('li')) return text`operator"" ${sourceName(p)}`;
  if (p.peek() === Char.v && isDigit(p.peekAt(1))) {
    p.at += 2;
    return text`operator ${sourceName(p)}`;
  }
  const spelling = operatorOf(p)?.functionName ?? reject();
  p.at += 2;
  return spelling;
}

export function withAbiTags(p: ItaniumParser, tagged: Node): Node {
  while (p.take(Char.B)) tagged = node(Kind.Tagged, tagged, text`[abi:${p.identifier()}]`);
  return tagged;
}

/** Parses any further parts of a `<module-name>`. `module` is the name so far, or `NONE`. */
export function moduleName(p: ItaniumParser, module: Node): Node {
  while (p.take(Char.W)) {
    const separator = p.take(Char.P) ? word(':') : module === NONE ? NONE : word('.');
    module = p.addSubstitution(wrap(Kind.Module, text`${module}${separator}${sourceName(p)}`));
  }
  return module;
}

function isAnonymous({ start, end }: Node): boolean {
  if (end - start < ANONYMOUS_PREFIX.length) return false;
  for (let i = 0; i < ANONYMOUS_PREFIX.length; i++) if (arena[start + i] !== ANONYMOUS_PREFIX[i]) return false;
  return true;
}

function memberQualifiers(p: ItaniumParser, traits: NameTraits | undefined): void {
  if (p.take(Char.H)) {
    if (traits) traits.hasExplicitObject = true;
    return;
  }
  let qualifiers = cvQualifiers(p);
  if (p.take(Char.R)) qualifiers = text`${qualifiers} &`;
  else if (p.take(Char.O)) qualifiers = text`${qualifiers} &&`;
  if (traits) traits.qualifiers = qualifiers;
}

function localName(p: ItaniumParser, traits: NameTraits | undefined): Node {
  p.at++;
  const enclosing = innerEncoding(p);
  p.expect(Char.E);
  if (p.take(Char.s)) {
    skipDiscriminator(p);
    return node(Kind.LocalName, enclosing, word('string literal'));
  }
  const inDefaultArgument = p.take(Char.d);
  if (inDefaultArgument) ordinal(p);
  const outerLevels = p.templateLevels;
  p.templateLevels = [];
  p.enter();
  const entity = p.leave(name(p, traits));
  // The signature that follows may use the entity's template arguments, but LLVM forgets them.
  if (!p.options.lenient || !traits?.isTemplate) p.templateLevels = outerLevels;
  if (!inDefaultArgument) skipDiscriminator(p);
  return node(Kind.LocalName, enclosing, entity);
}

function skipDiscriminator(p: ItaniumParser): void {
  const start = p.at;
  if (p.accept('__')) {
    p.digits();
    if (!p.take(Char.Underscore)) p.at = start;
  } else if (p.peek() === Char.Underscore) {
    if (isDigit(p.peekAt(1))) p.at += 2;
  } else if (p.digits() !== NONE && p.at !== p.end) {
    // Bare digits count only at the very end.
    p.at = start;
  }
}

function unqualifiedName(p: ItaniumParser, scope: Node, module: Node, traits: NameTraits | undefined): Node {
  if (p.peek() === Char.W) module = moduleName(p, module);
  const isFriend = scope !== NONE && p.take(Char.F);
  // Internal linkage is not shown.
  p.take(Char.L);

  const next = p.peek();
  let result: Node;
  if (next > Char.Zero && next <= Char.Nine) {
    result = sourceName(p);
  } else if (next === Char.U) {
    result = unnamedType(p, traits);
  } else if (next === Char.D && p.accept('DC')) {
    if (p.peek() === Char.E) reject();
    result = text`[${p.listUntil(Char.E, sourceName)}]`;
  } else if (next === Char.C || next === Char.D) {
    if (scope === NONE || module !== NONE) reject();
    if (scope.kind === Kind.SpecialSubstitution) scope = scope.second;
    result = constructorOrDestructor(p, scope, traits);
  } else {
    result = operatorName(p, traits);
  }

  if (module !== NONE) result = node(Kind.Tagged, result, text`@${module}`);
  if (p.peek() === Char.B) result = withAbiTags(p, result);
  if (isFriend) result = text`friend ${result}`;
  return scope === NONE ? result : node(Kind.NestedName, scope, result);
}

function constructorOrDestructor(p: ItaniumParser, scope: Node, traits: NameTraits | undefined): Node {
  const isDestructor = p.peek() === Char.D;
  p.at++;
  const isInherited = !isDestructor && p.take(Char.I);
  const variant = p.peek() - Char.Zero;
  if (variant < 0 || variant > 5 || variant === (isDestructor ? 3 : 0)) reject();
  p.at++;
  if (traits) traits.lacksReturnType = true;
  if (isInherited) name(p, traits);
  return isDestructor ? node(Kind.Sequence, TILDE, wrap(Kind.Sequence, className(scope))) : className(scope);
}

/** Returns the last identifier of a class's name. Like LLVM, it gives nothing for an unnamed class. */
function className(scope: Node): Node {
  for (let depth = 0; depth < MAX_MANGLING_DEPTH; depth++) {
    if (scope.kind === Kind.NestedName) scope = scope.second;
    else if (scope.kind === Kind.Template || scope.kind === Kind.Tagged) scope = scope.first;
    else if (scope.kind === Kind.SpecialSubstitution) return scope.first;
    else return scope.kind === Kind.Text ? scope : NONE;
  }
  return reject();
}

function unnamedType(p: ItaniumParser, traits?: NameTraits): Node {
  // Template parameters in a lambda's signature are its own.
  if (traits) p.templateLevels = [];
  if (p.accept('Ul')) {
    const declarator = closureType(p);
    return node(Kind.Closure, text`'lambda${ordinal(p)}'`, declarator);
  }
  if (p.accept('Ut')) return text`'unnamed${ordinal(p)}'`;
  if (!p.accept('Ub')) reject();
  ordinal(p);
  return word("'block-literal'");
}

export function ordinal(p: ItaniumParser): Node {
  const digits = p.digits();
  p.expect(Char.Underscore);
  return digits;
}

function conversionType(p: ItaniumParser, traits: NameTraits | undefined): Node {
  const { typeTakesArguments, allowsForwardReferences } = p;
  p.typeTakesArguments = false;
  if (traits) p.allowsForwardReferences = traits.lacksReturnType = true;
  const target = type(p);
  p.typeTakesArguments = typeTakesArguments;
  p.allowsForwardReferences = allowsForwardReferences;
  return target;
}
