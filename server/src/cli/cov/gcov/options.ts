import { version } from '../../../../../package.json';
import { type OptionTable, type ParsedOptions, UsageError } from '../../../engine/arguments/options';
import { GcovSince } from '../../../engine/formats/gcov/records';

/** lcov takes the first long option on each line of the help for a capability, so `--json-format` has no other name. */
export const OPTIONS = {
  help: { aliases: ['h', 'help-hidden'], help: 'Print this help' },
  version: { aliases: ['v'], help: 'Print the version' },
  'all-blocks': { aliases: ['a'], help: "Show each block's count" },
  'branch-probabilities': { aliases: ['b'], help: 'Show branches and functions, and summarize branches' },
  'branch-counts': { aliases: ['c'], help: 'With -b, show counts in place of percentages' },
  'unconditional-branches': { aliases: ['u'], help: 'With -b, show unconditional branches too' },
  conditions: { aliases: ['g'], help: "Show and summarize the MC/DC of GCC's -fcondition-coverage" },
  'function-summaries': { aliases: ['f'], help: 'Summarize each function' },
  'demangled-names': { aliases: ['m'], help: "Demangle functions' names" },
  'human-readable': { aliases: ['H'], help: "For GCC's data, shorten counts, as in 24.6k" },
  'use-colors': { aliases: ['k'], help: "For GCC's data, colour the lines that did not run in full" },
  'use-hotness-colors': { aliases: ['q'], help: "For GCC's data, colour the numbers of hot lines" },
  verbose: { aliases: ['w'], help: "For GCC's data and -a, show each block's number" },
  debug: { aliases: ['D'], help: "For GCC's data, print every block's and line's count to standard error" },
  'display-progress': { aliases: ['d'], help: 'Say which file is being read' },
  'object-directory': {
    aliases: ['o', 'object-file'],
    value: 'FOLDER|FILE',
    help: 'Look for the data there, or beside that object',
  },
  gcno: { value: 'FILE', help: 'Read these notes' },
  gcda: { value: 'FILE', help: 'Read these counts' },
  'no-output': { aliases: ['n'], help: 'Write no listings' },
  stdout: { aliases: ['t'], help: 'Print the listings, and no summaries' },
  'json-format': { aliases: ['j'], help: 'Write a .gcov.json.gz file for each object' },
  'json-version': {
    value: 'N',
    choices: ['1', '2'],
    help: "Write this version of the JSON, and not the compiler's own",
  },
  'intermediate-format': { help: 'Write one compact text file for each object' },
  i: { help: 'Write JSON for the data of GCC 9 and later, and the compact text for other data' },
  'long-file-names': { aliases: ['l'], help: "Put the main file's name before those of included files" },
  'preserve-paths': { aliases: ['p'], help: "Keep folders in the listings' names" },
  'hash-filenames': { aliases: ['x'], help: "Add the path's MD5 to the listings' names" },
  'source-prefix': { aliases: ['s'], value: 'FOLDER', help: "Take this off the start of sources' paths" },
  'relative-only': { aliases: ['r'], help: 'Leave out sources whose paths are absolute' },
} satisfies OptionTable;

export type GcovOptionName = keyof typeof OPTIONS;
export type GcovOptions = ParsedOptions<GcovOptionName>;

const TABLE: OptionTable = OPTIONS;
const LONG_NAMES = new Map(
  Object.keys(TABLE).flatMap((name) => [name, ...(TABLE[name].aliases ?? [])].map((word) => [word, name] as const)),
);
/** GCC's gcov lacks these, so they must not make one of its abbreviations ambiguous. */
const NOT_IN_GCC: readonly string[] = ['gcno', 'gcda', 'json-version', 'intermediate-format', 'i'];

/** Spells out each long option that is given by the start of its name, as GNU programs allow. */
export function expandAbbreviations(args: readonly string[]): string[] {
  const expanded = [...args];
  for (let at = 0; at < args.length && args[at] !== '--'; at++) {
    const [, dashes, word, attached] = /^(--?)([^=]+)(=.*)?$/s.exec(args[at]) ?? [];
    if (word === undefined) continue;
    const name = LONG_NAMES.get(word) ?? (dashes === '--' ? fullName(word) : undefined);
    if (name !== undefined && !LONG_NAMES.has(word)) expanded[at] = `--${name}${attached ?? ''}`;
    const takesNext = name === undefined ? dashes === '-' && /^[^os]*[os]$/.test(word) : TABLE[name].value;
    if (takesNext && attached === undefined) at++;
  }
  return expanded;
}

/** Returns the version of JSON that the option or a program name such as `gcov-14` asks for. */
export function jsonVersion(program: string, options: GcovOptions): number | undefined {
  const release = Number(/gcov-(\d+)[.\d]*(\.exe)?$/i.exec(program)?.[1]);
  return options.number('json-version') ?? (100 * release >= GcovSince.BlockNumbers ? 2 : undefined);
}

/**
 * Clients take the first dotted number outside parentheses for gcov's version, and lcov assumes gcov 4.2 if it sees
 * "LLVM". gcovr uses JSON only if the text promises version 2, and then refuses any other.
 */
export function gcovVersionText(json: number | undefined): string {
  return [
    `binlens gcov, compatible with GCC's gcov ${json === 2 ? '14.2.0' : '12.2.0'}`,
    ...(json === undefined ? [] : [`JSON format version: ${json}`]),
    `For clang's data it is compatible with llvm-cov gcov 22 (binlens ${version})\n`,
  ].join('\n');
}

function fullName(start: string): string | undefined {
  const all = [...new Set([...LONG_NAMES].filter(([word]) => word.startsWith(start)).map(([, name]) => name))];
  const inGcc = all.filter((name) => !NOT_IN_GCC.includes(name));
  const names = inGcc.length > 0 ? inGcc : all;
  if (names.length > 1) throw new UsageError(`'--${start}' is ambiguous: it may be --${names.join(' or --')}`);
  return names[0];
}
