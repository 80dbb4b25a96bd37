import { reject } from '../rejection';
import { Reader } from '../reader';
import { Printer } from './printer';
import type { Type } from './tree';

/** Digits refer to the first ten names, and to the first ten parameter types. */
const MAX_REFERENCES = 10;
const HEX_NUMBER = /[A-P]*@/y;
const DIGIT = /\d/y;

/** The place in a decorated name, and what its back-references can reach. The rules are functions that take it. */
export class Parser extends Reader {
  /** Some names are remembered as text. One printer for all of them puts one limit on the work. */
  readonly printer = new Printer();
  names: string[] = [];
  parameterTypes: Type[] = [];

  rememberName(name: string): void {
    if (this.names.length < MAX_REFERENCES && !this.names.includes(name)) this.names.push(name);
  }

  rememberParameter(type: Type): void {
    if (this.parameterTypes.length < MAX_REFERENCES) this.parameterTypes.push(type);
  }

  /** The entry of `table` that a digit here refers to. Undefined at anything but a digit. */
  recall<Entry>(table: readonly Entry[]): Entry | undefined {
    const digit = this.match(DIGIT);
    return digit === undefined ? undefined : (table[Number(digit)] ?? reject());
  }

  /** Text up to an `@`, which is consumed. */
  terminated(): string {
    const end = this.input.indexOf('@', this.at);
    if (end <= this.at) reject();
    return this.bytes(end + 1 - this.at).slice(0, -1);
  }

  /** A digit for 1 to 10, or hexadecimal in the letters A to P and then `@`. */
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
