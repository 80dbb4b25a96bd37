import { MAX_MANGLING_DEPTH } from '../../bytes/limits';
import { reject } from '../rejection';
import { Char, isDigit } from './char';
import { Kind, type Node, node, NONE, range } from './node';
import { INPUT_START, workspace } from './workspace';

export interface ItaniumOptions {
  /** Leaves out a function's parameters and return type. */
  readonly nameOnly: boolean;
  /** Accepts some names that compilers emit and LLVM rejects, such as those of clang's generic lambdas. */
  readonly exceedsLlvm: boolean;
}

const NO_LAMBDA = -1;
const LARGEST_NUMBER = 1 << 24;

/** Shared by all names, so that it grows only once. */
const substitutions: Node[] = [NONE];

/** The place in a mangled name, and what earlier parts of it have defined. The rules are functions that take it. */
export class Parser {
  at = INPUT_START;
  /** What `T_` and its kin stand for, by level and then by index. */
  templateLevels: Node[][] = [];
  forwardReferences: Node[] = [];
  /** In a conversion operator's type, which comes before the template arguments that it uses. */
  allowsForwardReferences = false;
  /** False where `I` after a type would begin the arguments of a conversion operator. */
  typeTakesArguments = true;
  /** Constraints may use parameters of templates whose arguments the name does not give. */
  inConstraint = false;
  /** The template level of the lambda whose parameters are being read. */
  lambdaLevel = NO_LAMBDA;
  /** How many names have been invented for template parameters, by prefix. */
  inventedNames: Map<string, number> | undefined = undefined;
  private substitutionCount = 0;
  private depth = 0;

  /** The name is at `INPUT_START`, with a NUL at `end`. */
  constructor(
    readonly end: number,
    readonly options: ItaniumOptions,
  ) {}

  peek(): Char {
    return workspace[this.at];
  }

  peekAt(ahead: number): Char {
    return workspace[this.at + ahead];
  }

  take(char: Char): boolean {
    if (workspace[this.at] !== char) return false;
    this.at++;
    return true;
  }

  expect(char: Char): void {
    if (workspace[this.at++] !== char) reject();
  }

  sees(code: string): boolean {
    for (let i = 0; i < code.length; i++) if (workspace[this.at + i] !== code.charCodeAt(i)) return false;
    return true;
  }

  accept(code: string): boolean {
    if (!this.sees(code)) return false;
    this.at += code.length;
    return true;
  }

  /** The next two characters, which stay unread. */
  pair(): string {
    return String.fromCharCode(this.peek(), this.peekAt(1));
  }

  number(): number {
    let at = this.at;
    let value = 0;
    for (let char; isDigit((char = workspace[at])); at++) {
      value = value * 10 + char - Char.Zero;
      if (value > LARGEST_NUMBER) reject();
    }
    if (at === this.at) reject();
    this.at = at;
    return value;
  }

  /** Any run of digits, as text. */
  digits(): Node {
    const start = this.at;
    while (isDigit(this.peek())) this.at++;
    return this.at === start ? NONE : range(start, this.at);
  }

  /** A length and that many bytes. */
  identifier(): Node {
    const length = this.number();
    const start = this.at;
    if (length === 0 || length > this.end - start) reject();
    this.at += length;
    return range(start, this.at);
  }

  /** A base-36 `<seq-id>` and its underscore. The empty one is 0. */
  sequenceId(): number {
    if (this.take(Char.Underscore)) return 0;
    let value = 0;
    for (let char; (char = workspace[this.at++]) !== Char.Underscore;) {
      if (isDigit(char)) value = value * 36 + char - Char.Zero;
      else if (char >= Char.A && char <= Char.Z) value = value * 36 + char - Char.A + 10;
      else reject();
      if (value > LARGEST_NUMBER) reject();
    }
    return value + 1;
  }

  /** Applies `rule` up to `terminator`, which it consumes. */
  listUntil(terminator: Char, rule: (parser: Parser) => Node): Node {
    if (this.take(terminator)) return NONE;
    const head = node(Kind.List, rule(this), NONE);
    for (let last = head; !this.take(terminator);) last = last.second = node(Kind.List, rule(this), NONE);
    return head;
  }

  /** Makes `candidate` the next substitution. */
  remember(candidate: Node): Node {
    return (substitutions[this.substitutionCount++] = candidate);
  }

  recall(index: number): Node {
    return index < this.substitutionCount ? substitutions[index] : reject();
  }

  enter(): void {
    if (++this.depth > MAX_MANGLING_DEPTH) reject();
  }

  leave(result: Node): Node {
    this.depth--;
    return result;
  }
}
