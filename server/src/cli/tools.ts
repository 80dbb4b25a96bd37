export interface ToolEntry {
  readonly name: string;
  /** The folder under `cli/` whose `main.ts` runs it, where that differs from the name. */
  readonly bundle?: string;
  /** The LLVM tool that it stands in for. */
  readonly llvm?: string;
  /** That tool also claims to take the options of GNU's tool of this name. */
  readonly gnu?: boolean;
  readonly summary: string;
  /** Tools that share a bundle need the same flags, since they share its compiled code. */
  readonly v8Flags?: string;
  /** The process ends only when its event loop is empty. */
  readonly outlivesMain?: boolean;
}

/**
 * Node 20 has no compiler between its baseline and TurboFan, so a short run mostly waits for TurboFan. These flags make it
 * start sooner, whatever a function's size, and do less. On Node 20 they save 27% of the CPU time of `cov report`, 20% of
 * that of `symbolizer` with 30 addresses, and 13% of that of `nm -C`.
 */
const QUICK_COMPILES = process.versions.node.startsWith('20.')
  ? [
      '--max-inlined-bytecode-size-cumulative=120 --no-turbo-loop-peeling --no-baseline-batch-compilation',
      '--interrupt-budget=50000 --bytecode-size-allowance-per-tick=100000 --max-bytecode-size-for-early-opt=0',
    ].join(' ')
  : undefined;

export const TOOLS: readonly ToolEntry[] = [
  { name: 'cov', llvm: 'llvm-cov', summary: 'list, report and export code coverage', v8Flags: QUICK_COMPILES },
  { name: 'gcov', bundle: 'cov', summary: "the same as 'cov gcov'", v8Flags: QUICK_COMPILES },
  { name: 'profdata', llvm: 'llvm-profdata', summary: 'merge, show and compare profiles' },
  { name: 'ar', llvm: 'llvm-ar', summary: 'create, change, list and extract archives' },
  { name: 'ranlib', llvm: 'llvm-ranlib', bundle: 'ar', summary: 'add an index to archives' },
  {
    name: 'nm',
    llvm: 'llvm-nm',
    gnu: true,
    summary: 'list the symbols of objects and archives',
    v8Flags: QUICK_COMPILES,
  },
  { name: 'size', llvm: 'llvm-size', summary: 'print the sizes of sections' },
  {
    name: 'objcopy',
    llvm: 'llvm-objcopy',
    gnu: true,
    summary: 'copy and edit objects, and convert them to firmware images',
    v8Flags: QUICK_COMPILES,
  },
  {
    name: 'strip',
    llvm: 'llvm-strip',
    gnu: true,
    bundle: 'objcopy',
    summary: 'remove symbols and debug information',
    v8Flags: QUICK_COMPILES,
  },
  {
    name: 'symbolizer',
    llvm: 'llvm-symbolizer',
    summary: 'turn addresses into functions, files and lines',
    v8Flags: QUICK_COMPILES,
  },
  {
    name: 'addr2line',
    llvm: 'llvm-addr2line',
    bundle: 'symbolizer',
    summary: "the same, with GNU addr2line's defaults",
    v8Flags: QUICK_COMPILES,
  },
  { name: 'pdbutil', llvm: 'llvm-pdbutil', summary: 'print, convert and merge PDB files' },
  { name: 'layout', summary: 'show where the members of structs lie, and the bytes that they waste' },
  { name: 'cxxfilt', llvm: 'llvm-cxxfilt', summary: 'demangle C++ and Rust names' },
  { name: 'trace', summary: 'add functions, files and lines to a crash log' },
  {
    name: 'hot',
    summary: 'rank the loops and functions in which a program spent its work',
    v8Flags: QUICK_COMPILES,
    outlivesMain: true,
  },
  { name: 'lsp', summary: 'run the language server, for any editor', outlivesMain: true },
];
