// Decides which binary each instrumentation profile counts for. Coverage, heat and the commands all ask here.
import { basename } from 'node:path';
import type { FunctionKeys } from '../../formats/instrprof/function-keys';
import type { FunctionTable, InstrProfile } from '../../formats/instrprof/profile';
import { type Overlap, overlapOf } from './overlap';

/** A program or a shared library that writes profiles. */
export interface InstrumentedBinary {
  readonly path: string;
  readonly modified: number;
  /** In hexadecimal. */
  readonly buildId: string | undefined;
  /** The names and hashes of its functions. It may leave out those that `table` does not name. */
  functionKeys(table: FunctionTable): FunctionKeys;
}

export interface ProfileFile {
  readonly path: string;
  /** Undefined where its time says nothing about its build. */
  readonly modified: number | undefined;
  /** A raw file has one for each module of the process. */
  readonly profiles: readonly InstrProfile[];
  /**
   * `auto` asks for evidence. `named` is for a profile that the user gave with its binary, and asks only that nothing
   * contradicts that. `all` uses it with every binary that has some of its functions.
   */
  readonly pairing: 'auto' | 'named' | 'all';
}

export type Evidence = 'build ID' | 'function hashes' | 'settings';

/** A profile, and the binaries that it counts for. */
export interface Pair<Binary> {
  readonly file: ProfileFile;
  readonly profile: InstrProfile;
  readonly binaries: ReadonlyMap<Binary, Evidence>;
}

/** Why a file, or a part of it, does not count. */
export interface PairingProblem {
  readonly path: string;
  /** The path, the cause, and the step that mends it. */
  readonly message: string;
  /** `skipped`: counts are missing without it. `unused`: none are. `notice`: the file counts, or is in one that does. */
  readonly kind: 'skipped' | 'unused' | 'notice';
}

interface Mismatch<Binary> {
  readonly reason: string;
  readonly isSameProgram: boolean;
  /** The binaries that the profile may be from an older build of. */
  readonly olderThan?: readonly Binary[];
}

const RUN_AGAIN = 'Run the program again, or delete this profile.';
const SUPERSEDED = 'The present build has been run since, so this profile can be deleted.';
const NO_BINARY =
  'no instrumented binary in the workspace has its functions. If the binary is elsewhere, name it in the setting binlens.coverage.binaries.';

/** Below this similarity, a shared name such as `main` is a coincidence, not a sign of the same program. */
const MIN_SAME_PROGRAM_SIMILARITY = 0.4;
/** Copying a build leaves its files' times slightly out of order. */
const COPY_MILLISECONDS = 2000;

/** Finds each profile's binaries: by build ID where both have one, and otherwise by their functions' hashes. */
export function pairProfiles<Binary extends InstrumentedBinary>(
  files: readonly ProfileFile[],
  binaries: readonly Binary[],
): { pairs: Pair<Binary>[]; problems: PairingProblem[] } {
  const results = files.map((file) => ({ file, ...pairFile(file, binaries) }));
  const pairs = results.flatMap(({ pairs }) => pairs);
  const withProfiles = new Set(pairs.flatMap((pair) => [...pair.binaries.keys()]));
  const problems = results.flatMap(({ file: { path }, pairs: own, mismatches }) =>
    mismatches.map(({ reason, olderThan }): PairingProblem => {
      if (own.length > 0)
        return { path, message: `${path}: one of its modules is left out: ${reason}`, kind: 'notice' };
      // Cargo names each profile after its process, so every edit leaves some of these behind.
      return olderThan?.every((binary) => withProfiles.has(binary))
        ? { path, message: `${path}: ${reason.replace(RUN_AGAIN, SUPERSEDED)}`, kind: 'unused' }
        : { path, message: `${path}: ${reason}`, kind: 'skipped' };
    }),
  );
  return { pairs, problems };
}

