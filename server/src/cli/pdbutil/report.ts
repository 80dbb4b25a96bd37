import { attempt, InputError } from '../../engine/bytes';
import type { ToolContext } from '../core';
import { centre, hexRows } from './format';

const HEADING_WIDTH = 60;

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
    for (const row of hexRows(bytes, start)) this.line(row);
  }
}
