import type { OptionTable } from '../../engine/arguments/options';

/** The options by which `show`, `report` and `export` select binaries, profiles and source files. */
export const INPUT_OPTIONS = {
  'instr-profile': { value: 'FILE', help: 'A raw, indexed or text profile. Several are merged' },
  'empty-profile': { help: 'Use no profile, so that nothing has run' },
  object: { value: 'FILE', help: 'A further binary, or a shared library' },
  sources: { value: 'SOURCE', implied: '', help: 'The arguments after this are source files or folders' },
  arch: {
    value: 'NAME',
    commaSeparated: true,
    help: 'The architecture to read: one for all binaries, or one for each',
  },
  'debug-file-directory': { value: 'FOLDER', help: "Look there for the binaries of the profile's other build IDs" },
  debuginfod: { help: 'Ask the servers in DEBUGINFOD_URLS for them (the default, where it is set)' },
  'check-binary-ids': { help: 'Fail if a build ID in the profile has no binary' },
  'compilation-dir': { value: 'FOLDER', help: 'Resolve relative source paths here, not where the compiler ran' },
  'path-equivalence': { value: 'FROM,TO', help: 'Sources recorded under FROM are now under TO' },
  'ignore-filename-regex': { value: 'PATTERN', help: 'Leave out source files whose paths match' },
  'pair-all': { help: 'With a folder, use every profile with every binary, whatever their builds' },
  'fail-under-lines': { value: 'PERCENT', help: 'End with status 1 if fewer of the lines are covered' },
  'num-threads': { aliases: ['j'], value: 'N', help: 'The most threads to use. binlens needs one' },
  'dump-collected-objects': { help: 'Only print the binaries that are named' },
  'dump-collected-paths': { help: 'Only print the source files that are named' },
  dump: { help: "Print LLVM's internal state, which is refused" },
} satisfies OptionTable;

export const FILTER_OPTIONS = {
  name: { value: 'TEXT', help: 'Show functions whose names contain TEXT' },
  'name-regex': { value: 'PATTERN', help: 'Show functions whose names match' },
  'name-allowlist': {
    aliases: ['name-whitelist'],
    value: 'FILE',
    help: "Show functions listed as 'allowlist_fun:GLOB'",
  },
  'line-coverage-gt': { value: 'PERCENT', help: 'Show functions with more of their lines covered' },
  'line-coverage-lt': { value: 'PERCENT', help: 'Show functions with less of their lines covered' },
  'region-coverage-gt': { value: 'PERCENT', help: 'Show functions with more of their regions covered' },
  'region-coverage-lt': { value: 'PERCENT', help: 'Show functions with less of their regions covered' },
} satisfies OptionTable;

/** Scripts pass one set of flags to every subcommand, but LLVM applies the filters only in `show`. */
export const IGNORED_FILTER_OPTIONS = Object.fromEntries(
  Object.entries(FILTER_OPTIONS).map(([name, spec]) => [name, { ...spec, help: 'Ignored here, as in LLVM' }]),
) as OptionTable<keyof typeof FILTER_OPTIONS>;

/** These options shape the table of `report`. LLVM's `export` accepts and ignores them. */
export const COLUMN_OPTIONS = {
  'show-region-summary': { help: 'Report regions (the default)' },
  'show-branch-summary': { help: 'Report branches (the default)' },
  'show-instantiation-summary': { help: 'Report instantiations' },
  'show-mcdc-summary': { help: 'Report MC/DC conditions' },
  'use-color': { aliases: ['color'], help: 'Colour the text. The default is to do so on a terminal' },
  Xdemangler: { value: 'WORD', help: "A demangler for functions' names, then each of its arguments" },
} satisfies OptionTable;

export const USAGE = `[options] BINARY PROFILE... [-object BINARY...] [SOURCE...]
   or: [options] GCOV-OR-LCOV-FILE... [SOURCE...]
   or: [options] FOLDER...`;
