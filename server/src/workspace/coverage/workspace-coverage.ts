import { basename } from 'node:path';
import { type ByteString, compareBytes, toByteString, toText } from '../../engine/bytes';
import { LruCache } from '../../engine/collections/lru-cache';
import { type CountedFunction, withPaths } from '../../engine/coverage/counting/counted-function';
import type { ReportSource } from '../../engine/coverage/counting/report-source';
import type { SourceCoverage } from '../../engine/coverage/editor/source-coverage';
import { Level } from '../../log/level';
import type { Logger } from '../../log/logger';
import type { CoverageData } from '../../protocol/coverage';
import type { Artifacts, Problem } from '../../protocol/workspace';
import type { Catalog } from '../binaries/catalog';
import type { Artifact } from '../binaries/catalog-file';
import { Derived } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { BuiltText } from '../sources/built-texts';
import type { SourceLocator } from '../sources/locator';
import type { WorkspaceSources } from '../sources/workspace-sources';
import { Counts } from './counts';
import { CoveredFile, type PlacedCoverage } from './covered-file';
import {
  describeArtifacts,
  describeData,
  describeIncludedTracefiles,
  describeOutranked,
  describeUnused,
} from './descriptions';
import { compilerOutputOf, type CoveredSource, type Provider, SourceIndex } from './source-index';

/** The workspace's counts at one time, and the files that they are for. */
export interface CoverageState {
  readonly artifacts: readonly Artifact[];
  readonly counts: Counts;
  readonly index: SourceIndex;
}

const MAX_CACHED_FILES = 64;

/** The coverage of a workspace's source files, from whatever binaries and profiles it holds. */
export class WorkspaceCoverage {
  private choice: { paths: ReadonlySet<string>; searchKey: string } | undefined;
  private readonly covered = new LruCache<string, CoveredFile>(MAX_CACHED_FILES);
  private readonly selection: Derived<[readonly Artifact[], ReadonlySet<string> | undefined], [Artifact[], Artifact[]]>;
  private readonly counts: Derived<[readonly Artifact[], readonly Artifact[]], Promise<Counts>>;
  private readonly providers: Derived<[Counts], Provider[]>;
  private readonly index: Derived<[readonly Provider[], SourceLocator], Promise<SourceIndex>>;
  private readonly repeats: Derived<[Counts, SourceIndex], Problem[]>;

  constructor(
    private readonly files: FileIndex,
    private readonly catalog: Catalog,
    private readonly sources: WorkspaceSources,
    log: Logger,
  ) {
    this.selection = new Derived(files, (_, artifacts, chosen) => {
      const isLeftOut = (artifact: Artifact): boolean =>
        chosen?.has(artifact.path) === false && !!describeData(artifact);
      const wanted = artifacts.filter((artifact) => artifact.isForCoverage && !isLeftOut(artifact));
      const pairsAll = ({ path }: Artifact): boolean => files.scope.settingsFor(path).coverage.pairing === 'all';
      return [wanted, wanted.filter((artifact) => artifact.profiles.length > 0 && pairsAll(artifact))];
    });
    this.counts = new Derived(files, async (_, wanted, pairsAll) => {
      const counts = await Counts.pair(wanted, pairsAll, await this.counts.latest?.catch(() => undefined));
      if (log.shows(Level.Info)) logPairs(log, wanted, counts);
      return counts;
    });
    this.providers = new Derived(files, (_, counts) => counts.providers());
    this.index = new Derived(files, async (inputs, providers, locator) =>
      SourceIndex.build(inputs, providers, locator, await this.index.latest?.catch(() => undefined)),
    );
    this.repeats = new Derived(files, (_, counts, index) => [
      ...counts.runs.notices,
      ...describeIncludedTracefiles(index.all(), counts),
    ]);
  }

  /** Lets only these files of counts count, or with undefined all. */
  choose(paths: readonly string[] | undefined): void {
    this.choice = paths && { paths: new Set(paths), searchKey: this.files.scope.searchKey };
    this.files.markChanged();
  }

  async state(): Promise<CoverageState> {
    const artifacts = await this.catalog.artifacts();
    const counts = await this.counts.get(...this.selection.get(artifacts, this.chosen));
    return { artifacts, counts, index: await this.index.get(this.providers.get(counts), this.sources.locator) };
  }

  /** `openText` is the editor's text, where the file is open. */
  async of(path: string, openText: string | undefined): Promise<PlacedCoverage | undefined> {
    const id = this.files.current(path)?.id;
    const { counts, index } = await this.state();
    const source = index.withFileId(id);
    return source && this.covered.getOrCreate(source.path, () => this.newFile()).place(source, counts, openText);
  }

  /** The built text of another file that the binaries behind `placed` record, such as a header with macros. */
  async builtText(placed: PlacedCoverage, recorded: ByteString): Promise<BuiltText | undefined> {
    const source = (await this.state()).index.recordedAs(recorded);
    const record = source?.records.find(
      (each) => each.recorded.path === recorded && placed.records.some(({ provider }) => provider === each.provider),
    );
    return record && this.sources.built(compilerOutputOf(record), recorded, source!.path);
  }

