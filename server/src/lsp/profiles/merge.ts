import type { CancellationToken } from 'vscode-languageserver';
import { InputError } from '../../engine/bytes';
import { NEWEST_INDEXED_VERSION, Since } from '../../engine/formats/instrprof/indexed-version';
import { writeIndexedProfile } from '../../engine/formats/instrprof/indexed-writer';
import { writeExtensibleSampleProfile } from '../../engine/formats/sampleprof/binary-writer';
import { isSampleProfile } from '../../engine/formats/sampleprof/read';
import { ProfileMerger } from '../../engine/profiles/merge';
import { SampleMerger } from '../../engine/profiles/sample-merge';
import { disk } from '../../host/disk';
import { Pacer } from '../../host/pacer';
import type { MergeParams } from '../../protocol/profiles';
import { yieldOrCancel } from '../request-failure';

export async function mergeProfiles(
  { inputs, output }: MergeParams,
  token: CancellationToken,
): Promise<{ warnings: string[] }> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  let merger: ProfileMerger | SampleMerger | undefined;
  const pacer = new Pacer();
  for (const { path, weight } of inputs) {
    if (!Number.isSafeInteger(weight) || weight < 1)
      throw new InputError({ file: path }, 'its weight must be a whole number from 1');
    if (disk.stat(path)?.kind === 'other') throw new InputError({ file: path }, 'it is not a regular file');
    const source = disk.open(path);
    if (source.size === 0) warn(`${path}: the file is empty, and adds nothing`);
    else (merger ??= new (isSampleProfile(source) ? SampleMerger : ProfileMerger)({ warn })).add(source, weight);
    await yieldOrCancel(pacer, token);
  }
  disk.write(output, (sink) => {
    if (!merger) throw new InputError({ file: output }, 'there is nothing to merge into it');
    if (merger instanceof SampleMerger)
      writeExtensibleSampleProfile(sink, merger.finish(), { compress: false, hashNames: false, split: false });
    else writeIndexedProfile(sink, merger.finish(), merger.hasLlvm18Bitmaps ? Since.Bitmaps : NEWEST_INDEXED_VERSION);
  });
  return { warnings };
}
