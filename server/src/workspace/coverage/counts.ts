import { basename } from 'node:path';
import { attempt, InputError } from '../../engine/bytes';
import { addLines, includesLines } from '../../engine/coverage/counting/line-functions';
import { FlowSolver } from '../../engine/coverage/gcov/flow';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import { pairGcovFiles } from '../../engine/coverage/pairing/gcov';
import { pairProfiles, type ProfileFile } from '../../engine/coverage/pairing/profiles';
import { Runs } from '../../engine/coverage/pairing/runs';
import type { FileLines, LineCoverageSource } from '../../engine/formats/file-lines';
import { Variant } from '../../engine/formats/instrprof/profile';
import { paced } from '../../host/pacer';
import type { Problem } from '../../protocol/workspace';
import type { Artifact, CoverageBinary } from '../binaries/catalog-file';
import type { LineUnit } from '../binaries/line-units';
import { listed } from '../sources/wording';
import { type FileRecord, isBinary, type Provider } from './source-index';

/** A unit of line coverage, with its counts. */
export interface CountedUnit {
  readonly source: LineCoverageSource;
  /** The files that the counts come from. None for an object that has not run. */
  readonly dataFiles: readonly string[];
}

/** One source file's line coverage, from each of the units that record it. */
export interface LineParts {
  readonly parts: ReadonlyMap<Provider, FileLines>;
  /** Each tracefile that is left out, and the one that includes its counts. */
  readonly includedIn: ReadonlyMap<Provider, Provider>;
  /** A unit that cannot be read fails alone. */
  readonly errors: readonly InputError[];
}

/** The kinds of coverage, the most detailed first. */
const Rank = { SourceBased: 0, Gcov: 1, Tracefile: 2, NotRun: 3 } as const;

const FOR_OPTIMIZING =
  'it comes from -fprofile-generate, which records no source positions. The Hot Spots view ranks its functions. For coverage, build with -fprofile-instr-generate -fcoverage-mapping.';

/** Every count in the workspace at one time, each paired with the code that it is for. */
export class Counts {
  /** `pairsAll` are the profiles that the settings pair with every binary. Sums in `earlier` are reused. */
  static async pair(artifacts: readonly Artifact[], pairsAll: readonly Artifact[], earlier?: Counts): Promise<Counts> {
    const forced = new Set(pairsAll);
    const profileFiles = artifacts
      .filter((artifact) => artifact.profiles.length > 0 && !isForOptimizing(artifact))
      .map((each): ProfileFile => ({
        path: each.path,
        profiles: each.profiles,
        modified: each.status.modified,
        pairing: forced.has(each) ? 'all' : 'auto',
      }));
    const { pairs, problems } = pairProfiles(
      profileFiles,
      artifacts.flatMap(({ binaries }) => binaries),
    );
    const runs = await paced(Runs.from(pairs, earlier?.runs));
    for (const { path } of artifacts.filter(isForOptimizing))
      problems.push({ path, message: `${path}: ${FOR_OPTIMIZING}`, kind: 'unused' });

    const gcov = pairGcovFiles(
      artifacts.map(({ lineUnit }) => lineUnit).filter((unit) => unit?.kind === 'notes'),
      artifacts
        .filter(({ format }) => format === 'gcov-counts')
        .map(({ path, gcovCounts }) => ({ path, content: gcovCounts })),
    );
    const flow = new FlowSolver();
    const units = new Map<LineUnit, CountedUnit>();
    for (const [unit, counts] of gcov.objects)
      units.set(unit, {
        source: objectLines({ notes: unit.content, counts }, flow),
        dataFiles: counts.map(({ file }) => file),
      });
    for (const { lineUnit: unit } of artifacts)
      if (unit?.kind === 'tracefile') units.set(unit, { source: unit.content, dataFiles: [unit.path] });
    return new Counts(runs, units, [...problems, ...gcov.problems, ...runs.problems]);
  }

  private constructor(
    readonly runs: Runs<CoverageBinary>,
    readonly units: ReadonlyMap<LineUnit, CountedUnit>,
    readonly problems: readonly Problem[],
  ) {}

  /** A binary that has not been run is not among them: it says nothing about its sources, least of all "0%". */
  providers(): Provider[] {
    return [...this.runs.ofBinary.keys(), ...this.units.keys()];
  }

  /** A tracefile is often an export of the data beside it, so counts from clang, gcov and lcov are never added together. */
  mostDetailed(records: readonly FileRecord[]): readonly FileRecord[] {
    const ranks = records.map(({ provider }) => this.rankOf(provider));
    const best = ranks.reduce((a, b) => Math.min(a, b));
    // Objects that did not run still have lines to add to those that did.
    const counts = (rank: number): boolean => rank === best || (best === Rank.Gcov && rank === Rank.NotRun);
    return ranks.every(counts) ? records : records.filter((_, i) => counts(ranks[i]));
  }

  /** `records` are of one kind of line coverage. One tracefile is often a filtered copy or a merge of others. */
  linesOf(records: readonly FileRecord[]): LineParts {
    const parts = new Map<Provider, FileLines>();
    const includedIn = new Map<Provider, Provider>();
    const errors: InputError[] = [];
    for (const { provider, recorded } of records) {
      const lines = isBinary(provider)
        ? undefined
        : attempt(() => this.units.get(provider)!.source.linesOf(recorded.path));
      if (lines instanceof InputError) errors.push(lines);
      else if (lines) parts.set(provider, parts.has(provider) ? addLines([parts.get(provider)!, lines]) : lines);
    }
    // Going backwards keeps the first of two that are equal.
    for (const [provider, lines] of this.rankOf(records[0].provider) === Rank.Tracefile ? [...parts].reverse() : []) {
      const whole = [...parts].find(([other, more]) => other !== provider && includesLines(more, lines));
      if (whole && parts.delete(provider)) includedIn.set(provider, whole[0]);
    }
    return { parts, includedIn, errors };
  }

  private rankOf(provider: Provider): number {
    if (isBinary(provider)) return Rank.SourceBased;
    if (provider.kind === 'tracefile') return Rank.Tracefile;
    return this.units.get(provider)!.dataFiles.length > 0 ? Rank.Gcov : Rank.NotRun;
  }
}

export function isForOptimizing({ profiles }: Artifact): boolean {
  return profiles.length > 0 && profiles.every(({ variant }) => variant & Variant.IrLevel);
}

export function nameProviders(records: readonly FileRecord[]): string {
  return listed([...new Set(records.map(({ provider }) => basename(provider.path)))]);
}
