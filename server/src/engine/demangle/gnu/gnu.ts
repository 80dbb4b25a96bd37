// Itanium names as GNU's tools spell them, for gcov. The demangler in `itanium/` builds LLVM's spelling as it parses,
// and binds template parameters then. GNU's differs in most names, and binds them as it prints.
import { asByteString, type ByteString } from '../../bytes';
import { rejected } from '../rejection';
import { symbol } from './names';
import { GnuParser } from './parser';
import { GnuPrinter } from './printer';

/** GNU's tools leave a longer name as it is. */
const MAX_LENGTH = 1024;

/** Returns undefined for a name that is not mangled, or that is too long. */
export function demangleAsGnu(name: ByteString): ByteString | undefined {
  if (!name.startsWith('_Z') || name.length > MAX_LENGTH) return undefined;
  const parser = new GnuParser(name, false);
  return demangleWith(parser) ?? (parser.hasAmbiguousScope ? demangleWith(new GnuParser(name, true)) : undefined);
}

function demangleWith(parser: GnuParser): ByteString | undefined {
  try {
    return asByteString(new GnuPrinter().textOf(symbol(parser)));
  } catch (error) {
    return rejected(error);
  }
}
