import * as path from 'node:path';
import type { LogManager } from '../log/manager';
import type { Problem } from '../protocol/workspace';
import { type Artifact, ArtifactStore, isOfInterest } from './binaries/artifacts';
import { WorkspaceCoverage } from './coverage/workspace-coverage';
import { FolderTree } from './files/folder-tree';
import { WorkspaceHotness } from './hotness/workspace-hotness';
import { Pacer } from '../host/pacer';
import { Poller } from './files/watcher';
import type { Scope } from './files/scope';
import { WorkspaceSymbols } from './symbols/workspace-symbols';

export interface WorkspaceListener {
  /** Artifacts, problems or counts are different now. */
  changed(): void;
  /** Frames may resolve differently now. */
  symbolsChanged(): void;
  /** Work that may take a while has begun. Returns what to call when it ends. */
  working(title: string): () => void;
}

/** A linker fills its output in after creating it, so a new file of no interest is watched for this long. */
const NEW_FILE_MILLISECONDS = 60_000;

/** The artifacts in a scope, kept up to date. New folders or settings need a new one. */
export class Workspace {
  readonly coverage: WorkspaceCoverage;
  readonly symbols: WorkspaceSymbols;
  readonly hotness: WorkspaceHotness;
  private readonly tree: FolderTree;
  private readonly artifacts: ArtifactStore;
  private pollers: { stop(): void }[] = [];
  private isDisposed = false;
  private changedFolders = new Set<string>();
  /** With whether to read the file even if its size and times are the same. */
  private changedFiles = new Map<string, boolean>();
  private work: Promise<void>;
  private isQueued = false;
  private isRecountDue = false;

  constructor(
    readonly scope: Scope,
    private readonly logs: LogManager,
    private readonly listener: WorkspaceListener,
  ) {
    this.tree = new FolderTree(scope);
    this.artifacts = new ArtifactStore(scope, logs.logger('discovery'));
    this.coverage = new WorkspaceCoverage(scope, this.tree, logs.logger('coverage'));
    this.symbols = new WorkspaceSymbols(scope, this.tree);
    const { tree, artifacts, coverage } = this;
    const working = (title: string): (() => void) => listener.working(title);
    this.hotness = new WorkspaceHotness({ scope, tree, artifacts, coverage, log: logs.logger('hot'), working });
    this.work = this.update(true).finally(listener.working('Looking for coverage'));
    void this.work.then(() => {
      if (!this.isDisposed) this.pollers = this.startPolling();
    });
  }

  /** Resolves once every change known so far has been taken in. */
  ready(): Promise<void> {
    return this.work;
  }

  /** The editor says that these were created, changed or deleted. */
  notice(paths: readonly string[]): void {
    for (const file of paths) {
      this.changedFiles.set(file, true);
      for (const changed of [file, path.dirname(file)]) {
        const folder = this.tree.folderAround(changed);
        this.changedFolders.add(folder ?? changed);
      }
    }
    this.queueUpdate();
  }

  /** Lets only these files of counts count, or with undefined all. */
  chooseProfiles(paths: readonly string[] | undefined): void {
    this.coverage.choose(paths);
    this.isRecountDue = true;
    this.queueUpdate();
  }

  problems(): Problem[] {
    const unreadable = [...this.tree.folders.values(), ...this.artifacts.all()].flatMap(({ path, error }) =>
      error ? [{ path, message: `${error.message}.`, kind: 'skipped' as const }] : [],
    );
    const files = [...this.artifacts.files.keys()];
    const unused = this.scope.patterns
      .filter(({ matches }) => !files.some(matches))
      .map(({ text, role, root }) => ({
        path: root.path,
        message: `No file matches '${text}' in the setting binlens.coverage.${role}.`,
        kind: 'skipped' as const,
      }));
    return [...unreadable, ...unused, ...this.coverage.problems()];
  }

  dispose(): void {
    this.isDisposed = true;
    for (const poller of this.pollers) poller.stop();
    this.hotness.dispose();
  }

  private startPolling(): { stop(): void }[] {
    const watched = (): Artifact[] =>
      [...this.artifacts.files.values()].filter(
        (artifact) => isOfInterest(artifact) || Date.now() - artifact.status.modified < NEW_FILE_MILLISECONDS,
      );
    const checkFile = (artifact: Artifact): void => {
      if (this.artifacts.hasChanged(artifact)) this.changedFiles.set(artifact.path, false);
    };
    const checkBinary = (file: string): void => {
      if (this.symbols.hasChanged(file) && !this.changedFiles.has(file)) this.changedFiles.set(file, false);
    };
    const checkIrFile = (file: string): void => {
      if (this.hotness.hasChanged(file)) this.changedFiles.set(file, false);
    };
    const checkFolder = (name: string): void => {
      const folder = this.tree.folders.get(name);
      if (folder && this.tree.hasChanged(folder)) this.changedFolders.add(name);
    };
    // New profiles mostly land beside old artifacts, so those folders are checked as often as the files.
    const likelyFolders = (): string[] => [
      ...new Set([...this.scope.roots.map((root) => root.path), ...watched().map((file) => path.dirname(file.path))]),
    ];
    const queue = (): void => this.queueUpdate();
    return [
      new Poller(watched, checkFile, queue),
      new Poller(() => this.symbols.watchedFiles(), checkBinary, queue),
      new Poller(() => [...this.hotness.irFiles.keys()], checkIrFile, queue),
      new Poller(likelyFolders, checkFolder, queue),
      new Poller(() => [...this.tree.folders.keys()], checkFolder, queue),
    ];
  }

  private queueUpdate(): void {
    if (this.isQueued || (this.changedFolders.size + this.changedFiles.size === 0 && !this.isRecountDue)) return;
    this.isQueued = true;
    this.work = this.work.then(() => {
      this.isQueued = false;
      return this.update(false);
    });
  }

  /** Never rejects, since every later update and request waits for it. */
  private async update(isFirst: boolean): Promise<void> {
    const log = this.logs.logger('workspace');
    try {
      const start = performance.now();
      if (!(await this.takeInChanges()) && !isFirst) return;
      log.info(() => `${this.coverage.artifactCount} artifacts, after ${Math.round(performance.now() - start)} ms`);
      this.listener.changed();
    } catch (error) {
      log.bypass(`internal error while reading the workspace: ${(error as Error).stack}`);
    }
  }

  private async takeInChanges(): Promise<boolean> {
    const [folders, files] = [this.changedFolders, this.changedFiles];
    this.changedFolders = new Set();
    this.changedFiles = new Map();
    const changes = await this.tree.update(folders);
    const pacer = new Pacer();
    let changed = this.isRecountDue;
    this.isRecountDue = false;
    for (const file of changes.removed) changed = this.artifacts.remove(file) || changed;
    for (const [file, force] of files) {
      if (this.artifacts.files.has(file)) changed = this.artifacts.update(file, force) || changed;
      if (pacer.isDue) await pacer.rest();
    }
    const listed = changes.listed.flat();
    for (const file of listed) {
      changed = this.artifacts.update(file, false) || changed;
      if (pacer.isDue) await pacer.rest();
    }
    const sourcesMoved = this.coverage.noticeFiles(changes.added.concat(changes.removed));
    if (changed || sourcesMoved) await this.coverage.update(this.artifacts.all());
    if (await this.symbols.takeIn(changes, files.keys())) this.listener.symbolsChanged();
    if (changed || sourcesMoved) this.hotness.invalidate();
    const isHeatDue = this.hotness.noticeFiles(listed.concat([...files.keys()], changes.removed));
    return changed || sourcesMoved || isHeatDue;
  }
}
