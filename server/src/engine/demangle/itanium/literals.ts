import { reject } from '../rejection';
import { Char } from './char';
import { innerEncoding } from './encodings';
import { ordinal } from './names';
import { type Node, NONE, parenthesized, computedText, text, word } from './node';
import type { ItaniumParser } from './parser';
import { closed, closureType } from './templates';
import { type } from './types';
import { arenaBuffer } from './arena';

/** The types that have a suffix. A literal of any other is written with a cast. */
const INTEGER_SUFFIXES = new Map<Char, string>([
  [Char.i, ''],
  [Char.j, 'u'],
  [Char.l, 'l'],
  [Char.m, 'ul'],
  [Char.x, 'll'],
  [Char.y, 'ull'],
]);

const DOUBLE_BIAS = 1023;
const EXTENDED_BIAS = 16383;

/** `<expr-primary>`, from `L` to `E`. */
export function literal(p: ItaniumParser): Node {
  p.at++;
  return closed(p, value(p));
}

/** Parses digits after an optional `n` for minus. Returns `NONE` if there are no digits. */
export function signedNumber(p: ItaniumParser): Node {
  const isNegative = p.take(Char.n);
  const digits = p.digits();
  return isNegative && digits !== NONE ? text`-${digits}` : digits;
}

function value(p: ItaniumParser): Node {
  if (p.take(Char.b)) return word(p.accept('0') ? 'false' : p.accept('1') ? 'true' : reject());
  const suffix = INTEGER_SUFFIXES.get(p.peek());
  if (suffix !== undefined) {
    p.at++;
    return suffix === '' ? integer(p) : text`${integer(p)}${word(suffix)}`;
  }
  if (p.accept('_Z')) return innerEncoding(p);
  if (p.accept('Dn0') || p.accept('Dn')) return word('nullptr');
  if (p.take(Char.f)) return computedText(`${hexDouble(hexBytes(p, 4).readFloatBE())}f`);
  if (p.take(Char.d)) return computedText(hexDouble(hexBytes(p, 8).readDoubleBE()));
  if (p.take(Char.e)) return computedText(`${hexExtended(hexBytes(p, 10))}L`);
  if (p.peek() === Char.A) return text`"<${type(p)}>"`;
  if (p.accept('Ul')) {
    const declarator = closureType(p);
    ordinal(p);
    return text`[]${declarator}{...}`;
  }
  // LLVM takes no literal of a type such as char16_t, or of a template parameter.
  if ((p.peek() === Char.D || p.peek() === Char.T) && !p.options.lenient) reject();
  return text`${parenthesized(type(p))}${integer(p)}`;
}

function integer(p: ItaniumParser): Node {
  const number = signedNumber(p);
  return number === NONE ? reject() : number;
}

function hexBytes(p: ItaniumParser, count: number): Buffer {
  const digits = arenaBuffer.toString('latin1', p.at, Math.min(p.at + 2 * count, p.end));
  if (digits.length < 2 * count || /[^\da-f]/.test(digits)) reject();
  p.at += digits.length;
  return Buffer.from(digits, 'hex');
}

/** Formats a number as C's `%a` does. */
function hexDouble(number: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(number);
  const sign = bytes[0] & 0x80 ? '-' : '';
  if (!Number.isFinite(number)) return sign + (Number.isNaN(number) ? 'nan' : 'inf');
  const biased = (bytes.readUInt16BE() >> 4) & 0x7ff;
  const digits = (biased === 0 ? '0' : '1') + bytes.toString('hex').slice(3);
  return sign + hexFloat(digits, Math.max(biased, 1) - DOUBLE_BIAS);
}

/** Formats an 80-bit x87 number as glibc's `%La` does: four bits of the significand come before the point. */
function hexExtended(bytes: Buffer): string {
  const sign = bytes[0] & 0x80 ? '-' : '';
  const biased = bytes.readUInt16BE() & 0x7fff;
  const digits = bytes.toString('hex', 2);
  if (biased === 0x7fff) return sign + (/^80+$/.test(digits) ? 'inf' : 'nan');
  return sign + hexFloat(digits, Math.max(biased, 1) - EXTENDED_BIAS - 3);
}

function hexFloat(digits: string, exponent: number): string {
  if (/^0+$/.test(digits)) return '0x0p+0';
  const fraction = digits.slice(1).replace(/0+$/, '');
  return `0x${digits[0]}${fraction && '.'}${fraction}p${exponent < 0 ? '' : '+'}${exponent}`;
}
