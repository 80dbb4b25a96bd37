import { MAX_DEMANGLED_NAME_LENGTH, MAX_DEMANGLING_STEPS } from '../../bytes';
import { MAX_PRINT_DEPTH, reject } from '../rejection';
import {
  type MsvcSymbol,
  type Identifier,
  type MsvcOptions,
  type PointerType,
  qualified,
  Qualifier,
  type Printable,
  type MsvcType,
} from './tree';

const QUALIFIER_WORDS = [
  [Qualifier.Const, 'const'],
  [Qualifier.Volatile, 'volatile'],
  [Qualifier.Restrict, '__restrict'],
] as const;

/** Leaves out `__unaligned`, which is printed in another place. */
export function qualifierWords(qualifiers: Qualifier): string {
  return QUALIFIER_WORDS.flatMap(([bit, word]) => (qualifiers & bit ? [word] : [])).join(' ');
}

/** The limits on length and work apply to the total of all calls to one printer. */
export class MsvcPrinter {
  private output = '';
  private lastWritten = '';
  private written = 0;
  private depth = 0;
  private steps = 0;

  print(text: Printable, options: MsvcOptions): string {
    this.output = this.lastWritten = '';
    this.text(text, options);
    return this.output;
  }

  private write(text: string | undefined): void {
    if (!text) return;
    if ((this.written += text.length) > MAX_DEMANGLED_NAME_LENGTH) reject();
    this.output += this.lastWritten = text;
  }

  /** Keeps the next word apart from the last. As in LLVM, an underscore does not count as the end of a word. */
  private separate(): void {
    if (/[a-z\d>]/i.test(this.lastWritten.slice(-1))) this.write(' ');
  }

  private enter(): void {
    if (++this.depth > MAX_PRINT_DEPTH || ++this.steps > MAX_DEMANGLING_STEPS) reject();
  }

  private text(text: Printable, options: MsvcOptions): void {
    if (typeof text === 'string') return this.write(text);
    this.enter();
    if (!('kind' in text)) {
      for (const part of text) this.text(part, options);
    } else if (text.kind === 'identifier') {
      this.identifier(text, options);
    } else if (text.kind === 'declaration') {
      this.declaration(text, options);
    } else {
      this.printLeft(text, options);
      this.printRight(text, options);
    }
    this.depth--;
  }

  private list(open: string, items: readonly Printable[], close: string, options: MsvcOptions): void {
    this.write(open);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.write(', ');
      this.text(items[index], options);
    }
    this.write(close);
  }

  private identifier({ spelling, templateArguments, target }: Identifier, options: MsvcOptions): void {
    this.text(spelling, options);
    if (templateArguments) this.list('<', templateArguments, '>', options);
    if (target) this.text([' ', target], options);
  }

  private declaration(symbol: MsvcSymbol, options: MsvcOptions): void {
    const type = symbol.isVariable && options.noVariableType ? undefined : symbol.type;
    this.write(symbol.prefix);
    if (!options.noAccessSpecifier) this.write(symbol.access);
    if (!options.noMemberType) this.write(symbol.memberType);
    if (!options.noCallingConvention) this.write(symbol.convention);
    if (type) this.printLeft(type, options);
    if (type || symbol.convention) this.separate();
    this.text([qualified(symbol.name), symbol.suffix ?? ''], options);
    if (type) this.printRight(type, options);
  }

  /** Prints the part of a type that comes before a declared name. */
  private printLeft(type: MsvcType, options: MsvcOptions): void {
    this.enter();
    if (type.kind === 'pointer') {
      this.pointer(type, options);
    } else if (type.kind === 'function') {
      if (type.result && !options.noReturnType) {
        this.printLeft(type.result, options);
        this.write(' ');
      }
      if (!options.noCallingConvention) this.write(type.convention);
    } else {
      if (type.kind === 'array') this.printLeft(type.element, options);
      else this.text(type.name, options);
      if (type.kind !== 'placeholder') this.trailingQualifiers(type.qualifiers);
    }
    this.depth--;
  }

  private pointer({ target, owner, sigil, qualifiers, authentication }: PointerType, options: MsvcOptions): void {
    // A function's calling convention goes inside the parentheses, and no option hides it or the return type.
    this.printLeft(target, target.kind === 'function' ? { noCallingConvention: true } : options);
    this.separate();
    if (qualifiers & Qualifier.Unaligned) this.write('__unaligned ');
    if (target.kind === 'array') this.write('(');
    if (target.kind === 'function') this.write(`(${target.convention} `);
    if (owner) this.text([qualified(owner), '::'], options);
    this.write(sigil + qualifierWords(qualifiers) + authentication);
  }

  private printRight(type: MsvcType, options: MsvcOptions): void {
    this.enter();
    if (type.kind === 'pointer') {
      if (type.target.kind === 'array' || type.target.kind === 'function') this.write(')');
      this.printRight(type.target, options);
    } else if (type.kind === 'array') {
      this.write(type.bounds);
      this.printRight(type.element, options);
    } else if (type.kind === 'function') {
      this.list('(', type.parameters, ')', options);
      this.trailingQualifiers(type.qualifiers);
      if (type.qualifiers & Qualifier.Unaligned) this.write(' __unaligned');
      this.write(type.suffix);
      if (type.result && !options.noReturnType) this.printRight(type.result, options);
    }
    this.depth--;
  }

  private trailingQualifiers(qualifiers: Qualifier): void {
    if (qualifiers & ~Qualifier.Unaligned) this.write(` ${qualifierWords(qualifiers)}`);
  }
}
