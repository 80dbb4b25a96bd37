import type { OptionTable } from '../core/options';

/** What `report` and `export` share: which binaries, profiles, files and functions count. */
export const INPUT_OPTIONS = {
  'instr-profile': { value: 'FILE', help: 'A raw, indexed or text profile. Several are merged' },
  'empty-profile': { help: 'Use no profile, so that nothing has run' },
  object: { value: 'FILE', commaSeparated: true, help: 'A further binary, or a shared library' },
  sources: { value: 'SOURCE', implied: '', help: 'The arguments after this are source files or folders' },
  arch: { value: 'NAME', commaSeparated: true, help: 'The architecture to read, one for each binary' },
  'compilation-dir': { value: 'FOLDER', help: 'Resolve relative source paths here, not where the compiler ran' },
  'path-equivalence': { value: 'FROM,TO', help: 'Sources recorded under FROM are now under TO' },
  'ignore-filename-regex': { value: 'PATTERN', help: 'Leave out source files whose paths match' },
  'num-threads': { aliases: ['j'], value: 'N', help: 'The most threads to use. binlens needs one' },
} satisfies OptionTable;

const IGNORED = "Ignored, as in LLVM's report and export";

/** Scripts pass one set of flags to every subcommand, and LLVM applies these to listings alone. */
export const FUNCTION_FILTER_OPTIONS = {
  name: { value: 'TEXT', help: IGNORED },
  'name-regex': { value: 'PATTERN', help: IGNORED },
  'name-allowlist': { aliases: ['name-whitelist'], value: 'FILE', help: IGNORED },
  'line-coverage-gt': { value: 'PERCENT', help: IGNORED },
  'line-coverage-lt': { value: 'PERCENT', help: IGNORED },
  'region-coverage-gt': { value: 'PERCENT', help: IGNORED },
  'region-coverage-lt': { value: 'PERCENT', help: IGNORED },
} satisfies OptionTable;

/** They shape the table of `report`. LLVM's `export` takes them too, and ignores them. */
export const COLUMN_OPTIONS = {
  'show-region-summary': { help: 'Report regions (the default)' },
  'show-branch-summary': { help: 'Report branches (the default)' },
  'show-instantiation-summary': { help: 'Report instantiations' },
  'show-mcdc-summary': { help: 'Report MC/DC conditions' },
  'use-color': { aliases: ['color'], help: 'Colour the report. The default is to do so on a terminal' },
  Xdemangler: { value: 'WORD', help: 'A demangler for -show-functions, then each of its arguments' },
} satisfies OptionTable;

export const USAGE = '[options] -instr-profile PROFILE BINARY [PROFILE...] [-object BINARY...] [SOURCE...]';
