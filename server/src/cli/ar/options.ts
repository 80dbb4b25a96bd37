import type { Command } from '../core';

export const OPERATIONS = {
  d: 'Delete the named members',
  m: 'Move the named members, by default to the end',
  p: "Print the members' contents",
  q: 'Append the files, even where members have their names',
  r: 'Replace the members that have the names of the files, and add the other files',
  s: 'Add an index, as ranlib does',
  t: 'List the members',
  x: 'Extract the members',
} as const;

export type Operation = keyof typeof OPERATIONS;

interface ModifierSpec {
  readonly help: string;
  /** The operations that take it, where that is not all of them. */
  readonly operations?: string;
  /** The argument that it takes from in front of the archive's name. */
  readonly argument?: 'ANCHOR' | 'COUNT';
}

export const MODIFIERS: Readonly<Record<string, ModifierSpec>> = {
  a: { help: 'Put the members after the member ANCHOR', operations: 'mr', argument: 'ANCHOR' },
  b: { help: 'Put the members before the member ANCHOR', operations: 'mr', argument: 'ANCHOR' },
  c: { help: 'Create the archive without a warning' },
  D: { help: 'Record no dates, owners or permissions (the default)' },
  h: { help: 'Print this help' },
  i: { help: 'The same as b', operations: 'mr', argument: 'ANCHOR' },
  l: { help: 'Ignored, as by every other ar' },
  L: { help: 'For a file that is an archive, add its members', operations: 'q' },
  N: { help: 'Of several members with one name, take number COUNT', operations: 'dx', argument: 'COUNT' },
  o: { help: 'Give extracted files their recorded dates', operations: 'x' },
  O: { help: 'List the offset of each member' },
  P: { help: 'Match whole paths, not their last parts (always so in a thin archive)' },
  s: { help: 'Write an index (the default)' },
  S: { help: 'Write no index' },
  T: { help: 'The same as --thin' },
  u: { help: 'Leave a member that is newer than its file', operations: 'r' },
  U: { help: 'Record dates, owners and permissions' },
  v: { help: 'Say more when listing, printing or extracting' },
  V: { help: 'Print the version' },
};

const OBJECT_MODE = {
  value: 'MODE',
  help: "Choose 32-bit or 64-bit members on AIX: an error, as in LLVM's tool elsewhere",
};

const PLUGIN = { value: 'FILE', help: "Index the intermediate code of GCC's fat LTO objects. FILE is not loaded" };

export const AR = {
  overview: 'Create, change, list and extract archives',
  usage: '[options] [-]OPERATION[MODIFIERS] [ANCHOR] [COUNT] ARCHIVE [FILE...] [@<arguments>]',
  options: {
    format: {
      value: 'FORMAT',
      choices: ['default', 'gnu', 'darwin', 'bsd', 'coff', 'bigarchive'],
      help: 'The format to write',
    },
    thin: { help: 'Make an archive that refers to its files and holds no copies' },
    output: { value: 'FOLDER', help: 'Where to extract' },
    M: { help: 'Run the MRI script on standard input' },
    'rsp-quoting': { value: 'STYLE', choices: ['posix', 'windows'], help: 'How to split response files' },
    plugin: PLUGIN,
    X: OBJECT_MODE,
    help: { aliases: ['h'], help: 'Print this help' },
    version: { help: 'Print the version' },
  },
  // Meson looks for `[D]`, `[T]` and `@<` here, to tell what the archiver can do.
  epilogue: [
    'OPERATIONS:',
    ...Object.entries(OPERATIONS).map(([letter, help]) => `  ${letter}  ${help}`),
    '',
    'MODIFIERS:',
    ...Object.entries(MODIFIERS).map(
      ([letter, { help, operations }]) =>
        `  [${letter}]  ${help}${operations ? ` (with ${[...operations].join(' or ')})` : ''}`,
    ),
  ].join('\n'),
} as const satisfies Command<string>;

export const RANLIB = {
  overview: 'Add an index to archives that have none',
  usage: '[options] ARCHIVE...',
  options: {
    D: MODIFIERS.D,
    U: MODIFIERS.U,
    plugin: PLUGIN,
    X: OBJECT_MODE,
    help: { aliases: ['h'], help: 'Print this help' },
    version: { aliases: ['V'], help: 'Print the version' },
  },
} as const satisfies Command<string>;
