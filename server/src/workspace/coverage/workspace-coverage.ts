import { basename } from 'node:path';
import type { SourceCoverage } from '../../engine/coverage/source-coverage';
import { describeProfile } from '../../engine/formats/instrprof/profile';
import { Level } from '../../log/level';
import type { Logger } from '../../log/logger';
import type { Artifacts, BinaryArtifact, Problem } from '../../protocol/workspace';
import type { Artifact, Binary } from '../artifacts';
import type { FolderTree } from '../folder-tree';
import { pathKey } from '../paths';
import type { Scope } from '../scope';
import { CoveredFile, type PlacedCoverage } from './covered-file';
import { type Pair, pairProfiles } from './pairs';
import { Runs } from './runs';
import { SourceIndex } from './source-index';

interface State {
  readonly binaries: readonly Binary[];
  readonly pairingProblems: readonly Problem[];
  readonly runs: Runs;
  readonly sources: SourceIndex;
}

const MOST_REMEMBERED_FILES = 64;

/** The coverage of a workspace's source files, from whatever binaries and profiles it holds. */
export class WorkspaceCoverage {
  private state: State = { binaries: [], pairingProblems: [], runs: new Runs(), sources: new SourceIndex() };
  private haveSourcesMoved = false;
  /** The most recently used comes last. */
  private readonly files = new Map<string, CoveredFile>();

  constructor(
    private readonly scope: Scope,
    private readonly tree: FolderTree,
    private readonly log: Logger,
  ) {}

  /** Takes note of files that came or went, and returns whether `update` is due for them. */
  noticeFiles(files: readonly string[]): boolean {
    return (this.haveSourcesMoved ||= files.some((file) => this.state.sources.mayMatch(file)));
  }

  async update(artifacts: readonly Artifact[]): Promise<void> {
    const { pairs, problems: pairingProblems } = pairProfiles(artifacts, this.scope);
    const runs = await Runs.from(pairs, this.state.runs);
    // A binary that has not been run says nothing about its sources, least of all "0%".
    const shown = [...runs.ofBinary.keys()];
    const earlier = this.haveSourcesMoved ? undefined : this.state.sources;
    const sources = earlier?.covers(shown) ? earlier : await SourceIndex.build(shown, this.scope, this.tree, earlier);
    this.haveSourcesMoved = false;
    this.state = { binaries: artifacts.flatMap(({ binaries }) => binaries), pairingProblems, runs, sources };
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
    if (this.files.size > MOST_REMEMBERED_FILES) this.files.delete(this.files.keys().next().value!);
    return file.place(holders, this.state.runs, openText);
  }

  /** Every covered file's coverage in turn, keeping none of it: the workspace's own files, or all if it has none. */
  *everyFile(): Generator<[path: string, coverage: SourceCoverage]> {
    const { sources, runs } = this.state;
    const own = sources.paths().filter((path) => this.scope.folderOf(path));
    for (const path of own.length > 0 ? own : sources.paths()) {
      const file = this.files.get(pathKey(path)) ?? new CoveredFile(path);
      yield [path, file.measure(sources.holdersOf(path), runs)];
    }
  }

  problems(): Problem[] {
    const { binaries, pairingProblems, runs, sources } = this.state;
    const damaged = [...this.files.values()].flatMap(({ errors: [error] }): Problem[] =>
      error
        ? [{ path: error.place.file, message: `${error.message}. That function is left out.`, kind: 'skipped' }]
        : [],
    );
    const notRun = [...new Set(binaries.filter((binary) => !runs.ofBinary.has(binary)).map(({ path }) => path))].map(
      (path): Problem => ({
        path,
        message: `${path}: it has no profile yet. Run ${basename(path)} so that it writes one into the workspace.`,
        kind: 'notice',
      }),
    );
    return [...pairingProblems, ...runs.problems, ...damaged, ...sources.problems, ...notRun];
  }

  artifacts(): Omit<Artifacts, 'problems'> {
    const profiles = new Map(
      this.state.binaries
        .flatMap((binary) => this.pairsOf(binary))
        .map(({ profile, modified }) => [
          profile.file,
          { path: profile.file, description: describeProfile(profile), modified },
        ]),
    );
    return { binaries: this.state.binaries.map((binary) => this.describe(binary)), profiles: [...profiles.values()] };
  }

  private describe(binary: Binary): BinaryArtifact {
    const { path, object, mapping, buildId } = binary;
    const pairedBy = new Map(this.pairsOf(binary).map((pair) => [pair.profile.file, pair.binaries.get(binary)!]));
    return {
      path,
      description: `${object.formatName}, coverage mapping version ${mapping.version}`,
      buildId,
      functions: mapping.keys.count,
      sourceFiles: mapping.files.size,
      profiles: [...pairedBy].map(([path, pairedBy]) => ({ path, pairedBy })),
    };
  }

  private pairsOf(binary: Binary): Pair[] {
    return (this.state.runs.ofBinary.get(binary) ?? []).flatMap(({ pairs }) => pairs);
  }

  private logState(): void {
    const { log, state } = this;
    using guard = log.guard();
    guard.onExit(Level.Info, `${state.runs.ofBinary.size} of ${state.binaries.length} binaries have profiles`);
    for (const binary of state.binaries) {
      using _section = log.namedSection(basename(binary.path));
      for (const { profile, binaries } of this.pairsOf(binary)) log.debug(profile.file, ', by ', binaries.get(binary));
    }
    for (const { message } of state.pairingProblems) log.debug(message);
  }
}
