// Bare addresses, with a listing of `/proc/PID/maps` or a load address somewhere near them.
import type { StackFrame } from '../../process/frame';
import type { LogFact, LogSurroundings, TraceFormat } from '../trace-format';
import { hex, runtimeFrame } from '../patterns';

const PROC_MAPS =
  /(?<!\w)([\da-f]{4,16})-([\da-f]{4,16}) [r-][w-][x-][ps] ([\da-f]{1,16}) \w+:\w+ \d+ +(\/.*?)(?: \(deleted\))?\s*$/;
/** A row of gdb's `info proc mappings`. */
const GDB_MAPS = /(0x[\da-f]{1,16}) +(0x[\da-f]{1,16}) +0x[\da-f]+ +(0x[\da-f]{1,16}) +(?:[rwxps-]{4} +)?(\/.*?)\s*$/;
const LOAD_ADDRESS = /\b(?:(?:load|base|image)[ _-]?(?:address|addr|base)|loaded at|base) *[:= ] *(0x[\da-f]{4,16})\b/i;
const ADDRESS = /(?<![\w.+-])(?<address>0x[\da-f]{4,16})\b/dgi;
/** What stands before a list of addresses: a prefix or a frame's number, but not a word such as `flags:`. */
const LIST_PREFIX = /(?:^|[^a-z\s:=[(]|\dZ| :|\b(?:backtrace|bt|stack|trace|frames?|at|ip))[\s:[(]*$/i;
const LIST = /^(?:0x[\da-f]+[\s,;\])[(]*)+(?:=> .*|unresolved: .*)?$/i;
const MAX_PREFIX_LENGTH = 32;
/** In bare hexadecimal, only something of a pointer's width is an address. */
const ANY_ADDRESS = /(?<![\w.])(?<address>0x[\da-f]{4,16}|[\da-f]{8}`?[\da-f]{8}|(?=[a-f]*\d)[\da-f]{8})(?!\w)/dgi;

export const addresses: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const matches = [...text.matchAll(ADDRESS)];
    if (matches.length === 0) return undefined;
    const { index } = matches[0];
    const isList =
      LIST.test(text.slice(index)) && LIST_PREFIX.test(text.slice(Math.max(0, index - MAX_PREFIX_LENGTH), index));
    return matches
      .map((match) => ({ ...runtimeFrame(match, 'unknown', around), isTentative: true, isListed: isList }))
      .filter(({ module }) => isList || module !== undefined);
  },

  fact(text): LogFact | undefined {
    const row = text.includes('/') && (PROC_MAPS.exec(text) ?? GDB_MAPS.exec(text));
    if (row) {
      const [, start, end, offset, path] = row;
      const location = { origin: 'file', value: hex(offset) } as const;
      return { kind: 'mapping', mapping: { start: hex(start), end: hex(end), location, module: { path } } };
    }
    const base = LOAD_ADDRESS.exec(text)?.[1];
    if (base === undefined) return undefined;
    return { kind: 'mapping', mapping: { start: hex(base), location: { origin: 'image', value: 0n } } };
  },
};

/** The number at a column, as a frame that stands for exactly that address. */
export function addressAt(text: string, column: number, around: LogSurroundings): StackFrame | undefined {
  const match = [...text.matchAll(ANY_ADDRESS)].find(
    ({ index, 0: all }) => index <= column && column <= index + all.length,
  );
  return match && { ...runtimeFrame(match, 'exact', around), isTentative: true };
}
