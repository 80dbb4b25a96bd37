import type { OptionTable } from '../../arguments/options';
import { COMPRESSIONS, VISIBILITIES } from '../edit';

const SHARED_OPTIONS = {
  help: { aliases: ['h'], help: 'Print this help' },
  version: { aliases: ['V'], help: 'Print the version' },
  'strip-all': { help: 'Remove the symbols, and the sections that a program does not need to run' },
  'strip-all-gnu': { help: 'Remove symbols, relocations and debug sections, as GNU strip does' },
  'strip-debug': { help: 'Remove the debug sections' },
  'strip-unneeded': { help: 'Remove debug sections, and local and undefined symbols that no relocation uses' },
  'strip-sections': { help: 'ELF: remove the section headers and all that is outside the segments' },
  'only-keep-debug': { help: 'Keep only the contents that a debugger needs' },
  'discard-all': { aliases: ['x'], help: 'Remove most local symbols, and the debug sections' },
  'discard-locals': { aliases: ['X'], help: 'Remove the local symbols that start with .L' },
  'remove-section': { aliases: ['R'], value: 'SECTION', help: 'Remove a section' },
  'keep-section': { value: 'SECTION', help: 'Keep a section that another option would remove' },
  'extract-section': { value: 'SECTION=FILE', help: 'An error: it is for DirectX containers, which are not read' },
  'allow-broken-links': { help: 'ELF: remove a section even where another links to it' },
  'strip-symbol': { aliases: ['N'], value: 'SYMBOL', help: 'Remove a symbol' },
  'keep-symbol': { aliases: ['K'], value: 'SYMBOL', help: 'Keep a symbol that another option would remove' },
  'keep-file-symbols': { help: 'Keep the symbols that name source files' },
  'keep-undefined': { help: 'Mach-O: keep undefined symbols' },
  wildcard: { aliases: ['w'], help: 'Read symbol names as wildcards, as section names are' },
  regex: { help: 'Read symbol and section names as POSIX extended regular expressions' },
  'preserve-dates': { aliases: ['p'], help: "Give the output the input's dates" },
  'enable-deterministic-archives': { aliases: ['D'], help: 'Write zero for dates and owners in archives: the default' },
  'disable-deterministic-archives': { aliases: ['U'], help: 'Keep the dates and owners in archives' },
} satisfies OptionTable;

export const STRIP_OPTIONS = {
  ...SHARED_OPTIONS,
  'strip-all': { ...SHARED_OPTIONS['strip-all'], aliases: ['s'] },
  'strip-debug': { ...SHARED_OPTIONS['strip-debug'], aliases: ['g', 'd', 'S'] },
  'no-strip-all': { help: 'Do not assume --strip-all' },
  T: { help: 'Mach-O: remove Swift symbols' },
  o: { value: 'FILE', help: 'Write to FILE, and leave the input as it is' },
} satisfies OptionTable;

