// Tells the coverage of native code from that of other languages, whose tools use some of the same file names.
import { extensionOf, isNamedLike } from '../../../server/src/engine/formats/file-names';

const NATIVE_SOURCE_RECORD =
  /^[ \t]*SF:.*\.(c|cc|cpp|cxx|c\+\+|cppm|ixx|h|hh|hpp|hxx|h\+\+|inl|ipp|tcc|cu|cuh|m|mm|rs|swift)[ \t]*[\r\n]/im;

/** Python's cProfile, Go's pprof and GHC write `.prof` files too. These match the start of LLVM's and GCC's. */
const NATIVE_PROFILES = [
  /^[^]{2}\xd0\xb1\xf4\xc9\x94\xa8\x53/, // A binary sample profile: "SPROF42" as a ULEB128 number
  /^adcg/, // AutoFDO's profile for GCC
  /^(\s*#.*\n)*\s*\S.*:\d+:\d+\s*\n +[\d!]/, // A text sample profile
  /^[\x81\xff](lprof[ri]|[ri]forpl)/i, // An instrumentation profile, in either byte order
];

const NON_NATIVE_SOURCE =
  /\.([cm]?[jt]sx?|vue|svelte|astro|coffee|py[iw]?|rb|php|pl|pm|lua|sh|dart|java|kt|scala|cs|exs?|erl|sol)$/i;

/**
 * Whether a file that is named like a profile is worth starting the server for. `path` is relative to its workspace
 * folder. `readHead` returns the start of the file, and is called only where the name leaves a doubt.
 */
export async function isNativeProfile(path: string, readHead: () => Promise<Buffer>): Promise<boolean> {
  if (/(^|[\\/])node_modules[\\/]/.test(path)) return false;
  const isTracefile = isNamedLike(path, 'lcov');
  if (!isTracefile && extensionOf(path) !== 'prof') return true;
  const head = (await readHead()).toString('latin1');
  if (!isTracefile) return NATIVE_PROFILES.some((pattern) => pattern.test(head));
  // This drops a byte order mark, and the zeros of the UTF-16 that PowerShell writes.
  return NATIVE_SOURCE_RECORD.test(head.replace(/^[\x80-\xff]+|\0/g, ''));
}

/** It lists what is not native, since C and C++ include files of any name. */
export function isNonNativeSource(path: string): boolean {
  return NON_NATIVE_SOURCE.test(path);
}
