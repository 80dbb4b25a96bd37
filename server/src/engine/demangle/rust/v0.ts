// Rust's v0 scheme, as the rustc book's "v0 Symbol Format" describes it.
import { asByteString, MAX_DEMANGLED_NAME_LENGTH, MAX_MANGLED_NAME_LENGTH, toByteString } from '../../bytes';
import type { ByteString } from '../../bytes';
import { joinWithinLimit, reject, rejected, withinLimit } from '../rejection';
import { NameCursor } from '../name-cursor';
import { decodePunycode } from './punycode';

const INTEGER_TYPES: Readonly<Record<string, string>> = {
  a: 'i8',
  h: 'u8',
  s: 'i16',
  t: 'u16',
  l: 'i32',
  m: 'u32',
  x: 'i64',
  y: 'u64',
  n: 'i128',
  o: 'u128',
  i: 'isize',
  j: 'usize',
};
const BASIC_TYPES: Readonly<Record<string, string>> = {
  ...INTEGER_TYPES,
  b: 'bool',
  c: 'char',
  d: 'f64',
  e: 'str',
  f: 'f32',
  p: '_',
  u: '()',
  v: '...',
  z: '!',
};
const SPECIAL_NAMESPACES: Readonly<Record<string, string>> = { C: 'closure', S: 'shim' };
const CHAR_ESCAPES: Readonly<Record<string, string>> = {
  '\t': '\\t',
  '\r': '\\r',
  '\n': '\\n',
  '\\': '\\\\',
  "'": "\\'",
};
const BASE_62 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LETTERS = 26;
const DECIMAL = /0|[1-9]\d*/y;
const HEXADECIMAL = /(0|[1-9a-f][\da-f]*)_/y;
const PREFIX = '_R';

