import type { ByteSource, ByteString } from '../bytes';
import { type InstrProfile, type ProfileExtras, Variant } from '../formats/instrprof/profile';
import type { SharedRecords } from '../formats/instrprof/raw-records';
import { readProfiles } from '../formats/instrprof/read';
import { type FunctionRecord, isContextSensitive, type RecordSet } from '../formats/instrprof/record';
import { ProfileSum } from './profile-sum';

/** One file's records, in the file's order and with nothing added together. */
export interface ProfileFile extends RecordSet, Pick<InstrProfile, 'file' | 'form' | 'version'> {}

export function readProfileFile(source: ByteSource, shared?: SharedRecords): ProfileFile {
  const profiles = readProfiles(source, shared);
  const extras = profiles.map((profile) => profile.readExtras());
  const { file, form, version, variant } = profiles[0];
  return {
    file,
    form,
    version,
    variant,
    records: profiles.flatMap((profile, i) =>
      recordsOf(new ProfileSum(profile), profile.readNames(), extras[i].values),
    ),
    buildIds: profiles.flatMap(({ buildIds }) => buildIds),
    vtableNames: extras.flatMap(({ vtableNames }) => vtableNames),
    traces: {
      seen: extras.reduce((seen, { traces }) => seen + traces.seen, 0),
      kept: extras.flatMap(({ traces }) => traces.kept),
    },
  };
}

export function recordsOf(
  sum: ProfileSum,
  names: readonly ByteString[],
  values: ProfileExtras['values'],
): FunctionRecord[] {
  const { keys } = sum.functions;
  return names.map((name, row) => {
    const { counters, bitmap } = sum.profileAt(row);
    return { name, nameHash: keys.nameHash(row), hash: keys.hash(row), counters, bitmap, values: values.get(row) };
  });
}

/** An IR profile may hold a function twice: from before inlining, and context-sensitive from after it. */
export function recordsOfPass({ variant, records }: RecordSet, contextSensitive: boolean): readonly FunctionRecord[] {
  return variant & Variant.IrLevel
    ? records.filter((record) => isContextSensitive(record) === contextSensitive)
    : records;
}
