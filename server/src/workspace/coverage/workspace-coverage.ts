import { basename } from 'node:path';
import { type ByteString, compareBytes, toByteString, toText } from '../../engine/bytes/byte-string';
import { type CountedFunction, withPaths } from '../../engine/coverage/counting/counted-function';
import type { ReportSource } from '../../engine/coverage/counting/report-source';
import type { SourceCoverage } from '../../engine/coverage/editor/source-coverage';
import { Level } from '../../log/level';
import type { Logger } from '../../log/logger';
import type { CoverageData } from '../../protocol/coverage';
import type { Artifacts, Problem } from '../../protocol/workspace';
import type { Artifact, Binary } from '../binaries/artifacts';
import type { FolderTree } from '../files/folder-tree';
import { pathKey } from '../../engine/paths/path-names';
import type { Scope } from '../files/scope';
import { Counts } from './counts';
import { CoveredFile, type PlacedCoverage } from './covered-file';
import { describeArtifacts, describeData, describeUnused } from './descriptions';
import { pairLineData } from '../../engine/coverage/pairing/gcov';
import { pairProfiles } from '../../engine/coverage/pairing/profiles';
import { Runs } from '../../engine/coverage/pairing/runs';
import { SourceIndex } from './source-index';

interface State {
  readonly artifacts: readonly Artifact[];
  readonly pairingProblems: readonly Problem[];
  readonly counts: Counts;
  readonly sources: SourceIndex;
}

const MAX_REMEMBERED_FILES = 64;

/** The coverage of a workspace's source files, from whatever binaries and profiles it holds. */
export class WorkspaceCoverage {
  private state: State = { artifacts: [], pairingProblems: [], counts: new Counts(), sources: new SourceIndex() };
  private haveSourcesMoved = false;
  private chosen: ReadonlySet<string> | undefined;
  /** The most recently used comes last. */
  private readonly files = new Map<string, CoveredFile>();

  constructor(
    private readonly scope: Scope,
    private readonly tree: FolderTree,
    private readonly log: Logger,
  ) {}

  get artifactCount(): number {
    return this.state.artifacts.length;
  }

  /** Takes note of files that came or went, and returns whether `update` is due for them. */
  noticeFiles(files: readonly string[]): boolean {
    if (this.state.sources.isEmpty) return this.haveSourcesMoved;
    return (this.haveSourcesMoved ||= files.some((file) => this.state.sources.mayMatch(file)));
  }

  /** Lets only these files of counts count from the next `update` on, or with undefined all. */
  choose(paths: readonly string[] | undefined): void {
    this.chosen = paths && new Set(paths);
  }

  async update(artifacts: readonly Artifact[]): Promise<void> {
    const wanted = artifacts.filter((artifact) => !describeData(artifact) || this.chosen?.has(artifact.path) !== false);
    const { pairs, problems } = pairProfiles(wanted, this.scope);
    const { units, problems: lineProblems } = pairLineData(wanted);
    const counts = new Counts(await Runs.from(pairs, this.state.counts.runs), units);
    // A binary that has not been run says nothing about its sources, least of all "0%".
    const shown = counts.providers();
    const earlier = this.haveSourcesMoved ? undefined : this.state.sources;
    const sources = earlier?.covers(shown) ? earlier : await SourceIndex.build(shown, this.scope, this.tree, earlier);
    this.haveSourcesMoved = false;
    this.state = { artifacts, pairingProblems: [...problems, ...lineProblems], counts, sources };
    this.logState();
  }

  /** `openText` is the editor's text, where the file is open. */
  of(path: string, openText: string | undefined): PlacedCoverage | undefined {
    const holders = this.state.sources.holdersOf(path);
    if (holders.length === 0) return undefined;
    const key = pathKey(path);
    const file = this.files.get(key) ?? new CoveredFile(path);
    this.files.delete(key);
    this.files.set(key, file);
    if (this.files.size > MAX_REMEMBERED_FILES) this.files.delete(this.files.keys().next().value!);
    return file.place(holders, this.state.counts, openText);
  }

  /** Where a file that a binary records is on this machine. */
  localPathOf(recorded: ByteString): string | undefined {
    return this.state.sources.localPathOf(recorded);
  }

  /** Every covered file's coverage in turn, keeping none of it. */
  *everyFile(): Generator<[path: string, coverage: SourceCoverage]> {
    const { sources, counts } = this.state;
    for (const path of this.ownFiles()) {
      const file = this.files.get(pathKey(path)) ?? new CoveredFile(path);
      yield [path, file.measure(sources.holdersOf(path), counts)];
    }
  }

  /** The same for the command's reports, under the files' paths on this machine. */
  reportSource(): ReportSource {
    const { sources, counts } = this.state;
    const files = this.ownFiles().map(toByteString).sort(compareBytes);
    const movedTables = new WeakMap<readonly ByteString[], ByteString[]>();
    const functionsTouching = (file: ByteString): CountedFunction[] => {
      const holders = sources.holdersOf(toText(file));
      const own = new Set(holders.map(({ recorded }) => recorded.path));
      const move = (recorded: ByteString): ByteString =>
        own.has(recorded) ? file : toByteString(sources.localPathOf(recorded) ?? toText(recorded));
      // A unit's table of paths may be long, and moves alike for all files but the second place of a copied one.
      const isUsualPlace = [...own].every((recorded) => sources.localPathOf(recorded) === toText(file));
      const functions = new CoveredFile(toText(file)).count(holders, counts);
      return withPaths(functions, move, isUsualPlace ? movedTables : undefined);
    };
    return { files: () => files, functionsTouching };
  }

  problems(): Problem[] {
    const { artifacts, pairingProblems, counts, sources } = this.state;
    const damaged = [...this.files.values()].flatMap(({ errors: [error] }): Problem[] =>
      error ? [{ path: error.place.file, message: `${error.message}. That part is left out.`, kind: 'skipped' }] : [],
    );
    const notices = describeUnused(artifacts, counts, sources, this.chosen);
    return [...pairingProblems, ...counts.runs.problems, ...damaged, ...sources.problems, ...notices];
  }

  /** Those with a coverage mapping. */
  binaries(): Binary[] {
    return this.state.artifacts.flatMap(({ binaries }) => binaries);
  }

  artifacts(): Omit<Artifacts, 'problems'> {
    return describeArtifacts(this.state.artifacts, this.state.counts);
  }

  data(): CoverageData {
    const files = this.state.artifacts.flatMap((artifact) => {
      const { path, status } = artifact;
      const data = describeData(artifact);
      return data ? [{ path, ...data, modified: status.modified, isChosen: this.chosen?.has(path) !== false }] : [];
    });
    return { isNarrowed: this.chosen !== undefined, files };
  }

  /** The workspace's own files, or all if it has none. */
  private ownFiles(): string[] {
    const all = this.state.sources.paths();
    const own = all.filter((path) => this.scope.folderOf(path));
    return own.length > 0 ? own : all;
  }

  private logState(): void {
    const { log } = this;
    const { binaries } = this.artifacts();
    using guard = log.guard();
    guard.onExit(
      Level.Info,
      `${binaries.filter(({ profiles }) => profiles.length > 0).length} of ${binaries.length} binaries have profiles`,
    );
    for (const { path, profiles } of binaries) {
      using _section = log.namedSection(basename(path));
      for (const profile of profiles) log.debug(profile.path, ', by ', profile.pairedBy);
    }
    for (const { message } of this.state.pairingProblems) log.debug(message);
  }
}
