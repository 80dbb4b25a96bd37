// Types as C++ writes them, in pieces that a terminal can colour and an editor can link.
import type { ByteString } from '../bytes/byte-string';
import { MAX_SPELLING_STEPS } from '../bytes/limits';
import { type FunctionType, keywordOf, type NamedType, type Type } from './types';

export interface Token {
  readonly text: ByteString;
  readonly role?: 'keyword' | 'type' | 'name' | 'function' | 'number' | 'comment';
  /** The type that it names. */
  readonly target?: NamedType;
}

export interface Style {
  /** Write `struct` or `class` before a record's name. */
  readonly keywords?: boolean;
  /** Write every calling convention, and not only the unusual ones. */
  readonly conventions?: boolean;
  /** For the outermost function. */
  readonly parameterNames?: readonly ByteString[];
  /** For a constructor or a destructor. */
  readonly omitsResult?: boolean;
}

const USUAL_CONVENTIONS = ['__cdecl', '__thiscall'];
const SPACE: Token = { text: ' ' };

export const plain = (text: ByteString): Token => ({ text });
export const keyword = (text: ByteString): Token => ({ text, role: 'keyword' });
export const number = (value: number | bigint): Token => ({ text: String(value), role: 'number' });

export function textOf(tokens: readonly Token[]): ByteString {
  return tokens.map(({ text }) => text).join('');
}

export function spell(type: Type): ByteString {
  return textOf(declare(type));
}

/** `int (*name)[3]`, or without a name `int (*)[3]`. */
export function declare(type: Type, name: ByteString = '', style: Style = {}): Token[] {
  const role = type.kind === 'function' ? 'function' : 'name';
  return new Speller(style).around(type, name ? [{ text: name, role }] : [], true);
}

export function separated(lists: readonly (readonly Token[])[], separator = ', '): Token[] {
  return lists.flatMap((list, at) => (at > 0 ? [plain(separator), ...list] : list));
}

class Speller {
  private steps = 0;

  constructor(private readonly style: Style) {}

  /** C++ declarators grow outwards from the name: `inner` is what has been written so far. */
  around(type: Type, inner: Token[], isOutermost = false): Token[] {
    let qualifiers: Token[] = [];
    /** Whether `inner` starts with `*` or `&`, which binds less tightly than `[]` and `()`. */
    let isPointer = false;
    /** Whether `inner` may follow a type's name without a space. */
    let clings = inner.length === 0;
    for (; ++this.steps < MAX_SPELLING_STEPS; isOutermost = false) {
      if (type.kind === 'qualified') {
        qualifiers.push(keyword(type.qualifier), SPACE);
        type = type.target;
      } else if (type.kind === 'pointer') {
        const owner = type.owner ? [...this.around(type.owner, []), plain('::')] : [];
        const own = qualifiers.length > 0 ? [SPACE, ...qualifiers.slice(0, -1)] : [];
        const isBracketed = opensBracket(type.target) && own.length === 0;
        inner = [...owner, plain(type.sigil), ...own, ...(clings || isBracketed ? [] : [SPACE]), ...inner];
        [type, qualifiers, isPointer, clings] = [type.target, [], true, owner.length === 0];
      } else if (type.kind === 'array') {
        const count = type.count === undefined ? [] : [number(type.count)];
        inner = [...(isPointer ? bracketed(inner) : inner), plain('['), ...count, plain(']')];
        [type, clings, isPointer] = [type.element, clings && !isPointer, false];
      } else if (type.kind === 'function') {
        inner = this.call(type, inner, isPointer, isOutermost);
        if (isOutermost && this.style.omitsResult) return inner;
        [type, qualifiers, isPointer, clings] = [type.result, [], false, false];
      } else {
        const tag = this.style.keywords && type.kind === 'record' ? [keyword(keywordOf(type)), SPACE] : [];
        const name: Token = { text: type.name, role: 'type', target: type.kind === 'builtin' ? undefined : type };
        return [...qualifiers, ...tag, name, ...(clings ? [] : [SPACE]), ...inner];
      }
    }
    return [plain('...'), ...inner];
  }

  private call(type: FunctionType, inner: Token[], isPointer: boolean, isOutermost: boolean): Token[] {
    const { convention, owner } = type;
    const isUsual = convention === (owner ? '__thiscall' : undefined) || !this.style.conventions;
    const isShown = convention !== undefined && !(isUsual && USUAL_CONVENTIONS.includes(convention));
    const callee = isShown ? [keyword(convention), SPACE, ...inner] : inner;
    const names = isOutermost ? this.style.parameterNames : undefined;
    const parameters: Token[][] = [];
    for (const [at, parameter] of type.parameters.entries()) {
      if (this.steps < MAX_SPELLING_STEPS)
        parameters.push(this.around(parameter, names?.[at] ? [{ text: names[at], role: 'name' }] : []));
    }
    if (type.isVariadic) parameters.push([plain('...')]);
    const qualifier = type.isConst ? [SPACE, keyword('const')] : [];
    return [...(isPointer ? bracketed(callee) : callee), ...bracketed(separated(parameters)), ...qualifier];
  }
}

function bracketed(tokens: readonly Token[]): Token[] {
  return [plain('('), ...tokens, plain(')')];
}

function opensBracket(type: Type): boolean {
  while (type.kind === 'qualified' || type.kind === 'pointer') type = type.target;
  return type.kind === 'array' || type.kind === 'function';
}
