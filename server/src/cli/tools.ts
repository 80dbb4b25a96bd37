export interface ToolEntry {
  readonly name: string;
  /** The folder under `cli/` whose `main.ts` runs it, where that differs from the name. */
  readonly bundle?: string;
  readonly summary: string;
  /** Tools that share a bundle need the same flags, since they share its compiled code. */
  readonly v8Flags?: string;
  /** Node's modules that nearly every run needs. Once flags are set, Node compiles its own modules from source. */
  readonly preloads?: readonly string[];
  /** The process ends only when its event loop is empty. */
  readonly outlivesMain?: boolean;
}

export const NO_INCREMENTAL_MARKING = '--no-incremental-marking';
/**
 * Node 20 has no compiler between its plainest and its best, so a run of a fraction of a second mostly waits for the best.
 * It starts sooner and takes half as long with these, and the collector leaves it the other core.
 */
const QUICK_COMPILES = process.versions.node.startsWith('20.')
  ? `--max-inlined-bytecode-size-cumulative=120 --no-turbo-loop-peeling --interrupt-budget=25000 ${NO_INCREMENTAL_MARKING}`
  : undefined;
/** Coverage has about a hundred hot functions, each briefly. These passes cost more than they save, as do compiles of the least. */
const QUICKER_COMPILES =
  QUICK_COMPILES &&
  [
    QUICK_COMPILES,
    '--no-turbo-escape --no-turbo-load-elimination --no-turbo-store-elimination --no-turbo-move-optimization',
    '--max-bytecode-size-for-early-opt=0 --bytecode-size-allowance-per-tick=100000 --interrupt-budget=50000',
    '--no-baseline-batch-compilation',
  ].join(' ');
/** Optimizing WebAssembly, such as the grammars, costs more time than it saves in one run. */
const PLAIN_WASM = '--liftoff-only';

export const TOOLS: readonly ToolEntry[] = [
  { name: 'cov', summary: 'list, report and export code coverage', v8Flags: QUICKER_COMPILES, preloads: ['node:zlib'] },
  { name: 'gcov', bundle: 'cov', summary: "the same as 'cov gcov'", v8Flags: QUICKER_COMPILES },
  { name: 'profdata', summary: 'merge, show and compare profiles' },
  { name: 'ar', summary: 'create, change, list and extract archives' },
  { name: 'ranlib', bundle: 'ar', summary: 'add an index to archives' },
  { name: 'nm', summary: 'list the symbols of objects and archives', v8Flags: QUICK_COMPILES },
  { name: 'size', summary: 'print the sizes of sections' },
  { name: 'objcopy', summary: 'copy and edit objects, and convert them to firmware images', v8Flags: QUICK_COMPILES },
  { name: 'strip', bundle: 'objcopy', summary: 'remove symbols and debug information', v8Flags: QUICK_COMPILES },
  { name: 'symbolizer', summary: 'turn addresses into functions, files and lines', v8Flags: QUICK_COMPILES },
  {
    name: 'addr2line',
    bundle: 'symbolizer',
    summary: "the same, with GNU addr2line's defaults",
    v8Flags: QUICK_COMPILES,
  },
  { name: 'pdbutil', summary: 'print, convert and merge PDB files' },
  { name: 'layout', summary: 'show where the members of structs lie, and the bytes that they waste' },
  { name: 'cxxfilt', summary: 'demangle C++ and Rust names' },
  { name: 'trace', summary: 'add functions, files and lines to a crash log' },
  {
    name: 'hot',
    summary: 'rank the loops and functions in which a program spent its work',
    v8Flags: `${PLAIN_WASM} ${QUICK_COMPILES ?? ''}`,
    outlivesMain: true,
  },
  { name: 'lsp', summary: 'run the language server, for any editor', outlivesMain: true },
];