  /** Every covered file's coverage in turn, keeping none of it. */
  async everyFile(): Promise<Iterable<[path: string, coverage: SourceCoverage]>> {
    const { counts, index } = await this.state();
    const [sources, file] = [this.ownSources(index), this.newFile()];
    return (function* () {
      for (const source of sources) yield [source.path, file.measure(source, counts)];
    })();
  }

  /** The same for the command's reports, under the files' paths on this machine. */
  async reportSource(): Promise<ReportSource> {
    const { counts, index } = await this.state();
    const sources = new Map(this.ownSources(index).map((source) => [toByteString(source.path), source]));
    const files = [...sources.keys()].sort(compareBytes);
    const movedTables = new WeakMap<readonly ByteString[], ByteString[]>();
    const covered = this.newFile();
    const functionsTouching = (file: ByteString): CountedFunction[] => {
      const source = sources.get(file) ?? index.withFileId(this.files.track(toText(file)).status?.id);
      if (!source) return [];
      const own = new Set(source.records.map(({ recorded }) => recorded.path));
      const move = (recorded: ByteString): ByteString =>
        own.has(recorded) ? file : toByteString(index.recordedAs(recorded)?.path ?? toText(recorded));
      // A unit's table of paths may be long, so its moved form is shared. It differs only for the second place of a copied file.
      const isUsualPlace = [...own].every((recorded) => index.recordedAs(recorded) === source);
      return withPaths(covered.functionsOf(source, counts), move, isUsualPlace ? movedTables : undefined);
    };
    return { files: () => files, functionsTouching };
  }

  async problems(): Promise<Problem[]> {
    const { artifacts, counts, index } = await this.state();
    const damaged = [...this.covered.values()].flatMap(({ errors: [error] }): Problem[] =>
      error ? [{ path: error.place.file, message: `${error.message}. That part is left out.`, kind: 'skipped' }] : [],
    );
    const { scope } = this.files;
    const unreadable = [...this.files.folders.values(), ...artifacts].flatMap(({ path, error }): Problem[] =>
      error ? [{ path, message: `${error.message}.`, kind: 'skipped' }] : [],
    );
    const catalogued = await this.catalog.all();
    const unusedPatterns = scope.patterns
      .filter(({ matches }) => !catalogued.some(({ path }) => matches(path)))
      .map(({ text, role, root }): Problem => ({
        path: root.path,
        message: `No file matches '${text}' in the setting binlens.coverage.${role}.`,
        kind: 'skipped',
      }));
    return [
      ...unreadable,
      ...unusedPatterns,
      ...counts.problems,
      ...this.repeats.get(counts, index),
      ...damaged,
      ...index.problems,
      ...describeUnused(artifacts, counts, this.chosen),
      ...describeOutranked(index.all(), counts),
    ];
  }

  /** The problems that say that a file's counts are in another, or may be. */
  async repeatedCounts(): Promise<readonly Problem[]> {
    const { counts, index } = await this.state();
    return this.repeats.get(counts, index);
  }

  async artifacts(): Promise<Omit<Artifacts, 'problems'>> {
    const { artifacts, counts } = await this.state();
    return describeArtifacts(artifacts, counts);
  }

  async data(): Promise<CoverageData> {
    const files = (await this.catalog.artifacts()).flatMap((artifact) => {
      const { path, status } = artifact;
      const data = describeData(artifact);
      return data ? [{ path, ...data, modified: status.modified, isChosen: this.chosen?.has(path) !== false }] : [];
    });
    return { isNarrowed: this.chosen !== undefined, files };
  }

  /** A choice is among the files of one search, and lapses with it. */
  private get chosen(): ReadonlySet<string> | undefined {
    return this.choice?.searchKey === this.files.scope.searchKey ? this.choice.paths : undefined;
  }

  private newFile(): CoveredFile {
    return new CoveredFile(this.files, this.sources);
  }

  /** The workspace's own files, or all if it has none. */
  private ownSources(index: SourceIndex): CoveredSource[] {
    const own = index.all().filter(({ path }) => this.files.scope.folderOf(path));
    return own.length > 0 ? own : index.all();
  }
}

function logPairs(log: Logger, artifacts: readonly Artifact[], counts: Counts): void {
  const { binaries } = describeArtifacts(artifacts, counts);
  using guard = log.guard();
  const withProfiles = binaries.filter(({ profiles }) => profiles.length > 0);
  guard.onExit(Level.Info, `${withProfiles.length} of ${binaries.length} binaries have profiles`);
  for (const { path, profiles } of binaries) {
    using _section = log.namedSection(basename(path));
    for (const profile of profiles) log.debug(profile.path, ', by ', profile.pairedBy);
  }
  for (const { message } of counts.problems) log.debug(message);
}
