import type { ByteString } from '../../engine/bytes/byte-string';

/** The file that a request is about. */
export interface Target {
  /** `PATH`, `PATH:ARCH`, or the build ID in capitals. */
  readonly name: ByteString;
  readonly buildId?: Buffer;
}

export interface Request {
  readonly command: 'CODE' | 'DATA' | 'FRAME';
  readonly target: Target | undefined;
  /** Undefined where the request names a symbol, or is malformed. */
  readonly address?: bigint;
  readonly symbol?: ByteString;
  /** From the symbol. */
  readonly offset?: bigint;
  /** What is wrong with a malformed request. */
  readonly problem?: string;
}

const PLAIN_ADDRESS = /^0x[\da-f]{1,16}$/i;
const NUMBER = /^(?:0x[\da-f]+|0b[01]+|0o?[0-7]+|[1-9]\d*|0)$/i;
const PREFIX = /^ *(FILE|BUILDID):/;
const WORD = /^ *(?:"([^"]*)"|'([^']*)'|([^ "'][^ ]*))/;

/** As in C: with a prefix for hexadecimal, binary or octal. */
export function parseNumber(text: string): bigint | undefined {
  const value = NUMBER.test(text) ? BigInt(text.replace(/^0(?=\d)/, '0o')) : undefined;
  return value !== undefined && value >> 64n === 0n ? value : undefined;
}

export function parseBuildId(hex: string): Target | undefined {
  if (!/^[\da-f]+$/i.test(hex)) return undefined;
  const whole = hex.length % 2 === 0 ? hex : `0${hex}`;
  return { name: whole.toUpperCase(), buildId: Buffer.from(whole, 'hex') };
}

/** `given` is the file that the command line names. */
export function parseRequest(line: ByteString, given: Target | undefined, isAddr2line: boolean): Request {
  if (given && PLAIN_ADDRESS.test(line)) return { command: 'CODE', target: given, address: BigInt(line) };
  const command = (/^(CODE|DATA|FRAME) /.exec(line)?.[1] ?? '') as Request['command'] | '';
  let rest = command ? line.slice(command.length + 1) : line;
  let target = given;
  const malformed = (problem: string): Request => ({ command: 'CODE', target, problem });

  const prefix = PREFIX.exec(rest);
  rest = rest.slice(prefix?.[0].length);
  if (prefix && PREFIX.test(rest)) return malformed('duplicate input file specification prefix');
  if (prefix && given) return malformed('input file has already been specified');
  if (!given) {
    const word = WORD.exec(rest);
    const name = word?.slice(1).join('');
    if (!word || !name) return malformed('no input filename has been specified');
    rest = rest.slice(word[0].length);
    target = prefix?.[1] === 'BUILDID' ? parseBuildId(name) : { name };
    if (!target) return malformed('wrong format of build-id');
  }

  const place = /[^ \t][^ ]*/.exec(rest)?.[0].replace(/\t+$/, '');
  if (!place) return malformed('no module offset has been specified');
  const address = parseNumber(isAddr2line ? place.replace(/^\+?(0x)?/i, '0x') : place);
  if (address !== undefined) return { command: command || 'CODE', target, address };
  if (/^\d/.test(place)) return malformed('expected a number as module offset');
  const plus = place.lastIndexOf('+');
  const offset = plus > 0 ? parseNumber(place.slice(plus + 1)) : undefined;
  return { command: command || 'CODE', target, symbol: offset === undefined ? place : place.slice(0, plus), offset };
}