export const OBJCOPY_OPTIONS = {
  ...SHARED_OPTIONS,
  'strip-all': { ...SHARED_OPTIONS['strip-all'], aliases: ['S'] },
  'strip-debug': { ...SHARED_OPTIONS['strip-debug'], aliases: ['g'] },

  'input-target': { aliases: ['I'], value: 'FORMAT', help: 'Read the input as binary or ihex' },
  'output-target': { aliases: ['O'], value: 'FORMAT', help: 'Write binary, ihex, srec or an ELF target' },
  target: { aliases: ['F'], value: 'FORMAT', help: 'Both -I and -O' },
  'binary-architecture': { aliases: ['B'], value: 'ARCH', help: 'Ignored: -O names the architecture' },
  'gap-fill': { value: 'BYTE', help: 'Binary output: the byte between sections' },
  'pad-to': { value: 'ADDRESS', help: 'Binary output: pad up to this load address' },
  'ihex-linear': { help: 'Intel HEX output: write linear records (04, 05), never segment records (02, 03)' },

  'add-gnu-debuglink': { value: 'FILE', help: 'Record the name and checksum of a debug file' },
  'strip-dwo': { help: 'Remove the .dwo sections' },
  'extract-dwo': { help: 'Keep only the .dwo sections' },
  'split-dwo': { value: 'FILE', help: 'Move the .dwo sections to FILE' },
  'compress-debug-sections': {
    value: 'FORMAT',
    implied: 'zlib',
    choices: COMPRESSIONS,
    help: 'Compress debug sections',
  },
  'decompress-debug-sections': { help: 'Decompress debug sections' },
  'compress-sections': { value: 'SECTION=FORMAT', help: 'Store a section as zlib, zstd or none' },
  'build-id-link-dir': { value: 'DIR', help: 'The folder for links named after the build ID' },
  'build-id-link-input': { value: 'SUFFIX', help: 'Hard-link the input as DIR/xx/REST-OF-ID and SUFFIX' },
  'build-id-link-output': { value: 'SUFFIX', help: 'Hard-link the output as DIR/xx/REST-OF-ID and SUFFIX' },

  'only-section': { aliases: ['j'], value: 'SECTION', help: 'Remove all other sections' },
  'strip-non-alloc': { help: 'Remove the sections that are neither allocated nor in a segment' },
  'extract-main-partition': { help: 'Keep only the main partition' },
  'extract-partition': { value: 'NAME', help: 'Keep only this partition' },
  'add-section': { value: 'SECTION=FILE', help: 'Add a section that holds FILE' },
  'update-section': { value: 'SECTION=FILE', help: "Replace a section's contents with FILE" },
  'dump-section': { value: 'SECTION=FILE', help: "Write a section's contents to FILE" },
  'rename-section': { value: 'OLD=NEW[,FLAG...]', help: 'Rename a section, and set its flags' },
  'prefix-alloc-sections': { value: 'PREFIX', help: 'Put PREFIX before the names of allocated sections' },
  'set-section-flags': { value: 'SECTION=FLAG,...', help: "Set a section's flags" },
  'set-section-type': { value: 'SECTION=NUMBER', help: "Set a section's type" },
  'set-section-alignment': { value: 'SECTION=NUMBER', help: "Set a section's alignment" },
  'change-section-address': {
    aliases: ['adjust-section-vma'],
    value: 'SECTION{=+-}NUMBER',
    help: "Set or move a section's address in a relocatable object",
  },
  'change-section-lma': { value: '*{+-}NUMBER', help: 'Move the load address of every segment' },
  'remove-note': { value: '[OWNER/]TYPE', help: 'Remove the notes of a type' },
  'verify-note-sections': { help: 'Check the form of added note sections: the default' },
  'no-verify-note-sections': { help: 'Do not check added note sections' },

  'strip-symbols': listOf('strip-symbol'),
  'strip-unneeded-symbol': { value: 'SYMBOL', help: 'Remove a local or undefined symbol that no relocation uses' },
  'strip-unneeded-symbols': listOf('strip-unneeded-symbol'),
  'keep-symbols': listOf('keep-symbol'),
  'localize-symbol': { aliases: ['L'], value: 'SYMBOL', help: 'Make a symbol local' },
  'localize-symbols': listOf('localize-symbol'),
  'localize-hidden': { help: 'Make hidden and internal symbols local' },
  'globalize-symbol': { value: 'SYMBOL', help: 'Make a symbol global' },
  'globalize-symbols': listOf('globalize-symbol'),
  'keep-global-symbol': { aliases: ['G'], value: 'SYMBOL', help: 'Make all other symbols local' },
  'keep-global-symbols': listOf('keep-global-symbol'),
  'weaken-symbol': { aliases: ['W'], value: 'SYMBOL', help: 'Make a global symbol weak' },
  'weaken-symbols': listOf('weaken-symbol'),
  weaken: { help: 'Make every defined global symbol weak' },
  'skip-symbol': { value: 'SYMBOL', help: "Leave a symbol's name, binding and visibility as they are" },
  'skip-symbols': listOf('skip-symbol'),
  'redefine-sym': { value: 'OLD=NEW', help: 'Rename a symbol' },
  'redefine-syms': { value: 'FILE', help: 'Rename symbols: each line of FILE has an old and a new name' },
  'prefix-symbols': { value: 'PREFIX', help: 'Put PREFIX before the name of every symbol' },
  'remove-symbol-prefix': { value: 'PREFIX', help: 'Take PREFIX off the names that start with it' },
  'set-symbol-visibility': { value: 'SYMBOL=VISIBILITY', help: "Set a symbol's visibility" },
  'set-symbols-visibility': { value: 'FILE=VISIBILITY', help: 'Set the visibility of the symbols in FILE' },
  'add-symbol': { value: 'NAME=[SECTION:]VALUE[,FLAG...]', help: 'Add a symbol' },
  'new-symbol-visibility': { value: 'VISIBILITY', choices: VISIBILITIES, help: 'For added symbols and binary input' },

  'set-start': { aliases: ['set-start-addr'], value: 'ADDRESS', help: 'Set the entry point' },
  'change-start': { aliases: ['adjust-start'], value: 'NUMBER', help: 'Add to the entry point' },
  subsystem: { value: 'NAME[:VERSION]', help: 'PE: set the subsystem' },
} satisfies OptionTable;

export type StripOption = keyof typeof STRIP_OPTIONS;
export type ObjcopyOption = keyof typeof OBJCOPY_OPTIONS;

function listOf(option: string): OptionTable[string] {
  return { value: 'FILE', help: `As --${option}, for each line of FILE` };
}
