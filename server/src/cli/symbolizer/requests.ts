import { asByteString, type ByteString, halvesOf, HIGH, LOW } from '../../engine/bytes';

/** The file that a request is about. */
export interface ModuleSpec {
  /** `PATH`, `PATH:ARCH`, or the build ID in capitals. */
  readonly name: ByteString;
  readonly buildId?: Buffer;
}

export interface SymbolizerRequest {
  readonly command: 'CODE' | 'DATA' | 'FRAME';
  readonly target: ModuleSpec | undefined;
  /** This is undefined if the request names a symbol, or is malformed. */
  readonly address?: bigint;
  readonly symbol?: ByteString;
  /** The offset from `symbol`. */
  readonly offset?: bigint;
  /** What is wrong with a malformed request. */
  readonly problem?: string;
}

const NUMBER = /^(?:0[xX][\da-fA-F]+|0[bB][01]+|0o?[0-7]+|[1-9]\d*|0)$/;
const PREFIX = /^ *(FILE|BUILDID):/;
const WORD = /^ *(?:"([^"]*)"|'([^']*)'|([^ "'][^ ]*))/;

const DIGIT_VALUES = Int8Array.from({ length: 256 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Parses a number as C does, with a prefix for hexadecimal, binary or octal. */
export function parseNumber(text: string): bigint | undefined {
  const value = NUMBER.test(text) ? BigInt(text.replace(/^0(?=\d)/, '0o')) : undefined;
  return value !== undefined && value >> 64n === 0n ? value : undefined;
}

export function parseBuildId(hex: string): ModuleSpec | undefined {
  if (!/^[\da-f]+$/i.test(hex)) return undefined;
  const whole = hex.length % 2 === 0 ? hex : `0${hex}`;
  return { name: asByteString(whole.toUpperCase()), buildId: Buffer.from(whole, 'hex') };
}

/** `given` is the file that the command line names. */
export function parseRequest(line: ByteString, given: ModuleSpec | undefined, isAddr2line: boolean): SymbolizerRequest {
  const command = (/^(CODE|DATA|FRAME) /.exec(line)?.[1] ?? '') as SymbolizerRequest['command'] | '';
  let rest = command ? line.slice(command.length + 1) : line;
  let target = given;
  const malformed = (problem: string): SymbolizerRequest => ({ command: 'CODE', target, problem });

  const prefix = PREFIX.exec(rest);
  rest = rest.slice(prefix?.[0].length);
  if (prefix && PREFIX.test(rest)) return malformed('duplicate input file specification prefix');
  if (prefix && given) return malformed('input file has already been specified');
  if (!given) {
    const word = WORD.exec(rest);
    const name = word?.slice(1).join('');
    if (!word || !name) return malformed('no input filename has been specified');
    rest = rest.slice(word[0].length);
    target = prefix?.[1] === 'BUILDID' ? parseBuildId(name) : { name: asByteString(name) };
    if (!target) return malformed('wrong format of build-id');
  }

  const place = /[^ \t][^ ]*/.exec(rest)?.[0].replace(/\t+$/, '');
  if (!place) return malformed('no module offset has been specified');
  const address = parseNumber(isAddr2line ? place.replace(/^\+?(0x)?/i, '0x') : place);
  if (address !== undefined) return { command: command || 'CODE', target, address };
  if (/^\d/.test(place)) return malformed('expected a number as module offset');
  const plus = place.lastIndexOf('+');
  const offset = plus > 0 ? parseNumber(place.slice(plus + 1)) : undefined;
  const symbol = asByteString(offset === undefined ? place : place.slice(0, plus));
  return { command: command || 'CODE', target, symbol, offset };
}

/** Parses a batch if every line is `0x` and hexadecimal digits, as in nearly every large batch. */
export function parsePlainAddresses(text: ByteString): BigUint64Array | undefined {
  const addresses = new BigUint64Array(Math.ceil(text.length / '0x0\n'.length));
  const halves = halvesOf(addresses);
  let count = 0;
  for (let at = 0; at <= text.length; at++, count++) {
    if (text[at++] !== '0' || text[at++] !== 'x') return undefined;
    const start = at;
    let high = 0;
    let low = 0;
    for (let digit; at < text.length && (digit = DIGIT_VALUES[text.charCodeAt(at)]) >= 0; at++) {
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    if (at === start || at - start > 16) return undefined;
    if (at < text.length && text[at] === '\r') at++;
    if (at < text.length && text[at] !== '\n') return undefined;
    halves[2 * count + HIGH] = high;
    halves[2 * count + LOW] = low;
  }
  return addresses.subarray(0, count);
}
