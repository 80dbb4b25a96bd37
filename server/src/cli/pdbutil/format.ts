import { LF_PAD0 } from '../../engine/formats/codeview/records';
import { simpleTypeName } from '../../engine/formats/codeview/simple-types';
import { FIRST_TYPE_INDEX } from '../../engine/formats/codeview/type-constants';

/** Flags and their words, in the order in which they are printed. */
export type FlagWords = readonly (readonly [mask: number, word: string])[];

const BYTES_PER_ROW = 32;
/** The width of eight groups of four bytes. */
const HEX_WIDTH = 71;

const [HIGH_DIGITS, LOW_DIGITS, SIMPLE_TYPES] = Array.from({ length: 3 }, () =>
  new Array<string | undefined>(0x1000).fill(undefined),
);

/** Returns upper-case hexadecimal digits without a prefix. */
export function hexDigits(value: number, width = 0): string {
  return value.toString(16).toUpperCase().padStart(width, '0');
}

export function lowerHex(value: number | bigint, width: number): string {
  return `0x${value.toString(16).padStart(width, '0')}`;
}

/** Yields the indented rows of a hex dump, whose offsets count from `start`. */
export function* hexRows(bytes: Buffer, start: number): Generator<string> {
  const last = start + BYTES_PER_ROW * Math.floor(bytes.length / BYTES_PER_ROW);
  // The width fits the last offset minus one, so an offset that is a power of 16 overflows it by a digit.
  const width = Math.max(4, hexDigits(Math.max(last - 1, 0)).length);
  for (let at = 0; at < bytes.length; at += BYTES_PER_ROW) {
    const digits = bytes
      .toString('hex', at, at + BYTES_PER_ROW)
      .toUpperCase()
      .replace(/.{8}(?=.)/g, '$& ');
    const text = bytes.toString('latin1', at, at + BYTES_PER_ROW).replace(/[^ -~]/g, '.');
    yield `  ${hexDigits(start + at, width)}: ${digits.padEnd(HEX_WIDTH)}  |${text}|`;
  }
}

export function right(value: number | string | boolean, width: number): string {
  return String(value).padStart(width);
}

export function centre(text: string, width: number): string {
  return text.padStart((width + text.length) >> 1).padEnd(width);
}

export function fourDigits(value: number): string {
  return (value < 0 ? '-' : '') + String(Math.abs(value)).padStart(4, '0');
}

export function address(segment: number, offset: number): string {
  return `${fourDigits(segment)}:${fourDigits(offset)}`;
}

export function typeIndex(index: number): string {
  if (index >= 2 ** 24) return `0x${hexDigits(index)}`;
  // A dump prints millions of indexes. Remembering their digits saves 5% to 10% of `dump -types`.
  if (index >= FIRST_TYPE_INDEX)
    return (
      (HIGH_DIGITS[index >> 12] ??= `0x${hexDigits(index >> 12)}`) +
      (LOW_DIGITS[index & 0xfff] ??= hexDigits(index & 0xfff, 3))
    );
  return (SIMPLE_TYPES[index] ??= index === 0 ? '<no type>' : `0x${hexDigits(index, 4)} (${simpleTypeName(index)})`);
}

export function wordsOf(words: FlagWords, value: number): string[] {
  const found = [];
  for (const [mask, word] of words) if (value & mask) found.push(word);
  return found;
}

/** Pairs comma-separated words with consecutive bits, from bit `first` up. An empty word skips a bit. */
export function bitWords(first: number, words: string): FlagWords {
  return words.split(',').flatMap((word, bit) => (word ? [[2 ** (first + bit), word] as const] : []));
}

export function choose(words: readonly string[], value: number): string {
  return words[value] || `unknown (${value})`;
}

/** LLVM takes a gap whose first byte looks like padding for the end of the record. */
export function visibleGaps<Gap extends { offset: number }>(gaps: readonly Gap[]): readonly Gap[] {
  const end = gaps.findIndex(({ offset }) => (offset & 0xff) >= LF_PAD0);
  return end < 0 ? gaps : gaps.slice(0, end);
}

/** Joins items, and after every `perLine` of them starts a line at column `indent`. */
export function wrapped(items: readonly string[], separator: string, perLine: number, indent: number): string {
  const lineBreak = `${separator}\n${' '.repeat(indent)}`;
  return items.map((item, at) => (at === 0 ? '' : at % perLine === 0 ? lineBreak : separator) + item).join('');
}
