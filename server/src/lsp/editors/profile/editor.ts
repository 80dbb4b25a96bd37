import { attempt, type ByteSource, InputError } from '../../../engine/bytes';
import { isBinaryProfile, readProfiles } from '../../../engine/formats/instrprof/read';
import { isTextProfile } from '../../../engine/formats/instrprof/text';
import { isBinarySampleProfile } from '../../../engine/formats/sampleprof/binary';
import { isSampleProfile, readSampleProfile } from '../../../engine/formats/sampleprof/read';
import type { Editor } from '../views/model';
import { instrumentedModel } from './instrumented';
import { sampledModel } from './sampled';

const HEAD_SIZE = 1 << 16;

export const profileEditor: Editor = {
  id: 'profile',
  recognises(source: ByteSource): boolean {
    const head = source.head(HEAD_SIZE);
    if (isBinaryProfile(head) || isBinarySampleProfile(head)) return true;
    // Other files can start like a text profile, so it counts only if it parses to its end.
    const read = isSampleProfile(source) ? readSampleProfile : isTextProfile(head) ? readProfiles : undefined;
    return read !== undefined && !(attempt(() => read(source)) instanceof InputError);
  },
  open: (context) => (isSampleProfile(context.source) ? sampledModel(context) : instrumentedModel(context)),
};
