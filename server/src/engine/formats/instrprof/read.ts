import { type ByteSource, InputError, TruncatedError } from '../../bytes';
import { isIndexedProfile, readIndexedProfile } from './indexed';
import type { InstrProfile } from './profile';
import { readRawProfiles } from './raw';
import { rawEncoding } from './raw-header';
import { SharedRecords } from './raw-records';
import { isTextProfile, readTextProfile } from './text';

const MAGIC_SIZE = 8;
/** This is enough to get past the comments at the top of a text profile. */
const TEXT_HEAD_SIZE = 1 << 16;
const HEAP_HEAD_SIZE = 256;

/** Whether the bytes start a raw or an indexed profile. */
export function isBinaryProfile(head: Buffer): boolean {
  return rawEncoding(head) !== undefined || isIndexedProfile(head);
}

/** MemProf has a raw form, and a YAML one. */
function isHeapProfile(head: Buffer): boolean {
  return /^(\x81rforpm\xff|---\s+HeapProfileRecords:)/.test(head.toString('latin1'));
}

/** Reads a profile file of any form and version. Pass one `shared` for all files that will be merged. */
export function readProfiles(source: ByteSource, shared: SharedRecords = new SharedRecords()): InstrProfile[] {
  const file = source.name;
  if (source.size === 0) {
    throw new TruncatedError({ file }, 'the file is empty: its program is still running, or ended without writing it');
  }
  const magic = source.head(MAGIC_SIZE);
  if (rawEncoding(magic)) return readRawProfiles(source, shared);
  if (isIndexedProfile(magic)) return [readIndexedProfile(source)];
  if (isHeapProfile(source.head(HEAP_HEAD_SIZE)))
    throw new InputError({ file }, 'it is a MemProf heap profile, and reading those is not implemented');
  if (isTextProfile(source.head(TEXT_HEAD_SIZE))) return [readTextProfile(source)];
  if (source.size < MAGIC_SIZE && (magic[0] === 0x81 || magic[0] === 0xff)) {
    throw new TruncatedError({ file }, `truncated: only ${source.size} bytes of its header were written`);
  }
  throw new InputError(
    { file },
    'not an instrumentation profile: it has neither the raw, the indexed nor the text form',
  );
}
