// How files of each format are usually named. It imports nothing, so that the extension can use it too.
// A name never decides what a file is: it says which files are worth opening, and what an unreadable one was meant to be.

/** Extensions in lower case. Programs and Unix libraries are missing, since they may have any name. */
export const EXTENSIONS = {
  elf: ['o', 'dwo', 'dwp'],
  macho: ['o'],
  coff: ['obj'],
  'coff-import': [],
  wasm: [],
  bitcode: ['bc'],
  archive: ['a', 'lib', 'rlib'],
  universal: [],
  pdb: ['pdb'],
  'text-ir': ['ll'],
  'instr-profile': ['profraw', 'profdata', 'proftext'],
  'sample-profile': ['prof', 'afdo', 'profdata', 'proftext'],
  'gcov-notes': ['gcno'],
  'gcov-counts': ['gcda'],
  lcov: ['info', 'lcov'],
} as const satisfies Record<string, readonly string[]>;

export type FileFormat = keyof typeof EXTENSIONS;

/** The formats that coverage is read from, beside the binaries. */
export const COVERAGE_FORMATS: readonly FileFormat[] = ['instr-profile', 'gcov-notes', 'gcov-counts', 'lcov'];

/** Sources, documents and a build's by-products. Not opening them is what keeps a large workspace quick. */
const NEVER_AN_ARTIFACT = new Set([
  ...`c cc cpp cxx h hh hpp hxx inc inl ipp def m mm cu s asm rs go java kt swift cs py pyc rb pl sh bat ps1 js mjs cjs ts
  tsx jsx css html xml json yaml yml toml ini cfg txt md rst csv log lock map in am cmake make mk ninja bzl gn gni td
  mlir proto patch png jpg jpeg gif svg ico pdf ttf woff woff2 zip gz xz zst tar jar class d rmeta
  pch gch pcm idx ilk timestamp stamp`.split(/\s+/),
  ...[EXTENSIONS.elf, EXTENSIONS.coff, EXTENSIONS.archive].flat(),
]);

/** Whether a search for programs, libraries and profiles should consider the file. */
export function mayBeArtifact(path: string): boolean {
  return !NEVER_AN_ARTIFACT.has(path.slice(path.lastIndexOf('.') + 1).toLowerCase());
}

/** In lower case and without its dot. Empty where the file has none. */
export function extensionOf(path: string): string {
  const dot = path.lastIndexOf('.');
  return dot < 0 || path.includes('/', dot) || path.includes('\\', dot) ? '' : path.slice(dot + 1).toLowerCase();
}

export function isNamedLike(path: string, ...formats: readonly FileFormat[]): boolean {
  const extension = extensionOf(path);
  return formats.some((format) => (EXTENSIONS[format] as readonly string[]).includes(extension));
}

/** A glob for the usual names of these formats, in any folder. */
export function globOf(...formats: readonly FileFormat[]): string {
  return `**/*.{${[...new Set(formats.flatMap((format) => EXTENSIONS[format]))].join()}}`;
}
