import { toByteString } from '../../engine/bytes';
import type { ModuleOptions } from '../../engine/symbolize/module';
import type { Command } from '../core';
import { type ParsedOptions, UsageError } from '../../engine/arguments/options';
import { parseBuildId, parseNumber, type ModuleSpec } from './requests';

const OPTIONS = {
  addresses: { aliases: ['a', 'print-address'], help: 'Print each address before its answer' },
  'adjust-vma': { value: 'OFFSET', help: 'Read addresses as if the file were moved up by OFFSET' },
  basenames: { aliases: ['s'], help: 'Leave the folders out of paths' },
  'build-id': { value: 'HEX', help: 'Answer for the file with this build ID' },
  'cache-size': { value: 'BYTES', help: 'Close the files used longest ago when those open are larger than this' },
  color: { value: 'WHEN', implied: 'always', choices: ['always', 'auto', 'never'], help: 'Colour filtered markup' },
  'debug-file-directory': { value: 'DIR', help: 'Look for debug files here, in place of /usr/lib/debug' },
  debuginfod: { help: 'Ask the servers in DEBUGINFOD_URLS for debug files (the default, where it is set)' },
  'default-arch': { value: 'ARCH', help: 'The slice of a universal binary, unless a request says FILE:ARCH' },
  demangle: { aliases: ['C'], help: 'Demangle names (the default, but for addr2line)' },
  dia: { help: 'Ignored with a warning, as in an LLVM without the DIA library' },
  'disable-gsym': { help: 'Do not warn of GSYM files, which are never read' },
  'dsym-hint': { value: 'BUNDLE', help: 'Also look in this .dSYM bundle' },
  dwp: { value: 'FILE', help: 'The package of split DWARF' },
  'fallback-debug-path': { value: 'DIR', help: 'Follow .gnu_debuglink under DIR, in place of /usr/lib/debug' },
  'filter-markup': { help: 'Copy a log from standard input, with its symbolizer markup resolved' },
  functions: {
    aliases: ['f'],
    value: 'KIND',
    implied: 'linkage',
    choices: ['none', 'short', 'linkage'],
    help: 'Which names to print',
  },
  'gsym-file-directory': { value: 'DIR', help: 'Not implemented' },
  inlines: { aliases: ['i', 'inlining'], help: 'Print every inlined frame (the default, but for addr2line)' },
  'no-debuginfod': { help: 'Ask no debuginfod server' },
  'no-demangle': { help: 'Print names as they are stored' },
  'no-inlines': { help: 'Print one frame for each address' },
  'no-untag-addresses': { help: "Keep memory tags in symbols' addresses" },
  obj: { aliases: ['e', 'exe'], value: 'FILE', help: 'Answer for this file, so that requests need not name one' },
  'output-style': { value: 'STYLE', choices: ['LLVM', 'GNU', 'JSON'], help: 'How to print' },
  'pretty-print': { aliases: ['p'], help: 'Print a frame on one line, or indent JSON' },
  'print-source-context-lines': { value: 'N', help: 'Print N lines of source around each frame' },
  'relative-address': { help: "Count addresses from a PE image's base" },
  relativenames: { help: 'Leave the folder in which the compiler ran out of paths' },
  'skip-line-zero': { help: 'For an instruction without a line, print the nearest line before it' },
  'use-symbol-table': { help: "Prefer the symbol table's name of a function to the debug info's (the default)" },
  verbose: { help: 'Print all that is known of each frame' },
  help: { aliases: ['h'], help: 'Print this help' },
  version: { aliases: ['v'], help: 'Print the version' },
};

export type OptionName = keyof typeof OPTIONS;

export const COMMAND: Command<OptionName> = {
  overview: 'Turn addresses into functions, files and lines. Without REQUEST, answer each line of standard input.',
  usage: '[options] [REQUEST...]',
  options: OPTIONS,
  epilogue: 'A request is [CODE|DATA|FRAME] [FILE|BUILDID:HEX] ADDRESS|SYMBOL[+OFFSET].',
};

