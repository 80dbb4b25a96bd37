import { MAX_STRING_LENGTH } from './limits';

/**
 * Bytes held as a string, one character (0 to 255) per byte. Names in binaries need not be UTF-8, and this form
 * keeps them exact, sorts them as `memcmp` does, and can be a key in a Map. The brand keeps text from passing for it.
 */
export type ByteString = (string & { readonly [BRAND]: true }) | '';

declare const BRAND: unique symbol;

// Cutting a byte string gives byte strings. TypeScript picks these overloads for a union only if they are generic.
declare global {
  interface String {
    slice<Bytes extends ByteString>(this: Bytes, start?: number, end?: number): ByteString;
    trim<Bytes extends ByteString>(this: Bytes): ByteString;
    trimStart<Bytes extends ByteString>(this: Bytes): ByteString;
    trimEnd<Bytes extends ByteString>(this: Bytes): ByteString;
    split<Bytes extends ByteString>(this: Bytes, separator: string | RegExp, limit?: number): ByteString[];
    replace<Bytes extends ByteString>(this: Bytes, pattern: string | RegExp, replacement: ByteString): ByteString;
  }
  interface Buffer {
    toString(encoding: 'latin1', start?: number, end?: number): ByteString;
  }
}

const BEYOND_ASCII = /[^\0-\x7f]/;

/** Encodes text as UTF-8. */
export function toByteString(text: string): ByteString {
  return BEYOND_ASCII.test(text) ? Buffer.from(text, 'utf8').toString('latin1') : asByteString(text);
}

/** For a string that is made only of ASCII and of byte strings, such as a literal or a template. It converts nothing. */
export function asByteString(bytes: string): ByteString {
  return bytes as ByteString;
}

/** For people and for paths. What is not UTF-8 becomes U+FFFD. */
export function toText(bytes: ByteString): string {
  return BEYOND_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString('utf8') : bytes;
}

export function compareBytes(a: ByteString, b: ByteString): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The name at `start` of a string table, up to its NUL or to `limit`. */
export function nameAt(table: Buffer, start: number, limit: number = table.length): ByteString {
  let end = start;
  while (end < limit && table[end] !== 0) end++;
  return table.toString('latin1', start, Math.min(end, start + MAX_STRING_LENGTH));
}
