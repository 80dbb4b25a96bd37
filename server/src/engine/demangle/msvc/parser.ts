import { reject } from '../rejection';
import { NameCursor } from '../name-cursor';
import { MsvcPrinter } from './printer';
import type { MsvcType } from './tree';

/** Digits refer to the first ten names, and to the first ten parameter types. */
const MAX_BACK_REFERENCES = 10;
const HEX_NUMBER = /[A-P]*@/y;
const DIGIT = /\d/y;

/** The position in a decorated name, and its back-reference tables. Each rule is a function that takes this. */
export class MsvcParser extends NameCursor {
  /** Some names are remembered as text. Sharing one printer keeps all that printing under a single limit. */
  readonly printer = new MsvcPrinter();
  names: string[] = [];
  parameterTypes: MsvcType[] = [];

  rememberName(name: string): void {
    if (this.names.length < MAX_BACK_REFERENCES && !this.names.includes(name)) this.names.push(name);
  }

  rememberParameter(type: MsvcType): void {
    if (this.parameterTypes.length < MAX_BACK_REFERENCES) this.parameterTypes.push(type);
  }

  /** Reads a digit and returns the entry of `table` that it refers to. Returns undefined if no digit is next. */
  backReference<Entry>(table: readonly Entry[]): Entry | undefined {
    const digit = this.match(DIGIT);
    return digit === undefined ? undefined : (table[Number(digit)] ?? reject());
  }

  /** Reads text up to an `@`, and consumes the `@`. */
  terminated(): string {
    const end = this.input.indexOf('@', this.at);
    if (end <= this.at) reject();
    return this.bytes(end + 1 - this.at).slice(0, -1);
  }

  /** Reads a number: one digit for 1 to 10, or hexadecimal in the letters A to P followed by `@`. */
  unsigned(): bigint {
    const digit = this.match(DIGIT);
    if (digit !== undefined) return BigInt(digit) + 1n;
    // Only the last 16 letters fit in 64 bits.
    const letters = (this.match(HEX_NUMBER) ?? reject()).slice(-17, -1);
    return [...letters].reduce((value, letter) => value * 16n + BigInt(hexLetter(letter)), 0n);
  }

  signed(): bigint {
    return this.accept('?') ? -this.unsigned() : this.unsigned();
  }
}

export function hexLetter(letter: string): number {
  return letter >= 'A' && letter <= 'P' ? letter.charCodeAt(0) - 'A'.charCodeAt(0) : reject();
}
