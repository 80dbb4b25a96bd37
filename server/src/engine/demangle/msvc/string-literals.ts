// A string literal's symbol holds its length, a checksum and its first bytes.
import { reject } from '../rejection';
import { hexLetter, type MsvcParser } from './parser';

const PUNCTUATION = ",/\\:. \n\t'-";
/** How many bytes the compiler keeps, and how many LLVM accepts from compilers that keep more. */
const KEPT_NARROW_BYTES = 32;
const KEPT_WIDE_BYTES = 64;
const MAX_NARROW_BYTES = 128;
const PREFIXES: Readonly<Record<number, string>> = { 1: '', 2: 'u', 4: 'U' };
const ESCAPES: Readonly<Record<string, string>> = {
  '\0': '0',
  '\x07': 'a',
  '\b': 'b',
  '\t': 't',
  '\n': 'n',
  '\v': 'v',
  '\f': 'f',
  '\r': 'r',
  '"': '"',
  "'": "'",
  '\\': '\\',
};

export function stringLiteral(p: MsvcParser): string {
  p.expect('@_');
  const isWide = p.accept('1');
  if (!isWide) p.expect('0');
  const size = Number(p.unsigned());
  if (size < (isWide ? 2 : 1)) reject();
  if (!p.accept('@')) p.terminated();
  const kept: number[] = [];
  while (!p.accept('@')) kept.push(encodedByte(p));
  if (isWide ? kept.length % 2 !== 0 || kept.length > size : kept.length > MAX_NARROW_BYTES) reject();

  const bytes = Buffer.from(kept);
  const width = isWide ? 2 : guessWidth(kept, size);
  const isTruncated = size > (isWide ? KEPT_WIDE_BYTES : kept.length);
  const terminator = isTruncated ? -1 : Math.floor((isWide ? size : kept.length) / width) - 1;
  let text = '';
  for (let index = 0; (index + 1) * width <= kept.length; index++) {
    if (index === terminator) continue;
    text += escaped(isWide ? bytes.readUInt16BE(index * width) : bytes.readUIntLE(index * width, width));
  }
  return `${isWide ? 'L' : PREFIXES[width]}"${text}"${isTruncated ? '...' : ''}`;
}

function encodedByte(p: MsvcParser): number {
  if (!p.accept('?')) return p.next().charCodeAt(0);
  if (p.accept('$')) return hexLetter(p.next()) * 16 + hexLetter(p.next());
  const code = p.next();
  if (/\d/.test(code)) return PUNCTUATION.charCodeAt(Number(code));
  return /[a-z]/i.test(code) ? code.charCodeAt(0) | 0x80 : reject();
}

/** Strings of `char`, `char16_t` and `char32_t` have the same encoding, so only their zero bytes tell them apart. */
function guessWidth(bytes: readonly number[], size: number): number {
  if (size % 2 !== 0) return 1;
  const isWhole = size < KEPT_NARROW_BYTES;
  const zeros = isWhole
    ? bytes.length - 1 - bytes.findLastIndex((byte) => byte !== 0)
    : bytes.filter((byte) => byte === 0).length;
  if (size % 4 === 0 && zeros >= (isWhole ? 4 : Math.floor((2 * bytes.length) / 3))) return 4;
  return zeros >= (isWhole ? 2 : Math.floor(bytes.length / 3)) ? 2 : 1;
}

function escaped(unit: number): string {
  const char = unit < 0x7f ? String.fromCharCode(unit) : '';
  if (char in ESCAPES) return `\\${ESCAPES[char]}`;
  if (char >= ' ') return char;
  const digits = unit.toString(16).toUpperCase();
  return `\\x${digits.length % 2 === 0 ? '' : '0'}${digits}`;
}
