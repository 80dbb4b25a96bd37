import { type ByteString, MemorySource } from '../../bytes';
import { crc32Of } from '../../bytes/crc32';
import { RECORD_PREFIX_SIZE } from '../codeview/records';
import { ClassOption } from '../codeview/type-constants';
import { isForwardReference, isTag, type TagRecord, type TypeRecord } from '../codeview/type-records';

const ANONYMOUS = ['<unnamed-tag>', '__unnamed'];

/** The hash function for names in every table of a PDB. It ignores the case of ASCII letters. */
export function hashStringV1(name: ByteString): number {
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

/** Returns the hash that decides a record's bucket in the TPI hash table. */
export function hashTypeRecord(record: TypeRecord, bytes: Buffer): number {
  if (record.form === 'UdtSourceLine' || record.form === 'UdtModSourceLine') {
    return hashStringV1(bytes.toString('latin1', RECORD_PREFIX_SIZE, RECORD_PREFIX_SIZE + 4)); // The type's index.
  }
  const name = isTag(record) && !isForwardReference(record) ? hashedName(record) : undefined;
  // This CRC leaves out the usual inversions at the start and the end.
  return name === undefined ? ~crc32Of(new MemorySource('', bytes), 0xffffffff) >>> 0 : hashStringV1(name);
}

/** Returns the name under which a type's definition is hashed, or undefined if its bytes are hashed instead. */
export function hashedName({ options, name, uniqueName }: TagRecord): ByteString | undefined {
  const hasUniqueName = (options & ClassOption.HasUniqueName) !== 0;
  if (hasUniqueName && ANONYMOUS.some((tag) => name === tag || name.endsWith(`::${tag}`))) return undefined;
  if (!(options & ClassOption.Scoped)) return name;
  return hasUniqueName ? uniqueName : undefined;
}
