// Qualified names, which are written from the inside out, and template arguments.
import { reject } from '../rejection';
import { functionName } from './operators';
import type { MsvcParser } from './parser';
import { symbol } from './symbols';
import { type MsvcSymbol, type Identifier, identifier, qualified, type QualifiedName, type Printable } from './tree';
import { qualifiedType, type } from './types';

const FUNCTION_CODE = /_{0,2}[\dA-Z]/y;
const LOCAL_SCOPE = /\?(?=([\d@]|[B-P][A-P]*@)\?)/y;
const EMPTY_PACK = /\$S|\$\$\$?V|\$\$Z/y;
/** How many offsets follow in a pointer to a member, by its code. */
const OFFSET_COUNTS: Readonly<Record<string, number>> = { 1: 0, H: 1, I: 2, J: 3, F: 2, G: 3 };

export function symbolName(p: MsvcParser): QualifiedName {
  const name = inScopes(p, unqualifiedSymbolName(p));
  const last = name.at(-1)!;
  if (last.role === 'constructor' || last.role === 'destructor') {
    name[name.length - 1] = { ...last, spelling: [last.spelling, name.at(-2) ?? reject()] };
  }
  return name;
}

export function typeName(p: MsvcParser): QualifiedName {
  return inScopes(p, unqualifiedTypeName(p));
}

export function unqualifiedTypeName(p: MsvcParser): Identifier {
  if (!p.sees('?$')) return simpleName(p);
  const instance = templateInstance(p);
  if (instance.role) reject();
  p.rememberName(p.printer.print(instance, {}));
  return instance;
}

/** Reads the scopes around `innermost`, up to `@`. */
export function inScopes(p: MsvcParser, innermost: Identifier): QualifiedName {
  const parts = [innermost];
  while (!p.accept('@')) parts.push(scope(p));
  return parts.reverse();
}

function scope(p: MsvcParser): Identifier {
  if (p.accept('?A')) {
    p.rememberName(p.accept('@') ? '' : p.terminated());
    return identifier("`anonymous namespace'");
  }
  if (p.match(LOCAL_SCOPE) === undefined) return unqualifiedTypeName(p);
  const block = p.unsigned();
  p.expect('?');
  const enclosing = symbol(p);
  // The enclosing function is shown in full, whatever the options.
  return { kind: 'identifier', spelling: `\`${p.printer.print(enclosing, {})}'::\`${block}'`, enclosing };
}

function simpleName(p: MsvcParser): Identifier {
  const name = p.backReference(p.names) ?? p.terminated();
  p.rememberName(name);
  return identifier(name);
}

function unqualifiedSymbolName(p: MsvcParser): Identifier {
  if (p.sees('?$')) return templateInstance(p);
  if (!p.accept('?')) return simpleName(p);
  const code = p.match(FUNCTION_CODE) ?? reject();
  if (code === '0') return { kind: 'identifier', role: 'constructor', spelling: '' };
  if (code === '1') return { kind: 'identifier', role: 'destructor', spelling: '~' };
  if (code === 'B') return { kind: 'identifier', role: 'conversion', spelling: 'operator' };
  return identifier(code === '__K' ? `operator ""${p.terminated()}` : functionName(code));
}

/** A template and its arguments have back-references of their own. */
function templateInstance(p: MsvcParser): Identifier {
  const { names, parameterTypes } = p;
  p.enter();
  p.expect('?$');
  p.names = [];
  p.parameterTypes = [];
  const template = unqualifiedSymbolName(p);
  const templateArguments: Printable[] = [];
  while (!p.accept('@')) if (p.match(EMPTY_PACK) === undefined) templateArguments.push(templateArgument(p));
  p.names = names;
  p.parameterTypes = parameterTypes;
  return p.leave({ ...template, templateArguments });
}

function templateArgument(p: MsvcParser): Printable {
  if (p.accept('$$Y')) return qualified(typeName(p));
  if (p.accept('$$C')) return qualifiedType(p);
  if (p.accept('$$B') || p.sees('$$') || !p.accept('$')) return type(p);
  // The type of an `auto` parameter is not shown.
  if (p.accept('M')) type(p);
  const code = p.next();
  if (code === '0') return String(p.signed());
  if (code === 'E') return symbol(p);
  const offsetCount = OFFSET_COUNTS[code] ?? reject();
  const member = code !== 'F' && code !== 'G' && p.sees('?') ? referencedSymbol(p) : undefined;
  if (offsetCount === 0) return ['&', member ?? ''];
  const offsets = Array.from({ length: offsetCount }, () => p.signed()).join(', ');
  return member ? ['{', member, ', ', offsets, '}'] : `{${offsets}}`;
}

function referencedSymbol(p: MsvcParser): MsvcSymbol {
  const referenced = symbol(p);
  p.rememberName(p.printer.print(referenced.name.at(-1)!, {}));
  return referenced;
}
