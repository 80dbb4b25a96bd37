// Spells types as C++ does, in tokens that a terminal can colour and an editor can link.
import { asByteString, type ByteString, MAX_TYPE_NAME_STEPS } from '../bytes';
import { type FunctionType, keywordOf, type NamedType, type DebugType } from './types';

export interface SourceToken {
  readonly text: ByteString;
  readonly role?: 'keyword' | 'type' | 'name' | 'function' | 'number' | 'comment';
  /** The type that the token names. */
  readonly target?: NamedType;
}

export interface SpellingStyle {
  /** Write `struct` or `class` before a record's name. */
  readonly keywords?: boolean;
  /** Write every calling convention, and not only the unusual ones. */
  readonly conventions?: boolean;
  /** The names of the outermost function's parameters. */
  readonly parameterNames?: readonly ByteString[];
  /** Leave out the return type, as for a constructor or a destructor. */
  readonly omitsResult?: boolean;
}

const USUAL_CONVENTIONS = ['__cdecl', '__thiscall'];
const SPACE: SourceToken = { text: asByteString(' ') };

// These take ASCII, or a template of ASCII and byte strings.
export const plain = (text: string): SourceToken => ({ text: asByteString(text) });
export const keyword = (text: string): SourceToken => ({ ...plain(text), role: 'keyword' });
export const comment = (text: string): SourceToken => ({ ...plain(text), role: 'comment' });
export const number = (value: number | bigint): SourceToken => ({ ...plain(String(value)), role: 'number' });

export function textOf(tokens: readonly SourceToken[]): ByteString {
  return asByteString(tokens.map(({ text }) => text).join(''));
}

export function spellType(type: DebugType): ByteString {
  return textOf(declare(type));
}

/** Returns a declaration such as `int (*name)[3]`, or `int (*)[3]` without a name. */
export function declare(type: DebugType, name: ByteString = '', style: SpellingStyle = {}): SourceToken[] {
  const role = type.kind === 'function' ? 'function' : 'name';
  return new DeclaratorWriter(style).around(type, name ? [{ text: name, role }] : [], true);
}

export function separated(lists: readonly (readonly SourceToken[])[]): SourceToken[] {
  return lists.flatMap((list, at) => (at > 0 ? [plain(', '), ...list] : list));
}

class DeclaratorWriter {
  private steps = 0;

  constructor(private readonly style: SpellingStyle) {}

  /** C++ declarators grow outwards from the name: `inner` is what has been written so far. */
  around(type: DebugType, inner: SourceToken[], isOutermost = false): SourceToken[] {
    let qualifiers: SourceToken[] = [];
    /** Whether `inner` starts with `*` or `&`, which binds less tightly than `[]` and `()`. */
    let isPointer = false;
    /** Whether `inner` may follow a type's name without a space. */
    let omitsSpace = inner.length === 0;
    for (; ++this.steps < MAX_TYPE_NAME_STEPS; isOutermost = false) {
      if (type.kind === 'qualified') {
        qualifiers.push(keyword(type.qualifier), SPACE);
        type = type.target;
      } else if (type.kind === 'pointer') {
        const owner = type.owner ? [...this.around(type.owner, []), plain('::')] : [];
        const own = qualifiers.length > 0 ? [SPACE, ...qualifiers.slice(0, -1)] : [];
        const isBracketed = opensBracket(type.target) && own.length === 0;
        inner = [...owner, plain(type.sigil), ...own, ...(omitsSpace || isBracketed ? [] : [SPACE]), ...inner];
        [type, qualifiers, isPointer, omitsSpace] = [type.target, [], true, owner.length === 0];
      } else if (type.kind === 'array') {
        const count = type.count === undefined ? [] : [number(type.count)];
        inner = [...(isPointer ? bracketed(inner) : inner), plain('['), ...count, plain(']')];
        [type, omitsSpace, isPointer] = [type.element, omitsSpace && !isPointer, false];
      } else if (type.kind === 'function') {
        inner = this.call(type, inner, isPointer, isOutermost);
        if (isOutermost && this.style.omitsResult) return inner;
        [type, qualifiers, isPointer, omitsSpace] = [type.result, [], false, false];
      } else {
        const tag = this.style.keywords && type.kind === 'record' ? [keyword(keywordOf(type)), SPACE] : [];
        const name: SourceToken = { text: type.name, role: 'type', target: type.kind === 'builtin' ? undefined : type };
        return [...qualifiers, ...tag, name, ...(omitsSpace ? [] : [SPACE]), ...inner];
      }
    }
    return [plain('...'), ...inner];
  }

  private call(type: FunctionType, inner: SourceToken[], isPointer: boolean, isOutermost: boolean): SourceToken[] {
    const { convention, owner } = type;
    const isUsual = convention === (owner ? '__thiscall' : undefined) || !this.style.conventions;
    const isShown = convention !== undefined && !(isUsual && USUAL_CONVENTIONS.includes(convention));
    const callee = isShown ? [keyword(convention), SPACE, ...inner] : inner;
    const names = isOutermost ? this.style.parameterNames : undefined;
    const parameters: SourceToken[][] = [];
    for (const [at, parameter] of type.parameters.entries()) {
      if (this.steps < MAX_TYPE_NAME_STEPS)
        parameters.push(this.around(parameter, names?.[at] ? [{ text: names[at], role: 'name' }] : []));
    }
    if (type.isVariadic) parameters.push([plain('...')]);
    const qualifier = type.isConst ? [SPACE, keyword('const')] : [];
    return [...(isPointer ? bracketed(callee) : callee), ...bracketed(separated(parameters)), ...qualifier];
  }
}

function bracketed(tokens: readonly SourceToken[]): SourceToken[] {
  return [plain('('), ...tokens, plain(')')];
}

function opensBracket(type: DebugType): boolean {
  while (type.kind === 'qualified' || type.kind === 'pointer') type = type.target;
  return type.kind === 'array' || type.kind === 'function';
}
