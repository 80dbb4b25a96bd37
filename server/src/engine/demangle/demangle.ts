// Chooses among the schemes. Each scheme's own entry point returns undefined for a name that it cannot demangle.
import { asByteString, type ByteString, toText } from '../bytes';
import { demangleD } from './dlang';
import { demangleItanium, itaniumSegments, type RangeSink, writeItanium } from './itanium/itanium';
import type { ItaniumOptions } from './itanium/parser';
import { demangleMsvc, msvcSegments } from './msvc/msvc';
import type { MsvcOptions } from './msvc/tree';
import { demangleLegacyRust } from './rust/legacy';
import { rustSegments } from './rust/segments';
import { demangleRust } from './rust/v0';

export { demangleItanium, demangleMsvc, type MsvcOptions, type RangeSink };

export interface NameParts {
  /** The enclosing namespaces, classes and functions, outermost first. */
  readonly scopes: readonly string[];
  readonly base: string;
}

/** What llvm-symbolizer leaves out of an MSVC name. */
export const SYMBOLIZER_MSVC_OPTIONS: MsvcOptions = {
  noAccessSpecifier: true,
  noCallingConvention: true,
  noMemberType: true,
  noReturnType: true,
};

const ITANIUM_PREFIX = /^_{1,4}Z/;
const UNDERSCORE = 0x5f;
const UPPER_Z = 0x5a;
const DOT = 0x2e;
const QUESTION_MARK = 0x3f;

/** Demangles a name in any scheme as LLVM does, or returns it unchanged. */
export function demangle(name: ByteString): ByteString {
  if (name.startsWith('.')) {
    const rest = demangleNonMsvc(name.slice(1));
    if (rest !== undefined) return asByteString(`.${rest}`);
  }
  return demangleNonMsvc(name) ?? demangleNonMsvc(withoutUnderscore(name)) ?? demangleMsvc(name) ?? name;
}

/** Writes what `demangle` gives for a range of bytes. It makes no string for a C++ name or a plain C name. */
export function writeDemangled(bytes: Buffer, start: number, end: number, sink: RangeSink): void {
  const first = bytes[start];
  if (first === UNDERSCORE && bytes[start + 1] === UPPER_Z) {
    // No other scheme takes such a name.
    if (!writeItanium(bytes, start, end, sink)) sink.write(bytes, start, end);
  } else if (mayBeMangled(bytes, start, end)) {
    const result = Buffer.from(demangle(bytes.toString('latin1', start, end)), 'latin1');
    sink.write(result, 0, result.length);
  } else {
    sink.write(bytes, start, end);
  }
}

/** Demangles an Itanium, Rust v0 or D name, choosing the scheme by the name's prefix. */
export function demangleNonMsvc(name: ByteString, options?: Partial<ItaniumOptions>): ByteString | undefined {
  if (ITANIUM_PREFIX.test(name)) return demangleItanium(name, options);
  return name.startsWith('_D') ? demangleD(name) : demangleRust(name);
}

/** Demangles for the editor: like `demangle`, but it also decodes Rust's legacy scheme and more lambdas. */
export function readableName(name: ByteString): string {
  return toText(demangleLegacyRust(name) ?? demangleNonMsvc(name, { lenient: true }) ?? demangle(name));
}

/** Splits a name, leaving out template arguments, parameters and clone suffixes. A plain name has no scopes. */
export function nameParts(name: ByteString): NameParts {
  const segments = (segmentsOf(name) ?? [demangle(name)]).map(toText);
  return { scopes: segments.slice(0, -1), base: segments.at(-1)! };
}

function segmentsOf(name: ByteString): ByteString[] | undefined {
  const rust = demangleLegacyRust(name, false) ?? demangleRust(name.replace(/^_(?=_R)/, ''), false);
  if (rust !== undefined) return rustSegments(rust).map(asByteString);
  return ITANIUM_PREFIX.test(name) ? itaniumSegments(name) : msvcSegments(name);
}

/** Mach-O, and COFF on x86, put an underscore before every name. */
function withoutUnderscore(name: ByteString): ByteString {
  return name.startsWith('_') ? name.slice(1) : '';
}

/** In every scheme but Microsoft's, a capital letter follows the leading underscores. */
function mayBeMangled(bytes: Buffer, start: number, end: number): boolean {
  if (bytes[start] === DOT || bytes[start] === QUESTION_MARK) return true;
  let at = start;
  while (at < end && bytes[at] === UNDERSCORE) at++;
  return at > start && bytes[at] <= UPPER_Z;
}
