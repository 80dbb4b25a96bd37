import { asByteString, type ByteString } from '../../engine/bytes';
import { demangleItanium, demangleNonMsvc } from '../../engine/demangle/demangle';
import { writeItanium } from '../../engine/demangle/itanium/itanium';
import type { Output } from '../core';

export interface FilterOptions {
  readonly nameOnly: boolean;
  readonly quote: boolean;
  readonly stripUnderscore: boolean;
  readonly types: boolean;
}

const IMPORT_PREFIX = '__imp_';
const NEWLINE = 0x0a;
const QUOTE = 0x22;
const UNDERSCORE = 0x5f;
const UPPER_Z = 0x5a;
const IS_NAME_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w.$]/.test(String.fromCharCode(byte))));

/** Prints names, or text with names in it, demangled. */
export class DemanglingFilter {
  private readonly isDefault: boolean;
  /** The chunks of a line whose end has not arrived. */
  private unfinished: Buffer[] = [];

  constructor(
    private readonly out: Output,
    private readonly options: FilterOptions,
  ) {
    this.isDefault = !options.nameOnly && !options.quote && !options.stripUnderscore;
  }

  printName(name: ByteString): void {
    this.out.print(this.format(name, this.options.quote)).byte(NEWLINE);
  }

  /** Prints the lines that `chunk` completes. */
  printText(chunk: Buffer): void {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) this.printLines(Buffer.concat([...this.unfinished.splice(0), chunk.subarray(0, end)]));
    if (end < chunk.length) this.unfinished.push(Buffer.from(chunk.subarray(end)));
  }

  endText(): void {
    if (this.unfinished.length > 0) this.printText(Buffer.of(NEWLINE));
  }

  private printLines(lines: Buffer): void {
    for (let start = 0; start < lines.length;) {
      const end = endOfWord(lines, start);
      if (end > start) this.printWord(lines, start, end);
      this.out.byte(lines[end]);
      start = end + 1;
    }
  }

  private printWord(lines: Buffer, start: number, end: number): void {
    const isItanium = lines[start] === UNDERSCORE && lines[start + 1] === UPPER_Z;
    if (this.isDefault && isItanium && writeItanium(lines, start, end, this.out)) return;
    const needsQuotes = this.options.quote && lines[end] !== QUOTE;
    this.out.print(this.format(lines.toString('latin1', start, end), needsQuotes));
  }

  private format(word: ByteString, needsQuotes: boolean): string {
    const demangled = this.demangle(word);
    return demangled === undefined ? word : needsQuotes ? `"${demangled}"` : demangled;
  }

  private demangle(word: ByteString): ByteString | undefined {
    const { stripUnderscore, types, nameOnly } = this.options;
    if (word.startsWith('.')) return prefixed('.', demangleNonMsvc(word.slice(1), { nameOnly }));
    const name = stripUnderscore && word.startsWith('_') ? word.slice(1) : word;
    const symbol = demangleNonMsvc(name, { nameOnly });
    if (symbol !== undefined) return symbol;
    if (!name.startsWith(IMPORT_PREFIX)) return types ? demangleItanium(name, { nameOnly }) : undefined;
    return prefixed('import thunk for ', demangleItanium(name.slice(IMPORT_PREFIX.length), { nameOnly }));
  }
}

/** The text must end with a newline. */
function endOfWord(text: Buffer, start: number): number {
  let end = start;
  while (IS_NAME_BYTE[text[end]] === 1) end++;
  return end;
}

function prefixed(prefix: string, demangled: ByteString | undefined): ByteString | undefined {
  return demangled === undefined ? undefined : asByteString(prefix + demangled);
}
