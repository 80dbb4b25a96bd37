import { type ByteSource, InputError } from '../../bytes';
import { isBinarySampleProfile, readBinarySampleProfile } from './binary';
import { isGccSampleProfile, readGccSampleProfile } from './gcc';
import type { SampleProfile } from './profile';
import { isTextSampleProfile, readTextSampleProfile } from './text';

/** This is enough to get past the comments at the top of a text profile. */
const HEAD_SIZE = 1 << 16;

export function isSampleProfile(source: ByteSource): boolean {
  const head = source.head(HEAD_SIZE);
  return isBinarySampleProfile(head) || isGccSampleProfile(head) || isTextSampleProfile(head);
}

export function readSampleProfile(source: ByteSource): SampleProfile {
  const head = source.head(HEAD_SIZE);
  if (isBinarySampleProfile(head)) return readBinarySampleProfile(source);
  if (isGccSampleProfile(head)) return readGccSampleProfile(source);
  if (isTextSampleProfile(head)) return readTextSampleProfile(source);
  throw new InputError(
    { file: source.name },
    "not a sample profile: it has neither a binary form, the text form nor GCC's",
  );
}
