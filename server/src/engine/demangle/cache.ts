import type { ByteString } from '../bytes';
import { LruCache } from '../collections/lru-cache';

/** More than the symbols of nearly any one file, so that sorting a table by name demangles each once. */
const MAX_NAMES = 1 << 18;

/** Returns a function that answers as `demangler` does, and remembers the latest names. */
export function withDemanglingCache<Name extends string>(
  demangler: (name: ByteString) => Name,
): (name: ByteString) => Name {
  const names = new LruCache<ByteString, Name>(MAX_NAMES);
  return (name) => names.getOrCreate(name, demangler);
}
