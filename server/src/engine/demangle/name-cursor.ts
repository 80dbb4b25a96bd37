import { type ByteString, MAX_DEMANGLING_STEPS, MAX_MANGLING_DEPTH } from '../bytes';
import { reject } from './rejection';

/** A position in a mangled name. Reading past the end rejects the name. */
export class NameCursor {
  at = 0;
  private depth = 0;
  private steps = 0;

  constructor(readonly input: ByteString) {}

  get atEnd(): boolean {
    return this.at >= this.input.length;
  }

  /** Returns the next character without consuming it, or '' at the end. */
  peek(): string {
    return this.input.charAt(this.at);
  }

  next(): string {
    return this.atEnd ? reject() : this.input[this.at++];
  }

  sees(code: string): boolean {
    return this.input.startsWith(code, this.at);
  }

  accept(code: string): boolean {
    if (!this.sees(code)) return false;
    this.at += code.length;
    return true;
  }

  expect(code: string): void {
    if (!this.accept(code)) reject();
  }

  /** Consumes what the sticky `pattern` matches here. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.input)) return undefined;
    return this.input.slice(this.at, (this.at = pattern.lastIndex));
  }

  bytes(count: number): ByteString {
    if (count > this.input.length - this.at) reject();
    return this.input.slice(this.at, (this.at += count));
  }

  /** Every recursive rule must run between `enter` and `leave`, which bound the depth and the work. */
  enter(): void {
    if (++this.depth > MAX_MANGLING_DEPTH || ++this.steps > MAX_DEMANGLING_STEPS) reject();
  }

  leave<Result>(result: Result): Result {
    this.depth--;
    return result;
  }
}