/** Without `withSuffix`, a suffix such as `.llvm.123` is dropped. */
export function demangleRust(name: ByteString, withSuffix = true): ByteString | undefined {
  if (!name.startsWith(PREFIX) || name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  const dot = name.includes('.') ? name.indexOf('.') : name.length;
  const body = name.slice(PREFIX.length, dot);
  if (/\W/.test(body)) return undefined;
  try {
    const path = new V0Parser(body).symbol();
    return asByteString(withSuffix && dot < name.length ? `${path} (${name.slice(dot)})` : path);
  } catch (error) {
    return rejected(error);
  }
}

/** Each rule returns its text. */
class V0Parser extends NameCursor {
  private boundLifetimes = 0;
  /** Counts the bytes reread through back-references and the lifetimes named, which the input's length does not bound. */
  private work = 0;
  /** True in a part that is not shown, whose back-references need not be followed. */
  private skipping = false;
  /** The text of the types that back-references have led to, outside any binder. */
  private readonly knownTypes = new Map<number, string>();

  symbol(): string {
    const path = this.path('::');
    // What remains is the instantiating crate, which is not shown.
    if (!this.atEnd) this.skipPath();
    return this.atEnd ? path : reject();
  }

  /** `turbofish` goes before generic arguments: `::` in a value, and nothing in a type. */
  private path(turbofish: string): string {
    this.enter();
    return this.leave(withinLimit(this.pathAfter(this.next(), turbofish)));
  }

  private pathAfter(tag: string, turbofish: string): string {
    switch (tag) {
      case 'C':
        this.disambiguator();
        return this.identifier();
      case 'N':
        return this.nestedPath(turbofish);
      case 'M':
      case 'X':
        this.disambiguator();
        this.skipPath();
        return tag === 'M' ? `<${this.type()}>` : this.pathAfter('Y', turbofish);
      case 'Y':
        return `<${this.type()} as ${this.path('')}>`;
      case 'I':
        return `${this.path(turbofish)}${turbofish}<${joinWithinLimit(this.genericArguments(), ', ')}>`;
      case 'B':
        return this.backReference(() => this.path(turbofish)) ?? '';
      default:
        return reject();
    }
  }

  private skipPath(): void {
    const outer = this.skipping;
    this.skipping = true;
    this.path('');
    this.skipping = outer;
  }

  private nestedPath(turbofish: string): string {
    const namespace = this.next();
    if (namespace < 'A' || namespace === '_') reject();
    const parent = this.path(turbofish);
    const ordinal = this.disambiguator();
    const name = this.identifier();
    if (namespace >= 'a') return name === '' ? parent : `${parent}::${name}`;
    return `${parent}::{${SPECIAL_NAMESPACES[namespace] ?? namespace}${name && ':'}${name}#${ordinal}}`;
  }

  private genericArguments(): string[] {
    return this.list(() => (this.accept('L') ? this.lifetime() : this.accept('K') ? this.constant() : this.type()));
  }

  private type(): string {
    this.enter();
    const tag = this.next();
    return this.leave(BASIC_TYPES[tag] ?? withinLimit(this.typeAfter(tag)));
  }

  private typeAfter(tag: string): string {
    switch (tag) {
      case 'A':
        return `[${this.type()}; ${this.constant()}]`;
      case 'S':
        return `[${this.type()}]`;
      case 'T': {
        const fields = this.list(() => this.type());
        return `(${joinWithinLimit(fields, ', ')}${fields.length === 1 ? ',' : ''})`;
      }
      case 'R':
      case 'Q': {
        const lifetime = this.accept('L') ? this.lifetime() : "'_";
        return `&${lifetime === "'_" ? '' : `${lifetime} `}${tag === 'Q' ? 'mut ' : ''}${this.type()}`;
      }
      case 'P':
        return `*const ${this.type()}`;
      case 'O':
        return `*mut ${this.type()}`;
      case 'F':
        return this.withBinder(() => this.signature());
      case 'D':
        return this.traitObject();
      case 'B':
        return this.backReference(() => this.earlierType()) ?? '';
      default:
        return this.pathAfter(tag, '');
    }
  }

  private earlierType(): string {
    if (this.boundLifetimes > 0) return this.type();
    const start = this.at;
    const type = this.knownTypes.get(start) ?? this.type();
    this.knownTypes.set(start, type);
    return type;
  }

  private signature(): string {
    let head = this.accept('U') ? 'unsafe ' : '';
    if (this.accept('K')) {
      if (this.sees('u')) reject();
      head += `extern "${this.accept('C') ? 'C' : this.identifier().replaceAll('_', '-')}" `;
    }
    const parameters = this.list(() => this.type());
    return `${head}fn(${joinWithinLimit(parameters, ', ')})${this.accept('u') ? '' : ` -> ${this.type()}`}`;
  }

  private traitObject(): string {
    const bounds = (): string[] => this.list(() => this.traitBound());
    const traits = this.withBinder(() => joinWithinLimit(bounds(), ' + '));
    this.expect('L');
    const lifetime = this.lifetime();
    return `dyn ${traits}${lifetime === "'_" ? '' : ` + ${lifetime}`}`;
  }

  /** Associated types share the brackets of the trait's generic arguments. */
  private traitBound(): string {
    const [trait, parameters] = this.traitAndArguments();
    while (this.accept('p')) parameters.push(`${this.identifier()} = ${this.type()}`);
    return parameters.length === 0 ? trait : `${trait}<${joinWithinLimit(parameters, ', ')}>`;
  }

  private traitAndArguments(): [string, string[]] {
    this.enter();
    if (this.accept('B')) return this.leave(this.backReference(() => this.traitAndArguments()) ?? ['', []]);
    return this.leave(this.accept('I') ? [this.path(''), this.genericArguments()] : [this.path(''), []]);
  }

  private withBinder(rule: () => string): string {
    if (!this.accept('G')) return rule();
    const outer = this.boundLifetimes;
    const count = this.base62() + 1;
    // Each lifetime must be used, which takes at least a byte.
    if (outer + count >= this.input.length) reject();
    this.spend(count);
    this.boundLifetimes += count;
    const names = Array.from({ length: count }, (_, index) => lifetimeName(outer + index));
    const text = `for<${names.join(', ')}> ${rule()}`;
    this.boundLifetimes = outer;
    return text;
  }

  private lifetime(): string {
    const index = this.base62();
    if (index === 0) return "'_";
    return index > this.boundLifetimes ? reject() : lifetimeName(this.boundLifetimes - index);
  }

  private constant(): string {
    this.enter();
    const tag = this.next();
    if (tag === 'B') return this.leave(this.backReference(() => this.constant()) ?? '');
    return this.leave(tag === 'p' ? '_' : this.scalar(tag));
  }

  private scalar(typeTag: string): string {
    const isInteger = typeTag in INTEGER_TYPES;
    const sign = isInteger && this.accept('n') ? '-' : '';
    const digits = (this.match(HEXADECIMAL) ?? reject()).slice(0, -1);
    if (isInteger) return sign + (digits.length > 16 ? `0x${digits}` : BigInt(`0x${digits}`));
    if (typeTag === 'b') return digits === '0' ? 'false' : digits === '1' ? 'true' : reject();
    if (typeTag !== 'c' || digits.length > 6) reject();
    const char = digits.length > 2 ? '' : String.fromCharCode(parseInt(digits, 16));
    return `'${CHAR_ESCAPES[char] ?? (char >= ' ' && char <= '~' ? char : `\\u{${digits}}`)}'`;
  }

  private identifier(): ByteString {
    const isPunycode = this.accept('u');
    const length = Number(this.match(DECIMAL) ?? reject());
    this.accept('_');
    const name = this.bytes(length);
    return isPunycode && !this.skipping ? toByteString(decodePunycode(name)) : name;
  }

  private disambiguator(): number {
    return this.accept('s') ? this.base62() + 1 : 0;
  }

  /** Only hashes, which are not shown, are too large to be exact. */
  private base62(): number {
    if (this.accept('_')) return 0;
    let value = 0;
    for (let digit; (digit = this.next()) !== '_';) value = value * BASE_62.length + BASE_62.indexOf(digit);
    return value > 2 ** 64 ? reject() : value + 1;
  }

  private backReference<Result>(rule: () => Result): Result | undefined {
    const target = this.base62();
    const resume = this.at;
    if (target >= resume) reject();
    if (this.skipping) return undefined;
    this.at = target;
    const result = rule();
    this.spend(this.at - target);
    this.at = resume;
    return result;
  }

  private spend(work: number): void {
    if ((this.work += work) > MAX_DEMANGLED_NAME_LENGTH) reject();
  }

  private list(rule: () => string): string[] {
    const items: string[] = [];
    while (!this.accept('E')) items.push(rule());
    return items;
  }
}

function lifetimeName(depth: number): string {
  return depth < LETTERS ? `'${(depth + 10).toString(36)}` : `'z${depth - LETTERS + 1}`;
}
