import { basename } from 'node:path';
import { describeProfile } from '../../engine/formats/instrprof/profile';
import type { Artifacts, BinaryArtifact, Problem } from '../../protocol/workspace';
import type { Artifact, Binary } from '../binaries/artifacts';
import { type CountedUnit, type Counts, nameProviders } from './counts';
import type { LineUnit } from '../binaries/line-units';
import { isBinary, type Provider, type SourceIndex } from './source-index';

/** Undefined for an artifact that holds no counts. One that cannot be read is known by its name. */
export function describeData({
  path,
  profiles: [profile],
  lineData,
  error,
}: Artifact): { description: string; isFromRun: boolean } | undefined {
  if (profile) return { description: describeProfile(profile), isFromRun: profile.form === 'raw' };
  if (lineData?.kind === 'tracefile') return { description: 'lcov tracefile', isFromRun: false };
  if (lineData?.kind === 'counts') return { description: 'gcov counts', isFromRun: true };
  return error && /\.(profraw|gcda)$/i.test(path) ? { description: 'unreadable', isFromRun: true } : undefined;
}

export function describeArtifacts(artifacts: readonly Artifact[], counts: Counts): Omit<Artifacts, 'problems'> {
  const binaries = [
    ...artifacts.flatMap((artifact) => artifact.binaries).map((binary) => describeBinary(binary, counts)),
    ...[...counts.units].map(([unit, counted]) => describeUnit(unit, counted)),
  ];
  const used = new Set(binaries.flatMap(({ profiles }) => profiles.map(({ path }) => path)));
  const profiles = artifacts
    .filter(({ path }) => used.has(path))
    .map((artifact) => ({
      path: artifact.path,
      description: describeData(artifact)!.description,
      modified: artifact.status.modified,
    }));
  return { binaries, profiles };
}

/** Notices of what is in order but does not count. */
export function describeUnused(
  artifacts: readonly Artifact[],
  counts: Counts,
  sources: SourceIndex,
  chosen: ReadonlySet<string> | undefined,
): Problem[] {
  const notice = (path: string, text: string): Problem => ({ path, message: `${path}: ${text}`, kind: 'notice' });
  const notices = artifacts.flatMap((artifact) => {
    const { path, binaries } = artifact;
    if (describeData(artifact) && chosen?.has(path) === false)
      return [notice(path, 'it is not among the profiles chosen.')];
    if (chosen || binaries.length === 0 || binaries.some((binary) => counts.runs.ofBinary.has(binary))) return [];
    return [notice(path, `it has no profile yet. Run ${basename(path)} so that it writes one into the workspace.`)];
  });

  const outranked = new Map<Provider, string>();
  for (const path of counts.units.size > 0 ? sources.paths() : []) {
    const holders = sources.holdersOf(path);
    const best = counts.best(holders);
    if (best === holders) continue;
    for (const holder of holders)
      if (!isBinary(holder.provider) && !best.includes(holder)) outranked.set(holder.provider, nameProviders(best));
  }
  for (const [{ path }, winner] of outranked) {
    notices.push(
      notice(path, `where ${winner} covers the same files, that is shown instead, so that no run counts twice.`),
    );
  }
  return notices;
}

function describeBinary(binary: Binary, { runs }: Counts): BinaryArtifact {
  const { path, object, mapping, buildId } = binary;
  const pairs = (runs.ofBinary.get(binary) ?? []).flatMap((run) => run.pairs);
  const pairedBy = new Map(pairs.map((pair) => [pair.profile.file, pair.binaries.get(binary)!]));
  return {
    path,
    description: `${object.formatName}, coverage mapping version ${mapping.version}`,
    buildId,
    functions: mapping.keys.count,
    sourceFiles: mapping.files.size,
    profiles: [...pairedBy].map(([path, pairedBy]) => ({ path, pairedBy })),
  };
}

function describeUnit({ path, kind, files }: LineUnit, { dataFiles }: CountedUnit): BinaryArtifact {
  const pairedBy = kind === 'tracefile' ? 'itself' : 'stamp';
  const description = kind === 'tracefile' ? 'lcov tracefile' : 'gcov notes';
  return { path, description, sourceFiles: files.size, profiles: dataFiles.map((file) => ({ path: file, pairedBy })) };
}
