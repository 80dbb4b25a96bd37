// RFC 3492, with the underscore that Rust puts in place of the hyphen.
import { reject } from '../rejection';

const BASE = 36;
const T_MIN = 1;
const T_MAX = 26;
const SKEW = 38;
const DAMP = 700;
const INITIAL_BIAS = 72;
const INITIAL_CODE_POINT = 0x80;
const DIGITS = 'abcdefghijklmnopqrstuvwxyz0123456789';
/** Decoding takes quadratic time. */
const MAX_ENCODED_LENGTH = 1024;

export function decodePunycode(encoded: string): string {
  if (encoded.length > MAX_ENCODED_LENGTH) reject();
  const delimiter = encoded.lastIndexOf('_');
  const characters = [...encoded.slice(0, Math.max(delimiter, 0))];
  let codePoint = INITIAL_CODE_POINT;
  let bias = INITIAL_BIAS;
  for (let at = delimiter + 1, index = 0; at < encoded.length; index++) {
    const isFirst = at === delimiter + 1;
    let delta = 0;
    for (let k = BASE, weight = 1; ; k += BASE) {
      const digit = DIGITS.indexOf(encoded[at++] ?? reject());
      delta += digit * weight;
      if (digit < 0 || delta > Number.MAX_SAFE_INTEGER) reject();
      const threshold = Math.min(Math.max(k - bias, T_MIN), T_MAX);
      if (digit < threshold) break;
      weight *= BASE - threshold;
    }
    const length = characters.length + 1;
    bias = adaptBias(delta, length, isFirst);
    codePoint += Math.floor((index + delta) / length);
    index = (index + delta) % length;
    characters.splice(index, 0, isScalarValue(codePoint) ? String.fromCodePoint(codePoint) : reject());
  }
  return characters.join('');
}

function isScalarValue(codePoint: number): boolean {
  return codePoint < 0xd800 || (codePoint > 0xdfff && codePoint <= 0x10ffff);
}

function adaptBias(delta: number, length: number, isFirst: boolean): number {
  let scaled = Math.floor(delta / (isFirst ? DAMP : 2));
  scaled += Math.floor(scaled / length);
  let k = 0;
  for (; scaled > ((BASE - T_MIN) * T_MAX) / 2; k += BASE) scaled = Math.floor(scaled / (BASE - T_MIN));
  return k + Math.floor(((BASE - T_MIN + 1) * scaled) / (scaled + SKEW));
}
