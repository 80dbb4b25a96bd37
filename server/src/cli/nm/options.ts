import { toByteString } from '../../engine/bytes';
import type { SymbolQuery } from '../../engine/symbols/symbol-listing';
import type { SymbolOrder } from '../../engine/symbols/symbol-order';
import { type Command, lastChoice } from '../core';
import { type OptionTable, type ParsedOptions, UsageError } from '../../engine/arguments/options';

const FORMATS = ['bsd', 'posix', 'sysv', 'darwin', 'just-symbols'] as const;
const FORMAT_FLAGS = { B: 'bsd', portability: 'posix', m: 'darwin', 'just-symbol-name': 'just-symbols' } as const;
const RADIXES: Readonly<Record<string, number>> = { o: 8, d: 10, x: 16 };

const OPTIONS = {
  help: { aliases: ['h', 'help-list'], help: 'Print this help' },
  version: { aliases: ['V'], help: 'Print the version' },

  'debug-syms': { aliases: ['a'], help: 'Also list file, section, stab and mapping symbols' },
  'special-syms': { help: 'Also list the mapping symbols of ARM, AArch64, RISC-V and C-SKY' },
  dynamic: { aliases: ['D'], help: 'List the dynamic symbols of an ELF file instead' },
  'defined-only': { aliases: ['U'], help: 'List only defined symbols' },
  'undefined-only': { aliases: ['u'], help: 'List only undefined symbols' },
  'extern-only': { aliases: ['g'], help: 'List only external symbols' },
  'no-weak': { aliases: ['W'], help: 'Leave out weak symbols' },
  'without-aliases': { help: 'Leave out aliases and indirect functions' },
  'export-symbols': { help: 'Print one list of the external names that the inputs define' },
  'print-armap': { aliases: ['M'], help: "Print an archive's index before its members" },
  'no-llvm-bc': { help: 'Do not read LLVM bitcode' },
  plugin: { value: 'FILE', help: "List the intermediate code of GCC's fat LTO objects. FILE is not loaded" },
  X: { value: 'BITS', choices: ['32', '64', '32_64', 'any'], help: 'Skip ELF and bitcode files of another width' },
  quiet: { help: 'Do not say when a file has no symbols' },

  'no-sort': { aliases: ['p'], help: "Keep the file's order" },
  'numeric-sort': { aliases: ['n', 'v'], help: 'Sort by address' },
  'size-sort': { help: 'Sort by size, and print it in place of the address' },
  'reverse-sort': { aliases: ['r'], help: 'Reverse the sorting' },

  format: { aliases: ['f'], value: 'FORMAT', choices: FORMATS, help: 'The layout' },
  B: { help: 'As --format=bsd, the default' },
  portability: { aliases: ['P'], help: 'As --format=posix' },
  m: { help: 'As --format=darwin' },
  'just-symbol-name': { aliases: ['j'], help: 'As --format=just-symbols' },
  radix: { aliases: ['t'], value: 'RADIX', choices: Object.keys(RADIXES), help: 'The base of numbers' },
  'print-size': { aliases: ['S'], help: 'Print sizes too' },
  'print-file-name': { aliases: ['A', 'o'], help: "Start each line with the file's name" },
  demangle: { aliases: ['C'], help: 'Demangle names' },
  'no-demangle': { help: 'Print names as they are stored, the default' },
  'line-numbers': { aliases: ['l'], help: "Add each symbol's source file and line" },

  arch: { value: 'ARCH,...', commaSeparated: true, help: 'Mach-O: the architectures to list, or all' },
  s: { value: 'SEGMENT SECTION', arity: 2, help: 'Mach-O: list only the symbols of this section' },
  x: { help: 'Mach-O: print the fields of each entry in hexadecimal' },
  'add-dyldinfo': { help: 'Mach-O: add the symbols that only the dyld info has' },
  'dyldinfo-only': { help: 'Mach-O: list the dyld info in place of the symbol table' },
  'no-dyldinfo': { help: 'Mach-O: never add symbols from the dyld info' },

  'add-inlinedinfo': { help: 'No effect: it applies to text stubs (.tbd), which are not read' },
  'no-rsrc': { help: 'No effect: it applies to XCOFF, which is not read' },
} satisfies OptionTable;

type Name = keyof typeof OPTIONS;

export const NM: Command<Name> = {
  overview: 'Lists the symbols of object files, programs, libraries, archives and LLVM bitcode.',
  usage: '[options] [FILE...]',
  options: OPTIONS,
};

export interface NmSettings {
  readonly query: SymbolQuery;
  readonly format: (typeof FORMATS)[number];
  readonly radix: number;
  readonly demangle: boolean;
  readonly rawEntries: boolean;
  readonly printAddress: boolean;
  readonly printSize: boolean;
  readonly printFileName: boolean;
  readonly printIndex: boolean;
  readonly exportList: boolean;
  readonly quiet: boolean;
  readonly printLines: boolean;
  readonly severalFiles: boolean;
  /** If this is set, ELF and bitcode files of any other word size are skipped. */
  readonly wordSize: number | undefined;
}

export function settingsOf(options: ParsedOptions<Name>): NmSettings {
  const format = (lastChoice(options, 'format', FORMAT_FLAGS) ?? 'bsd') as NmSettings['format'];
  const bits = options.value('X');
  return {
    query: queryOf(options),
    format,
    radix: RADIXES[options.value('radix') ?? 'x'],
    demangle: options.lastOf('demangle', 'no-demangle')?.name === 'demangle' && options.flag('demangle'),
    rawEntries: options.flag('x'),
    printAddress: options.flag('print-size') || !options.flag('size-sort'),
    printSize: options.flag('print-size') || options.flag('size-sort') || format === 'sysv',
    printFileName: options.flag('print-file-name'),
    printIndex: options.flag('print-armap'),
    exportList: options.flag('export-symbols'),
    quiet: options.flag('quiet'),
    printLines: options.flag('line-numbers'),
    severalFiles: options.positionals.length > 1,
    wordSize: bits === '32' || bits === '64' ? Number(bits) / 8 : undefined,
  };
}

function queryOf(options: ParsedOptions<Name>): SymbolQuery {
  const [segment, name] = options.values('s').slice(-2).map(toByteString);
  return {
    dynamic: options.flag('dynamic'),
    dyldInfo: dyldInfoOf(options),
    prefersLto: options.has('plugin'),
    definedOnly: options.flag('defined-only') || options.flag('export-symbols'),
    undefinedOnly: options.flag('undefined-only'),
    externalOnly: options.flag('extern-only') || options.flag('export-symbols'),
    noWeak: options.flag('no-weak'),
    noIndirect: options.flag('without-aliases'),
    debug: options.flag('debug-syms'),
    special: options.flag('special-syms'),
    section: options.has('s') ? { segment, name } : undefined,
    order: orderOf(options),
    reverse: options.flag('reverse-sort'),
  };
}

function dyldInfoOf(options: ParsedOptions<Name>): SymbolQuery['dyldInfo'] {
  const wanted = options.flag('dyldinfo-only') ? 'only' : options.flag('add-dyldinfo') ? 'add' : undefined;
  if (!options.flag('no-dyldinfo')) return wanted;
  if (wanted) throw new UsageError('--no-dyldinfo cannot be used with --add-dyldinfo or --dyldinfo-only');
  return 'never';
}

function orderOf(options: ParsedOptions<Name>): SymbolOrder {
  if (options.flag('no-sort')) return 'file';
  return options.flag('numeric-sort') ? 'address' : options.flag('size-sort') ? 'size' : 'name';
}
