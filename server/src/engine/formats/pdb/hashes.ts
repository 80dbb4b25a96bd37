import type { ByteString } from '../../bytes/byte-string';
import { ClassOption } from '../codeview/type-constants';
import type { TagRecord } from '../codeview/type-records';

/** The hash of names in every table of a PDB. It ignores the case of ASCII letters. */
export function hashName(name: ByteString): number {
  const { length } = name;
  let hash = 0;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    hash ^=
      name.charCodeAt(at) |
      (name.charCodeAt(at + 1) << 8) |
      (name.charCodeAt(at + 2) << 16) |
      (name.charCodeAt(at + 3) << 24);
  }
  if (length & 2) hash ^= name.charCodeAt(at++) | (name.charCodeAt(at++) << 8);
  if (length & 1) hash ^= name.charCodeAt(at);
  hash |= 0x20202020;
  hash ^= hash >>> 11;
  return (hash ^ (hash >>> 16)) >>> 0;
}

/** The name under which a type's definition is hashed. Undefined where its bytes are hashed instead. */
export function hashedName({ options, name, uniqueName }: TagRecord): ByteString | undefined {
  const hasUniqueName = (options & ClassOption.HasUniqueName) !== 0;
  if (hasUniqueName && (name.endsWith('<unnamed-tag>') || name.endsWith('__unnamed')) && ANONYMOUS.test(name))
    return undefined;
  if (!(options & ClassOption.Scoped)) return name;
  return hasUniqueName ? uniqueName : undefined;
}

const ANONYMOUS = /(^|::)(<unnamed-tag>|__unnamed)$/;