/** Each mismatch is given once, and those of a known program come first. */
function pairFile<Binary extends InstrumentedBinary>(
  file: ProfileFile,
  binaries: readonly Binary[],
): { pairs: Pair<Binary>[]; mismatches: Mismatch<Binary>[] } {
  const pairs: Pair<Binary>[] = [];
  const mismatches = new Map<string, Mismatch<Binary>>();
  for (const profile of file.profiles) {
    const found = binariesOf(file, profile, binaries);
    if ('reason' in found) mismatches.set(found.reason, found);
    else pairs.push({ file, profile, binaries: found });
  }
  return { pairs, mismatches: [...mismatches.values()].sort((a, b) => +b.isSameProgram - +a.isSameProgram) };
}

function binariesOf<Binary extends InstrumentedBinary>(
  { modified, profiles, pairing }: ProfileFile,
  profile: InstrProfile,
  binaries: readonly Binary[],
): Map<Binary, Evidence> | Mismatch<Binary> {
  const overlap = (binary: Binary, { functions } = profile): Overlap =>
    overlapOf(binary.functionKeys(functions), functions);
  const hasBothIds = (binary: Binary): boolean => binary.buildId !== undefined && profile.buildIds.length > 0;
  const paired = new Map<Binary, Evidence>();
  for (const binary of binaries) {
    if (pairing === 'all' && overlap(binary).same > 0) paired.set(binary, 'settings');
    else if (hasBothIds(binary) && profile.buildIds.includes(binary.buildId!)) paired.set(binary, 'build ID');
  }
  // A raw profile is of one module. A merged one may be of many, some of them without an ID.
  const isRaw = profile.form === 'raw';
  if (paired.size > 0 && (isRaw || pairing === 'all')) return paired;

  const unpaired = binaries.filter((binary) => !paired.has(binary));
  const hashesAgree = (binary: Binary): boolean =>
    !hasBothIds(binary) &&
    overlap(binary).same > 0 &&
    overlap(binary).changed === 0 &&
    (modified ?? Infinity) + COPY_MILLISECONDS >= binary.modified;
  if (!isRaw) for (const binary of unpaired.filter(hashesAgree)) paired.set(binary, 'function hashes');
  if (paired.size > 0) return paired;

  // A library's profile shares inline functions with its program, but the program's own is in the same file and fits better.
  const candidates = unpaired.filter((binary) =>
    profiles.every((other) => overlap(binary, other).similarity <= overlap(binary).similarity),
  );
  const similarity = candidates.reduce((best, binary) => Math.max(best, overlap(binary).similarity), 0);
  const closest = candidates.filter((binary) => overlap(binary).similarity === similarity);
  const hasMostFunctions = (binary: Binary): boolean => 2 * overlap(binary).same >= profile.functions.keys.count;
  for (const binary of closest.filter(hashesAgree))
    if (pairing === 'named' || hasMostFunctions(binary)) paired.set(binary, 'function hashes');
  if (paired.size > 0) return paired;

  if (similarity < MIN_SAME_PROGRAM_SIMILARITY) {
    const names = binaries.map(({ path }) => basename(path)).join(', ');
    const reason = `it is from another build or program than ${names}: they share few functions`;
    return { reason: pairing === 'named' ? reason : NO_BINARY, isSameProgram: false };
  }
  const [binary] = closest;
  const { changed } = overlap(binary);
  const evidence = hasBothIds(binary)
    ? 'the build IDs differ'
    : changed > 0
      ? `${changed} ${changed === 1 ? 'function has' : 'functions have'} changed`
      : hashesAgree(binary)
        ? 'the binary lacks most of its functions'
        : 'it was written before the binary was linked';
  const isOlder = modified !== undefined && modified <= binary.modified;
  return {
    reason: `it is from ${isOlder ? 'an older' : 'another'} build of ${basename(binary.path)}: ${evidence}. ${RUN_AGAIN}`,
    isSameProgram: true,
    olderThan: isOlder ? closest : undefined,
  };
}