export interface SymbolizerSettings {
  /** addr2line reads addresses as hexadecimal, with or without `0x`. */
  readonly isAddr2line: boolean;
  readonly target: ModuleSpec | undefined;
  readonly style: 'LLVM' | 'GNU' | 'JSON';
  readonly functions: 'none' | 'short' | 'linkage';
  readonly demangle: boolean;
  readonly inlines: boolean;
  readonly addresses: boolean;
  readonly pretty: boolean;
  readonly verbose: boolean;
  readonly contextLines: number;
  readonly adjustment: bigint;
  readonly relative: boolean;
  readonly debuginfod: boolean;
  readonly warnsOfGsym: boolean;
  readonly cacheSize: number;
  readonly module: ModuleOptions;
}

const DEFAULT_CACHE_SIZE = 4n << 30n;

export function readSettings(options: ParsedOptions<OptionName>, isAddr2line: boolean): SymbolizerSettings {
  if (options.has('gsym-file-directory'))
    throw new UsageError('--gsym-file-directory is not implemented: GSYM files are not read');
  const choice = (yes: OptionName, no: OptionName, fallback: boolean): boolean => {
    const last = options.lastOf(yes, no);
    return last ? (last.name === yes) === (last.value === 'true') : fallback;
  };
  const integer = (name: OptionName): bigint | undefined => {
    const text = options.value(name);
    const value = text === undefined ? undefined : parseNumber(text);
    if (text !== undefined && value === undefined)
      throw new UsageError(`--${name} takes a whole number, not '${text}'`);
    return value;
  };
  const paths = options.lastOf('basenames', 'relativenames');
  return {
    isAddr2line,
    target: readTarget(options),
    style: (options.value('output-style') ?? (isAddr2line ? 'GNU' : 'LLVM')) as SymbolizerSettings['style'],
    functions: (options.value('functions') ?? (isAddr2line ? 'none' : 'linkage')) as SymbolizerSettings['functions'],
    demangle: choice('demangle', 'no-demangle', !isAddr2line),
    inlines: choice('inlines', 'no-inlines', !isAddr2line),
    addresses: options.flag('addresses'),
    pretty: options.flag('pretty-print'),
    verbose: options.flag('verbose'),
    contextLines: Number(integer('print-source-context-lines') ?? 0),
    adjustment: integer('adjust-vma') ?? 0n,
    relative: options.flag('relative-address'),
    debuginfod: choice('debuginfod', 'no-debuginfod', Boolean(process.env.DEBUGINFOD_URLS?.trim())),
    warnsOfGsym: !options.flag('disable-gsym'),
    cacheSize: Number(integer('cache-size') ?? DEFAULT_CACHE_SIZE),
    module: {
      arch: options.value('default-arch') || undefined,
      debugFolders: options.values('debug-file-directory'),
      fallbackDebugFolder: options.value('fallback-debug-path') || undefined,
      dsymHints: options.values('dsym-hint'),
      dwp: options.value('dwp'),
      paths: paths?.value !== 'true' ? 'absolute' : paths.name === 'basenames' ? 'base' : 'relative',
      skipLineZero: options.flag('skip-line-zero'),
      preferDebugNames: !options.flag('use-symbol-table', true),
      keepTags: options.flag('no-untag-addresses', isAddr2line),
    },
  };
}

function readTarget(options: ParsedOptions<OptionName>): ModuleSpec | undefined {
  const file = options.value('obj');
  const hex = options.value('build-id');
  if (file && hex) throw new UsageError('cannot specify both --build-id and --obj');
  if (!hex) return file ? { name: toByteString(file) } : undefined;
  const target = parseBuildId(hex);
  if (!target) throw new UsageError(`--build-id takes hexadecimal digits, not '${hex}'`);
  return target;
}
