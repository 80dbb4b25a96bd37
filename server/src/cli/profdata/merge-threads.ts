// Shares a long merge among threads. Each adds up a run of neighbouring inputs, and the sums are added in order.
import { availableParallelism } from 'node:os';
import { attempt, type ByteString, type FileSystem } from '../../engine/bytes';
import { rawEncoding } from '../../engine/formats/instrprof/raw-header';
import type { PartialSum } from '../../engine/profiles/merge';
import { WorkerThread } from '../../host/worker';
import { MAGIC_SIZE } from './arguments';
import type { WeightedInput } from './merge-inputs';

export interface Share {
  readonly inputs: readonly WeightedInput[];
  readonly renames: ReadonlyMap<ByteString, ByteString> | undefined;
}

export interface ShareResult {
  /** Undefined where the inputs have to be added one by one. */
  readonly sum: PartialSum | undefined;
  /** The inputs that are empty or were refused. Trying them again gives the messages. */
  readonly left: readonly WeightedInput[];
}

export type MergeJobs = { addUp: (share: Share) => ShareResult };

/** Raw profiles are added as arrays, but the other forms are decoded record by record, which is about this much slower. */
const RECORD_BY_RECORD_COST = 50;
/** Taking over a thread's sum costs as much as some ten inputs of the slower forms, so it must have had twice that many. */
const MIN_SHARE_IN_INPUTS = 20 * RECORD_BY_RECORD_COST;
/** In raw bytes: about half a second's work. For less, no thread is started unasked. */
const MIN_DEFAULT_SHARE = 4 * 2 ** 30;

/** One run for each thread that is worth starting, up to `limit`, where 0 is one for each core. */
export function shareOut(files: FileSystem, inputs: readonly WeightedInput[], limit: number): WeightedInput[][] {
  const sizes = inputs.map(({ path }) => (path === '-' ? 0 : (files.stat(path)?.size ?? 0)));
  const largest = sizes.reduce((most, size) => Math.max(most, size));
  if (limit === 1 || largest === 0 || inputs.some(({ path }) => path === '-')) return [[...inputs]];
  const isRaw = attempt(
    () => rawEncoding(files.open(inputs[sizes.indexOf(largest)].path).head(MAGIC_SIZE)) !== undefined,
  );
  const total = sizes.reduce((sum, size) => sum + size);
  const work = total * (isRaw === false ? RECORD_BY_RECORD_COST : 1);
  const minShare = Math.max(largest * MIN_SHARE_IN_INPUTS, limit === 0 ? MIN_DEFAULT_SHARE : 0);
  const count = Math.max(1, Math.min(limit || availableParallelism(), Math.floor(work / minShare)));

  const runs: WeightedInput[][] = Array.from({ length: count }, () => []);
  let before = 0;
  inputs.forEach((input, at) => {
    runs[Math.min(count - 1, Math.floor((before / total) * count))].push(input);
    before += sizes[at];
  });
  return runs.filter((run) => run.length > 0);
}

/** If the thread fails, as for lack of memory, its inputs are left to the caller. */
export function addInThread(share: Share): Promise<ShareResult> {
  return new WorkerThread<MergeJobs>('merge-worker')
    .runAndEnd('addUp', share)
    .catch(() => ({ sum: undefined, left: [] }));
}
