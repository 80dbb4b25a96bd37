// What the Artifacts view and the status say of the files that coverage is read from.
import { basename } from 'node:path';
import { extensionOf } from '../../engine/formats/file-names';
import { describeProfile } from '../../engine/formats/instrprof/profile';
import type { Artifacts, BinaryArtifact, Problem } from '../../protocol/workspace';
import type { Artifact, CoverageBinary } from '../binaries/catalog-file';
import type { LineUnit } from '../binaries/line-units';
import { type CountedUnit, type Counts, nameProviders } from './counts';
import { type CoveredSource, isBinary, type Provider } from './source-index';

/** Undefined for an artifact that holds no counts. `isFromRun`: a program wrote it, and not a tool. */
export function describeData(artifact: Artifact): { description: string; isFromRun: boolean } | undefined {
  const { path, format, profiles, lineUnit, error } = artifact;
  if (profiles.length > 0) return { description: describeProfile(profiles[0]), isFromRun: profiles[0].form === 'raw' };
  if (lineUnit?.kind === 'tracefile') return { description: 'lcov tracefile', isFromRun: false };
  if (format === 'gcov-counts') return { description: error ? 'unreadable' : 'gcov counts', isFromRun: true };
  return error && extensionOf(path) === 'profraw' ? { description: 'unreadable', isFromRun: true } : undefined;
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

/** Notices of the binaries that have not run, or of the profiles that the user has not chosen. */
export function describeUnused(
  artifacts: readonly Artifact[],
  counts: Counts,
  chosen: ReadonlySet<string> | undefined,
): Problem[] {
  return artifacts.flatMap((artifact) => {
    const { path, binaries } = artifact;
    if (chosen?.has(path) === false && describeData(artifact))
      return notice(path, 'it is not among the profiles chosen.');
    if (chosen || binaries.length === 0 || binaries.some((binary) => counts.runs.ofBinary.has(binary))) return [];
    return notice(path, `it has no profile yet. Run ${basename(path)} so that it writes one into the workspace.`);
  });
}

/** Notices of the line coverage that gives way to a more detailed kind, for some source files or all. */
export function describeOutranked(sources: readonly CoveredSource[], counts: Counts): Problem[] {
  const shownInstead = new Map<Provider, string>();
  for (const { records } of counts.units.size > 0 ? sources : []) {
    const shown = counts.mostDetailed(records);
    for (const record of shown === records ? [] : records)
      if (!shown.includes(record)) shownInstead.set(record.provider, nameProviders(shown));
  }
  return [...shownInstead].map(([{ path }, names]) =>
    notice(path, `where ${names} covers the same files, that is shown instead, so that no run counts twice.`),
  );
}

/** Notices of the tracefiles whose counts another includes, for some source files or all. */
export function describeIncludedTracefiles(sources: readonly CoveredSource[], counts: Counts): Problem[] {
  const includedIn = new Map<Provider, Provider>();
  for (const { records } of counts.units.size > 1 ? sources : []) {
    const shown = counts.mostDetailed(records);
    const [{ provider }] = shown;
    if (shown.length === 1 || isBinary(provider) || provider.kind !== 'tracefile') continue;
    for (const [part, whole] of counts.linesOf(shown).includedIn) includedIn.set(part, whole);
  }
  return [...includedIn].map(([{ path }, whole]) =>
    notice(
      path,
      `left out, so that no run counts twice, for each source whose counts are all in ${basename(whole.path)}.`,
    ),
  );
}

function notice(path: string, text: string): Problem {
  return { path, message: `${path}: ${text}`, kind: 'notice' };
}

function describeBinary(binary: CoverageBinary, { runs }: Counts): BinaryArtifact {
  const { path, file, mapping, buildId } = binary;
  const pairs = (runs.ofBinary.get(binary) ?? []).flatMap((run) => run.pairs);
  const pairedBy = new Map(pairs.map((pair) => [pair.file.path, pair.binaries.get(binary)!]));
  return {
    path,
    description: `${file.object.formatName}, coverage mapping version ${mapping.version}`,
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
