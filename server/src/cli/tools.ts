export interface ToolEntry {
  readonly name: string;
  /** The folder under `cli/` whose `main.ts` runs it, where that differs from the name. */
  readonly bundle?: string;
  readonly summary: string;
  /** Tools that share a bundle need the same flags, since they share its compiled code. */
  readonly v8Flags?: string;
  /** Node's modules that nearly every run needs. Once flags are set, Node compiles its own modules from source. */
  readonly preloads?: readonly string[];
  /**
   * Subcommands that first try a bundle without the tool's `import()`s, which loads in half the time. They must not
   * print, nor read standard input, before any `import()`.
   */
  readonly leanSubcommands?: readonly string[];
  /** The process ends only when its event loop is empty. */
  readonly outlivesMain?: boolean;
}

/** The `code` of the error with which a lean bundle gives up. */
export const LEFT_OUT = 'BINLENS_LEFT_OUT';
export const NO_INCREMENTAL_MARKING = '--no-incremental-marking';
/**
 * Node 20 has no compiler between its plainest and its best, so a run of a fraction of a second mostly waits for the best.
 * With these it takes half as long over a function, takes functions by the time spent in them whatever their size, and has
 * the other core to itself.
 */
const QUICK_COMPILES = process.versions.node.startsWith('20.')
  ? [
      '--max-inlined-bytecode-size-cumulative=120 --no-turbo-loop-peeling --no-baseline-batch-compilation',
      '--interrupt-budget=50000 --bytecode-size-allowance-per-tick=100000 --max-bytecode-size-for-early-opt=0',
      NO_INCREMENTAL_MARKING,
    ].join(' ')
  : undefined;
/** Coverage has about a hundred functions that are each hot briefly, so these passes cost more than they save. */
const QUICKER_COMPILES =
  QUICK_COMPILES && `${QUICK_COMPILES} --no-turbo-escape --no-turbo-store-elimination --no-turbo-move-optimization`;
/** Optimizing WebAssembly, such as the grammars, costs more time than it saves in one run. */
const PLAIN_WASM = '--liftoff-only';

export const TOOLS: readonly ToolEntry[] = [
  {
    name: 'cov',
    summary: 'list, report and export code coverage',
    v8Flags: QUICKER_COMPILES,
    preloads: ['node:zlib'],
    leanSubcommands: ['report', 'export'],
  },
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
