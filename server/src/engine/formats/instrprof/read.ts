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

/** Whether the bytes start a raw or an indexed profile. */
export function isBinaryProfile(head: Buffer): boolean {
  return rawEncoding(head) !== undefined || isIndexedProfile(head);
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
  if (isTextProfile(source.head(TEXT_HEAD_SIZE))) return [readTextProfile(source)];
  if (source.size < MAGIC_SIZE && (magic[0] === 0x81 || magic[0] === 0xff)) {
    throw new TruncatedError({ file }, `truncated: only ${source.size} bytes of its header were written`);
  }
  throw new InputError(
    { file },
    'not an instrumentation profile: it has neither the raw, the indexed nor the text form',
  );
}
