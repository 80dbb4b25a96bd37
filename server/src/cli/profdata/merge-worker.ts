// What each further thread of `profdata merge` runs.
import { attempt, InputError } from '../../engine/bytes';
import { ProfileMerger } from '../../engine/profiles/merge';
import { disk } from '../../host/disk';
import { serveJobs } from '../../host/worker';
import type { WeightedInput } from './merge-inputs';
import type { MergeJobs, Share, ShareResult } from './merge-threads';

function addUp({ inputs, renames }: Share): ShareResult {
  const merger = new ProfileMerger({ warn: () => {}, renames, checksCounters: true });
  const left: WeightedInput[] = [];
  for (const input of inputs) {
    if (attempt(() => merger.add(disk.open(input.path), input.weight)) instanceof InputError) left.push(input);
    if (merger.dependsOnOrder) break;
  }
  return { sum: merger.partialSum(), left };
}

serveJobs({ addUp } satisfies MergeJobs);
