import type { ParsedOptions } from '../../engine/arguments/options';
import { COMMON_OPTIONS, KIND_OPTIONS } from './arguments';

export const MERGE = {
  overview: 'Add profiles together, or convert one',
  usage: 'merge [options] FILE...',
  options: {
    ...COMMON_OPTIONS,
    ...KIND_OPTIONS,
    'weighted-input': { value: 'WEIGHT,FILE', help: "Add FILE's counts WEIGHT times" },
    'input-files': { aliases: ['f'], value: 'LIST', help: 'Read inputs from LIST, one [WEIGHT,]FILE a line' },
    'remapping-file': { aliases: ['r'], value: 'FILE', help: 'Rename functions, by lines of OLD NEW' },
    function: { value: 'REGEX', help: 'Keep only the functions that match' },
    'no-function': { value: 'REGEX', help: 'Leave out the functions that match' },
    'failure-mode': { value: 'MODE', choices: ['any', 'all', 'warn'], help: 'How many bad inputs make the merge fail' },
    'num-threads': {
      aliases: ['j'],
      value: 'N',
      help: 'Use at most N threads, or with 0 (the default) one for each core',
    },
    binary: { help: 'Write the indexed form, or the plain binary form of a sample profile' },
    extbinary: { help: 'Write the extensible binary form of a sample profile (its default)' },
    text: { help: 'Write text' },
    gcc: { help: "Write GCC's form, which is refused" },
    sparse: { help: 'Leave out the functions that never ran' },
    'indexed-version': { value: 'N', help: 'Write this version of the indexed form, for an older compiler' },
    'keep-vtable-symbols': { help: 'Keep the names of vtables' },
    'temporal-profile-trace-reservoir-size': { value: 'N', help: 'Keep at most N traces (100)' },
    'temporal-profile-max-trace-length': { value: 'N', help: 'Cut traces after N functions (10000)' },
    'debug-info': { value: 'FILE', help: "Take function records from FILE's debug info" },
    'binary-file': { value: 'FILE', help: "Take function records from FILE's profile sections" },
    correlate: {
      value: 'KIND',
      choices: ['debug-info', 'debug_info', 'binary'],
      help: 'Where a binary found by build ID has its records',
    },
    'debug-file-directory': { value: 'DIR', help: 'Look for binaries by build ID in DIR' },
    debuginfod: { help: 'Look for binaries by build ID on the servers of DEBUGINFOD_URLS' },
    'max-debug-info-correlation-warnings': { value: 'N', help: 'Name at most N incomplete records, or all for 0 (5)' },
    'supplement-instr-with-sample': {
      value: 'FILE',
      help: 'Warm up the cold functions that this sample profile finds hot',
    },
    'zero-counter-threshold': {
      value: 'RATIO',
      help: 'Above this share of zero counters, mark them hot instead (0.7)',
    },
    'instr-prof-cold-threshold': { value: 'N', help: 'The count up to which a function is cold' },
    'suppl-min-size-threshold': { value: 'N', help: 'Leave functions with fewer counters alone (10)' },
    'prof-sym-list': { value: 'FILE', help: "Store FILE's lines as the symbol list (extbinary)" },
    'drop-profile-symbol-list': { help: "Leave out the inputs' symbol lists" },
    'compress-all-sections': { help: 'Compress with zlib (extbinary)' },
    'use-md5': { help: 'Store hashes in place of names (extbinary)' },
    'gen-partial-profile': { help: 'Mark the profile as covering only part of the program (extbinary)' },
    'split-layout': { help: 'Store functions with and without inlined calls apart (extbinary)' },
    'convert-sample-profile-layout': {
      value: 'LAYOUT',
      choices: ['nest', 'flat'],
      help: 'Nest calling contexts, or undo inlining',
    },
    'sample-merge-cold-context': { help: 'Cut cold calling contexts short, and add them together' },
    'sample-trim-cold-context': { help: 'Leave out cold calling contexts' },
    'sample-frame-depth-for-cold-context': { value: 'N', help: 'Cut them to N frames (1)' },
    'output-size-limit': { value: 'BYTES', help: 'Not implemented' },
    'profiled-binary': { value: 'FILE', help: 'Not implemented' },
  },
} as const;

export type MergeOptions = ParsedOptions<keyof typeof MERGE.options>;
