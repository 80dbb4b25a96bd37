import { attempt, InputError } from '../../engine/bytes';
import type { ToolContext } from '../core';
import { centre, hexDigits } from './format';

const HEADING_WIDTH = 60;
const BYTES_PER_ROW = 32;
/** The width of eight groups of four bytes. */
const HEX_WIDTH = 71;

/**
 * Prints the text of `dump` and `bytes`. Its methods take strings that hold one byte per character. The line break
 * comes before each line, so that `append` can extend the line.
 */
export class DumpReport {
  failed = false;
  private margin = '\n';

  constructor(private readonly context: ToolContext) {}

  get indent(): number {
    return this.margin.length - 1;
  }

  /** Prints a heading and what is under it. Bad input ends only this section. */
  section(title: string, indent: number, print: () => void): void {
    this.line('');
    this.line(centre(title, HEADING_WIDTH));
    this.line('='.repeat(HEADING_WIDTH));
    this.guarded(() => this.indented(indent, print));
  }

  guarded<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.fail(result) : result;
  }

  fail(error: InputError): void {
    this.append('\n');
    this.context.error(error.message);
    this.failed = true;
  }

  indented<T>(by: number, print: () => T): T {
    const { margin } = this;
    this.margin += ' '.repeat(by);
    try {
      return print();
    } finally {
      this.margin = margin;
    }
  }

  line(text: string): void {
    this.context.out.print(this.margin + text);
  }

  lines(...texts: string[]): void {
    for (const text of texts) this.line(text);
  }

  append(text: string): void {
    this.context.out.print(text);
  }

  /** Prints `label (`, rows of hexadecimal, and `)`. */
  binary(label: string, bytes: Buffer, start = 0): void {
    this.line(`${label} (`);
    this.hexRows(bytes, start);
    if (bytes.length > 0) this.line(')');
    else this.append(')');
  }

  hexRows(bytes: Buffer, start: number): void {
    const last = start + BYTES_PER_ROW * Math.floor(bytes.length / BYTES_PER_ROW);
    // The width fits the last offset minus one, so an offset that is a power of 16 overflows it by a digit.
    const width = Math.max(4, hexDigits(Math.max(last - 1, 0)).length);
    for (let at = 0; at < bytes.length; at += BYTES_PER_ROW) {
      const digits = bytes
        .toString('hex', at, at + BYTES_PER_ROW)
        .toUpperCase()
        .replace(/.{8}(?=.)/g, '$& ');
      const text = bytes.toString('latin1', at, at + BYTES_PER_ROW).replace(/[^ -~]/g, '.');
      this.line(`  ${hexDigits(start + at, width)}: ${digits.padEnd(HEX_WIDTH)}  |${text}|`);
    }
  }
}
