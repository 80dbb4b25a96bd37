import { MAX_MANGLING_DEPTH } from '../../bytes';
import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { Kind, type Node, node, NONE, range } from './node';
import { INPUT_START, arena } from './arena';

export interface ItaniumOptions {
  /** Leaves out a function's parameters and return type. */
  readonly nameOnly: boolean;
  /** Accepts some names that compilers emit and LLVM rejects, such as those of clang's generic lambdas. */
  readonly lenient: boolean;
}

const NO_LAMBDA = -1;
const MAX_NUMBER = 1 << 24;

/** The position in a mangled name, and what its earlier parts have defined. Each rule is a function that takes this. */
export class ItaniumParser {
  at = INPUT_START;
  /** The arguments that template parameters such as `T_` stand for, by level and then by index. */
  templateLevels: Node[][] = [];
  forwardReferences: Node[] = [];
  /** True in a conversion operator's type, which comes before the template arguments that it uses. */
  allowsForwardReferences = false;
  /** False where `I` after a type would begin the arguments of a conversion operator. */
  typeTakesArguments = true;
  /** Constraints may use parameters of templates whose arguments the name does not give. */
  inConstraint = false;
  /** The template level of the lambda whose parameters are being read. */
  lambdaLevel = NO_LAMBDA;
  /** How many names have been invented for template parameters, by prefix. */
  inventedNames: Map<string, number> | undefined = undefined;
  private readonly substitutions: Node[] = [];
  private depth = 0;

  /** The name is at `INPUT_START`, with a NUL at `end`. */
  constructor(
    readonly end: number,
    readonly options: ItaniumOptions,
  ) {}

  peek(): Char {
    return arena[this.at];
  }

  peekAt(ahead: number): Char {
    return arena[this.at + ahead];
  }

  take(char: Char): boolean {
    if (arena[this.at] !== char) return false;
    this.at++;
    return true;
  }

  expect(char: Char): void {
    if (arena[this.at++] !== char) reject();
  }

  sees(code: string): boolean {
    for (let i = 0; i < code.length; i++) if (arena[this.at + i] !== code.charCodeAt(i)) return false;
    return true;
  }

  accept(code: string): boolean {
    if (!this.sees(code)) return false;
    this.at += code.length;
    return true;
  }

  /** Returns the next two characters without consuming them. */
  pair(): string {
    return String.fromCharCode(this.peek(), this.peekAt(1));
  }

  number(): number {
    let at = this.at;
    let value = 0;
    for (let char; isDigit((char = arena[at])); at++) {
      value = value * 10 + char - Char.Zero;
      if (value > MAX_NUMBER) reject();
    }
    if (at === this.at) reject();
    this.at = at;
    return value;
  }

  /** Reads a run of digits as text. Returns `NONE` if there are none. */
  digits(): Node {
    const start = this.at;
    while (isDigit(this.peek())) this.at++;
    return this.at === start ? NONE : range(start, this.at);
  }

  /** Reads a length and then that many bytes. */
  identifier(): Node {
    const length = this.number();
    const start = this.at;
    if (length === 0 || length > this.end - start) reject();
    this.at += length;
    return range(start, this.at);
  }

  /** Reads a base-36 `<seq-id>` and its underscore. An empty `<seq-id>` is 0, and the others count from 1. */
  sequenceId(): number {
    if (this.take(Char.Underscore)) return 0;
    let value = 0;
    for (let char; (char = arena[this.at++]) !== Char.Underscore;) {
      if (isDigit(char)) value = value * 36 + char - Char.Zero;
      else if (char >= Char.A && char <= Char.Z) value = value * 36 + char - Char.A + 10;
      else reject();
      if (value > MAX_NUMBER) reject();
    }
    return value + 1;
  }

  /** Applies `rule` up to `terminator`, which it consumes. */
  listUntil(terminator: Char, rule: (parser: ItaniumParser) => Node): Node {
    if (this.take(terminator)) return NONE;
    const head = node(Kind.List, rule(this), NONE);
    for (let last = head; !this.take(terminator);) last = last.second = node(Kind.List, rule(this), NONE);
    return head;
  }

  addSubstitution(candidate: Node): Node {
    this.substitutions.push(candidate);
    return candidate;
  }

  substitutionAt(index: number): Node {
    return index < this.substitutions.length ? this.substitutions[index] : reject();
  }

  enter(): void {
    if (++this.depth > MAX_MANGLING_DEPTH) reject();
  }

  leave(result: Node): Node {
    this.depth--;
    return result;
  }
}
