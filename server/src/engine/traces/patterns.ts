// What the recognisers share. Patterns that reach these functions have the `d` flag, for the columns of their groups.
import type { StackFrame, ModuleHint, AddressKind } from '../process/frame';
import type { LogSurroundings } from './trace-format';

/** `FILE:LINE` or `FILE:LINE:COLUMN`, as the groups that `statedFrame` reads. The file's name has no blanks. */
export const SOURCE = String.raw`(?<source>(?<file>[^\s()]+?):(?<line>\d{1,9})(?::(?<column>\d{1,9}))?)`;

/** The same after a word such as `at`, which shows where a name with blanks begins. */
export const SPACED_SOURCE = SOURCE.replace(String.raw`[^\s()]+?`, String.raw`\S(?:(?! at ).)*?`);

/** A number, but not a name in a path, in which case matters. The kernel writes `0x12/0x40`. */
const HEXADECIMAL_WORD = /\b(?:0x[\da-f]{1,16}|(?<![\\/])(?=[a-f]{0,63}\d)[\da-f]{8,64})(?![\w\\]|\.\w|\/(?!0x))/gi;

/** The recognisers know only lower-case hexadecimal. The columns stay as they are. */
export function withLowerCaseHex(text: string): string {
  return text.replace(HEXADECIMAL_WORD, (word) => word.toLowerCase());
}

export function pattern(...parts: string[]): RegExp {
  return new RegExp(parts.join(''), 'd');
}

/** With or without `0x`, and with the backtick that WinDbg puts in the middle. */
export function hex(digits: string): bigint {
  return BigInt(`0x${digits.replace(/^0x|`/gi, '')}`);
}

export function normalId(id: string | undefined): string | undefined {
  return id?.replaceAll('-', '').toLowerCase();
}

export function spanOf(match: RegExpMatchArray, group: string): { start: number; end: number } {
  const [start, end] = match.indices!.groups![group];
  return { start, end };
}

/** A frame whose file and line the log gives itself. */
export function statedFrame(match: RegExpMatchArray): StackFrame {
  const { file, line, column } = match.groups!;
  const source = { file, line: Number(line), column: Number(column ?? 0) };
  return { ...spanOf(match, 'source'), location: { origin: 'source', source }, addressKind: 'exact' };
}

/** The frame for the address in a match's group `address`, placed by the log's list of mappings if it has one. */
export function runtimeFrame(
  match: RegExpMatchArray,
  addressKind: AddressKind,
  around: LogSurroundings,
  module?: ModuleHint,
): StackFrame {
  const runtime = hex(match.groups!.address);
  const frame = { ...spanOf(match, 'address'), addressKind, runtime, module };
  const mapping = around.mappingOf(runtime);
  // A load address alone does not say which module it is for, so it is not for one that a frame names.
  if (!mapping || (module && !mapping.module))
    return { ...frame, location: { origin: 'runtime', value: runtime }, awaitsMore: true };
  const location = { origin: mapping.location.origin, value: mapping.location.value + runtime - mapping.start };
  return { ...frame, location, module: mapping.module };
}
