import { CACHE_LINE_SIZE } from '../../engine/layout/layout';
import type { Command } from '../core';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';

const OPTIONS = {
  all: { aliases: ['a'], help: 'Print every layout, in place of the ranking' },
  sort: { value: 'ORDER', choices: ['wasted', 'size', 'name'], help: 'The order of the ranking and of --all' },
  regex: { aliases: ['E'], help: 'Take each TYPE as a regular expression' },
  expand: { aliases: ['e'], help: 'Open members that are structs, as bases are opened' },
  declaration: { aliases: ['d'], help: 'Print C++ declarations, in place of layouts' },
  'cache-line': { value: 'BYTES', help: `The size of a cache line (default ${CACHE_LINE_SIZE})` },
  json: { help: 'Print JSON' },
  arch: { value: 'NAME', help: 'The slice of a universal binary' },
  'debug-file-directory': { value: 'FOLDER', help: 'Also look here for debug files and PDBs' },
} as const;

export type LayoutOptions = ParsedOptions<keyof typeof OPTIONS>;

export const LAYOUT: Command<keyof typeof OPTIONS> = {
  overview: 'Show where the members of structs lie, and the bytes that they waste',
  usage: '[options] FILE [TYPE...]',
  options: OPTIONS,
  epilogue: 'FILE is a PDB, or a binary, object or archive with debug info. Without a TYPE, its structs are ranked.',
};

export function cacheLineOf(options: LayoutOptions): number {
  const size = options.number('cache-line') ?? CACHE_LINE_SIZE;
  if (!Number.isInteger(size) || size < 1) throw new UsageError(`--cache-line takes a number of bytes, not ${size}`);
  return size;
}
