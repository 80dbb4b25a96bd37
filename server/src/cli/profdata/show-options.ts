import type { ParsedOptions } from '../../engine/arguments/options';
import { COMMON_OPTIONS, FLOW_SENSITIVE_OPTIONS, KIND_OPTIONS, MEMPROF_HELP } from './arguments';

export const SHOW = {
  overview: "Print a profile's functions and totals",
  usage: 'show [options] [FILE]',
  options: {
    ...COMMON_OPTIONS,
    ...KIND_OPTIONS,
    'all-functions': { help: 'List every function' },
    function: { value: 'TEXT', help: 'List the functions whose names contain TEXT' },
    counts: { help: "Print the listed functions' counters" },
    'ic-targets': { help: 'Print the targets of their indirect calls' },
    'memop-sizes': { help: 'Print the sizes of their memory operations' },
    'show-vtables': { help: 'Print the vtables of their virtual calls' },
    text: { help: 'Print them as a text profile' },
    covered: { help: 'Print only the names of the functions that ran' },
    topn: { value: 'N', help: 'Name the N functions with the largest counts' },
    'value-cutoff': { value: 'N', help: 'Leave out functions whose counts are all below N' },
    'list-below-cutoff': { help: 'Name those functions instead' },
    showcs: { help: 'Show the context-sensitive counts' },
    'detailed-summary': { help: 'Print how the counts are distributed' },
    'detailed-summary-cutoffs': { value: 'N,...', commaSeparated: true, help: 'Its rows, in parts per million' },
    'binary-ids': { help: 'Print the build IDs' },
    'profile-version': { help: 'Print the version of the format' },
    'temporal-profile-traces': { help: 'Print the temporal traces' },
    'show-format': {
      value: 'FORMAT',
      choices: ['text', 'json', 'yaml'],
      help: 'JSON is for samples, YAML for --debug-info',
    },
    json: { help: 'The same as --show-format=json' },
    'hot-func-list': { help: 'List the hot functions of a sample profile' },
    'show-prof-sym-list': { help: 'Print the symbol list of a sample profile' },
    'show-sec-info-only': { help: 'Print only the sections of an extbinary sample profile' },
    'debug-info': { value: 'FILE', help: "Show the function records in FILE's debug info" },
    'max-debug-info-correlation-warnings': { value: 'N', help: 'Name at most N incomplete records, or all for 0 (5)' },
    ...FLOW_SENSITIVE_OPTIONS,
    memory: { help: MEMPROF_HELP },
    'profiled-binary': { value: 'FILE', help: MEMPROF_HELP },
  },
} as const;

export type ShowOptions = ParsedOptions<keyof typeof SHOW.options>;
