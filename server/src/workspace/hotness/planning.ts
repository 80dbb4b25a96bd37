// Says what there is to rank. Which profile counts for which binary is decided by the same pairing as for coverage.
import { getOrCreate } from '../../engine/collections/maps';
import { attempt, InputError } from '../../engine/bytes';
import { type InstrumentedBinary, pairProfiles, type ProfileFile } from '../../engine/coverage/pairing/profiles';
import { type Run, Runs } from '../../engine/coverage/pairing/runs';
import { FunctionKeys } from '../../engine/formats/instrprof/function-keys';
import type { FunctionTable } from '../../engine/formats/instrprof/profile';
import type { ObjectFile } from '../../engine/formats/object-file';
import { isInstrumented, recordedKeys } from '../../engine/hotness/function-profile';
import { paced } from '../../host/pacer';
import type { Artifact } from '../binaries/catalog-file';
import { type Counts, isForOptimizing } from '../coverage/counts';
import type { BinaryName, Job } from './jobs';

export interface Plan {
  /** By their JSON. */
  readonly jobs: ReadonlyMap<string, Job>;
  /** Why some profiles are not ranked. */
  readonly problems: readonly string[];
}

export async function planRanking(artifacts: readonly Artifact[], { runs, units }: Counts): Promise<Plan> {
  const plainBinaries = artifacts.flatMap((artifact) => artifact.plainBinaries);
  const jobs = [...runs.ofBinary].map(([{ file }, own]) => profilesJob(file, own));

  const objects = [...units].flatMap(([{ kind, path }, { dataFiles }]) =>
    kind === 'notes' && dataFiles.length > 0 ? { notes: path, counts: dataFiles } : [],
  );
  if (objects.length > 0) jobs.push({ kind: 'gcov', objects });
  for (const { path, format, error } of artifacts) {
    if (!error && (format === 'bitcode' || format === 'text-ir')) jobs.push({ kind: 'ir', file: path });
    if (format === 'sample-profile')
      jobs.push({ kind: 'samples', profile: path, candidates: plainBinaries.map((binary) => binary.path) });
  }

  // Such a profile is often kept across builds, so its time says nothing.
  const profiles = artifacts
    .filter(isForOptimizing)
    .map(({ path, profiles }): ProfileFile => ({ path, profiles, modified: undefined, pairing: 'auto' }));
  const binaries = (profiles.length > 0 ? plainBinaries : [])
    .filter(({ object }) => isInstrumented(object))
    .map((file) => ({ ...withRecordedKeys(file.path, file.object), file }));
  const { pairs, problems } = pairProfiles(profiles, binaries);
  const forOptimizing = await paced(Runs.from(pairs));
  for (const [{ file }, own] of forOptimizing.ofBinary) jobs.push(profilesJob(file, own));
  return {
    jobs: new Map(jobs.map((job) => [JSON.stringify(job), job])),
    problems: [
      ...problems.filter(({ kind }) => kind !== 'notice'),
      ...forOptimizing.problems,
      ...forOptimizing.notices,
    ].map(({ message }) => message),
  };
}

/** A binary built with `-fprofile-generate`, which has no coverage mapping to list its functions. */
export function withRecordedKeys(path: string, object: ObjectFile): InstrumentedBinary {
  const known = new Map<FunctionTable, FunctionKeys>();
  const functionKeys = (table: FunctionTable): FunctionKeys => {
    const keys = attempt(() => getOrCreate(known, table, () => recordedKeys(object, table)));
    return keys instanceof InputError ? new FunctionKeys(0) : keys;
  };
  return { path, modified: 0, buildId: object.buildId()?.toString('hex'), functionKeys };
}

function profilesJob({ path, architecture }: BinaryName, runs: readonly Run<unknown>[]): Job {
  const pairs = runs.flatMap((run) => run.pairs);
  const profiles = pairs.map(({ file, profile }) => ({ path: file.path, index: file.profiles.indexOf(profile) }));
  return { kind: 'profiles', binary: { path, architecture }, profiles };
}
