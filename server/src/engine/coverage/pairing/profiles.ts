import { basename } from 'node:path';
import { type Overlap, overlapOf } from './overlap';
import { type InstrProfile, Variant } from '../../formats/instrprof/profile';
import type { PairedBy, Problem } from '../../../protocol/workspace';
import type { Artifact, Binary } from '../../../workspace/binaries/artifacts';
import type { Scope } from '../../../workspace/files/scope';

/** A profile, and the binaries that it counts for. */
export interface Pair {
  readonly profile: InstrProfile;
  readonly modified: number;
  readonly binaries: ReadonlyMap<Binary, PairedBy>;
}

/** Why a profile counts for no binary. */
interface Misfit {
  readonly reason: string;
  /** It is sound, and was never meant for coverage. */
  readonly isHarmless?: boolean;
  /** The binaries that it may be from an older build of. */
  readonly olderThan?: readonly Binary[];
}

const FOR_OPTIMIZING: Misfit = {
  reason:
    'it comes from -fprofile-generate, which records no source positions. The Hot Spots view ranks its functions. For coverage, build with -fprofile-instr-generate -fcoverage-mapping.',
  isHarmless: true,
};
const RUN_AGAIN = 'Run the program again, or delete this profile.';
const SUPERSEDED = 'The present build has been run since, so this profile can be deleted.';

/** Below this similarity, a shared name such as `main` is a coincidence, not a sign of the same program. */
const SAME_PROGRAM = 0.4;
/** Copying a build leaves its files' times slightly out of order. */
const COPY_MILLISECONDS = 2000;

/** Finds each profile's binaries: by build ID where both have one, and else by their functions' hashes. */
export function pairProfiles(artifacts: readonly Artifact[], scope: Scope): { pairs: Pair[]; problems: Problem[] } {
  const binaries = artifacts.flatMap((artifact) => artifact.binaries);
  const pairs: Pair[] = [];
  const leftOut: (Misfit & { path: string; isUsed: boolean })[] = [];
  for (const { path, profiles, status } of artifacts) {
    const misfits = new Map<string, Misfit>();
    for (const profile of profiles) {
      const isForced = scope.settingsFor(path)?.coverage.pairing === 'all';
      const found =
        profile.variant & Variant.IrLevel ? FOR_OPTIMIZING : binariesOf(profile, status.modified, binaries, isForced);
      if ('reason' in found) misfits.set(found.reason, found);
      else pairs.push({ profile, modified: status.modified, binaries: found });
    }
    const isUsed = pairs.at(-1)?.profile.file === path;
    for (const misfit of misfits.values()) leftOut.push({ ...misfit, path, isUsed });
  }
  const run = new Set(pairs.flatMap((pair) => [...pair.binaries.keys()]));
  const problems = leftOut.map(({ path, isUsed, reason, isHarmless, olderThan }): Problem => {
    // Cargo names each profile after its process, so every edit leaves some of these behind.
    const isSuperseded = olderThan?.every((binary) => run.has(binary));
    const text = isSuperseded ? reason.replace(RUN_AGAIN, SUPERSEDED) : reason;
    if (isUsed) return { path, message: `${path}: one of its modules is left out: ${reason}`, kind: 'notice' };
    return { path, message: `${path}: ${text}`, kind: isHarmless || isSuperseded ? 'unused' : 'skipped' };
  });
  return { pairs, problems };
}

/** The binaries, or why there are none. */
function binariesOf(
  profile: InstrProfile,
  modified: number,
  binaries: readonly Binary[],
  isForced: boolean,
): Map<Binary, PairedBy> | Misfit {
  const overlap = (binary: Binary): Overlap => overlapOf(binary.mapping, profile.functions);
  const paired = new Map<Binary, PairedBy>();
  const isComparable = (binary: Binary): boolean => binary.buildId !== undefined && profile.buildIds.length > 0;
  for (const binary of binaries) {
    if (isForced && overlap(binary).same > 0) paired.set(binary, 'settings');
    else if (isComparable(binary) && profile.buildIds.includes(binary.buildId!)) paired.set(binary, 'build ID');
  }
  // A raw profile is of one module; a merged one may be of many, some of them without an ID.
  const isRaw = profile.form === 'raw';
  if (paired.size > 0 && (isRaw || isForced)) return paired;

  const others = binaries.filter((binary) => !paired.has(binary));
  const fits = (binary: Binary): boolean =>
    !isComparable(binary) &&
    overlap(binary).same > 0 &&
    overlap(binary).changed === 0 &&
    modified + COPY_MILLISECONDS >= binary.modified;
  if (!isRaw) for (const binary of others.filter(fits)) paired.set(binary, 'function hashes');
  if (paired.size > 0) return paired;

  const similarity = others.reduce((best, binary) => Math.max(best, overlap(binary).similarity), 0);
  const nearest = others.filter((binary) => overlap(binary).similarity === similarity);
  const isOwn = (binary: Binary): boolean => fits(binary) && 2 * overlap(binary).same >= profile.functions.keys.count;
  for (const binary of nearest.filter(isOwn)) paired.set(binary, 'function hashes');
  if (paired.size > 0) return paired;

  const [binary] = nearest;
  if (similarity < SAME_PROGRAM) {
    return {
      reason:
        'no instrumented binary in the workspace has its functions. If the binary is elsewhere, name it in the setting binlens.coverage.binaries.',
    };
  }
  const { changed } = overlap(binary);
  const evidence = isComparable(binary)
    ? 'the build IDs differ'
    : changed > 0
      ? `${changed} ${changed === 1 ? 'function has' : 'functions have'} changed`
      : 'it was written before the binary was linked';
  const isOlder = modified <= binary.modified;
  return {
    reason: `it is from ${isOlder ? 'an older' : 'another'} build of ${basename(binary.path)}: ${evidence}. ${RUN_AGAIN}`,
    olderThan: isOlder ? nearest : undefined,
  };
}
