import { Variant } from '../../engine/formats/instrprof/profile';
import { disk } from '../../host/disk';
import type { Logger } from '../../log/logger';
import { type ArtifactStore, isOfInterest } from '../binaries/artifacts';
import type { SourceText } from '../sources/freshness';
import type { WorkspaceCoverage } from '../coverage/workspace-coverage';
import type { FolderTree } from '../files/folder-tree';
import type { Scope } from '../files/scope';
import type { SourceSearch } from './built-sources';
import { Heat } from './heat';
import type { Job, JobResult } from './jobs';
import { RankingThread } from './ranking-thread';

interface Surroundings {
  readonly scope: Scope;
  readonly tree: FolderTree;
  readonly artifacts: ArtifactStore;
  readonly coverage: WorkspaceCoverage;
  readonly log: Logger;
  working(title: string): () => void;
}

const IR_FILE = /\.(bc|ll)$/i;
const SOURCE_FILE = /\.(c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tcc|m|mm|cu|cuh|rs)$/i;

/** Where a workspace's programs spend their work. Nothing is ranked until it is asked for, and then in a thread. */
export class WorkspaceHotness {
  /** The latest that was finished. */
  latest = new Heat();
  /** The version of each file of IR. */
  readonly irFiles = new Map<string, string>();
  /** By the job, and the versions of its files. */
  private results = new Map<string, JobResult>();
  private work: Promise<Heat> = Promise.resolve(this.latest);
  private isDue = true;
  private isQueued = false;
  private seeksBinaries = false;
  private isDisposed = false;
  private thread: RankingThread | undefined;

  constructor(private readonly around: Surroundings) {}

  /** Looks at files that may have come, gone or changed. Returns whether a ranking depends on one that has. */
  noticeFiles(files: readonly string[]): boolean {
    // Coverage takes no interest in a binary that is sampled or of -fprofile-generate, so its relinking shows only here.
    let changed = this.seeksBinaries && files.some((file) => this.around.artifacts.files.has(file));
    for (const file of files.filter((each) => IR_FILE.test(each) && this.hasChanged(each))) {
      const version = this.versionOf(file);
      if (version === undefined) this.irFiles.delete(file);
      else this.irFiles.set(file, version);
      changed = true;
    }
    this.isDue ||= changed;
    return changed;
  }

  hasChanged(irFile: string): boolean {
    return this.versionOf(irFile) !== this.irFiles.get(irFile);
  }

  /** Artifacts have changed. */
  invalidate(): void {
    this.isDue = true;
  }

  /** Waits until every change known so far is ranked. It never rejects. */
  ranked(): Promise<Heat> {
    // One ranking waits at most, or runs that come faster than rankings would pile them up.
    if (!this.isDue || this.isQueued) return this.work;
    this.isQueued = true;
    return (this.work = this.work.then(() => {
      this.isDue = this.isQueued = false;
      return this.update(this.jobs());
    }));
  }

  /** The files that a sample profile, or one of `-fprofile-generate`, may be from. */
  candidates(): string[] {
    return [...this.around.artifacts.files.values()].flatMap((artifact) =>
      isOfInterest(artifact) ? [] : artifact.path,
    );
  }

  dispose(): void {
    this.isDisposed = true;
    this.thread?.end();
  }

  private versionOf(file: string): string | undefined {
    const { scope } = this.around;
    const status = scope.folderOf(file) && !scope.excludes(file) ? disk.stat(file) : undefined;
    return status?.kind === 'file' ? status.version : undefined;
  }

  private jobs(): Map<string, Job> {
    const { artifacts, coverage } = this.around;
    const jobs = new Map<string, Job>();
    const add = (job: Job, files: readonly string[]): void => {
      const versions = files.map((file) => artifacts.files.get(file)?.status.version ?? this.irFiles.get(file));
      jobs.set(JSON.stringify([job, versions]), job);
    };
    const objects: { notes: string; counts: string[] }[] = [];
    for (const { path, profiles: pairs } of coverage.artifacts().binaries) {
      const profiles = [...new Set(pairs.map((pair) => pair.path))];
      const { lineData } = artifacts.files.get(path) ?? {};
      if (profiles.length === 0) continue;
      if (lineData?.kind === 'notes') objects.push({ notes: path, counts: profiles });
      else if (!lineData) add({ kind: 'coverage', binary: path, profiles }, [path, ...profiles]);
    }
    if (objects.length > 0)
      add(
        { kind: 'gcov', objects },
        objects.flatMap(({ notes, counts }) => [notes, ...counts]),
      );
    for (const file of this.irFiles.keys()) add({ kind: 'ir', file }, [file]);
    const profiles = artifacts
      .all()
      .flatMap(({ path, profiles }) => (profiles.some(({ variant }) => variant & Variant.IrLevel) ? path : []));
    const sampled = artifacts.all().flatMap(({ path, isSampled }) => (isSampled ? path : []));
    this.seeksBinaries = profiles.length + sampled.length > 0;
    if (this.seeksBinaries) {
      const candidates = this.candidates();
      if (profiles.length > 0) add({ kind: 'counters', profiles, candidates }, [...profiles, ...candidates]);
      for (const profile of sampled) add({ kind: 'samples', profile, candidates }, [profile, ...candidates]);
    }
    return jobs;
  }

  private async update(jobs: ReadonlyMap<string, Job>): Promise<Heat> {
    const isSame = jobs.size === this.results.size && [...jobs.keys()].every((key) => this.results.has(key));
    if (isSame) return this.latest;
    const done = this.around.working('Ranking hot spots');
    const results = new Map<string, JobResult>();
    for (const [key, job] of jobs)
      if (!this.isDisposed) results.set(key, this.results.get(key) ?? (await this.run(job)));
    this.endThread();
    done();
    this.results = results;
    return (this.latest = new Heat([...results.values()]));
  }

  private async run(job: Job): Promise<JobResult> {
    try {
      return await (this.thread ??= new RankingThread(this.search())).run(job);
    } catch (error) {
      this.endThread();
      // The wait for the thread ends in an error of its own, whose cause is the thread's.
      const { stack } = ((error as Error).cause ?? error) as Error;
      if (!this.isDisposed) this.around.log.bypass(`internal error while ranking: ${stack}`);
      return {
        programs: [],
        problems: ['A program could not be ranked, through a fault in binlens. The log has the details.'],
      };
    }
  }

  private endThread(): void {
    this.thread?.end();
    this.thread = undefined;
  }

  private search(): SourceSearch {
    const { scope, tree } = this.around;
    const earlierTexts = new Map<string, SourceText>();
    for (const { sources } of this.latest.programs)
      for (const { path, text } of sources.values()) earlierTexts.set(path, text);
    return { ...searchOf(scope, tree), earlierTexts };
  }
}

export function searchOf(scope: Scope, tree: FolderTree): Omit<SourceSearch, 'earlierTexts'> {
  return {
    workspaceFolders: scope.folders.map(({ path }) => path),
    mappings: scope.pathMappings(),
    files: [...tree.folders.values()].flatMap(({ files }) => files.filter((file) => SOURCE_FILE.test(file))),
  };
}
