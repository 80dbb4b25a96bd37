import { MAX_STRING_LENGTH } from './limits';

/**
 * Bytes held as a string, one character (0 to 255) per byte. Names in binaries need not be UTF-8, and this form
 * keeps them exact, sorts them as `memcmp` does, and can be a key in a Map. ASCII literals are valid as they stand.
 */
export type ByteString = string;

const BEYOND_ASCII = /[^\0-\x7f]/;

export function toByteString(text: string): ByteString {
  return BEYOND_ASCII.test(text) ? Buffer.from(text, 'utf8').toString('latin1') : text;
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
