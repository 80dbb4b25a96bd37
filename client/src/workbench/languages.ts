/** The languages that clang, GCC, rustc and swiftc instrument for coverage, by VS Code's IDs. */
const COVERAGE_LANGUAGES = new Set(['c', 'cpp', 'cuda-cpp', 'objective-c', 'objective-cpp', 'rust', 'swift']);

/** The languages that are compiled or linked to native code, so that a number in a comment may be an address. */
export const NATIVE_LANGUAGES = new Set([
  ...COVERAGE_LANGUAGES,
  ...['ada', 'd', 'fortran', 'FortranFreeForm', 'go', 'nim', 'zig'],
  ...['arm', 'asm', 'asm-intel-x86-generic', 'gas', 'linkerscript', 'llvm', 'nasm', 'riscv'],
]);

export function canHaveCoverage({ uri, languageId }: { uri: { scheme: string }; languageId: string }): boolean {
  return uri.scheme === 'file' && COVERAGE_LANGUAGES.has(languageId);
}
