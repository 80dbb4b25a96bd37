import { setImmediate } from 'node:timers/promises';
import type { LogManager } from '../log/manager';
import { Catalog } from './binaries/catalog';
import type { Artifact } from './binaries/catalog-file';
import { describeData } from './coverage/descriptions';
import { type CoverageState, WorkspaceCoverage } from './coverage/workspace-coverage';
import { isSame } from './files/derived';
import { FileIndex } from './files/file-index';
import type { Scope } from './files/scope';
import { Watcher } from './files/watcher';
import { WorkspaceHotness } from './hotness/workspace-hotness';
import type { BuiltTexts } from './sources/built-texts';
import { WorkspaceSources } from './sources/workspace-sources';
import { WorkspaceSymbols } from './symbols/workspace-symbols';

export interface WorkspaceListener {
  /** Artifacts, problems, counts or settings are different now. */
  changed(): void;
  /** Frames may resolve differently now. */
  symbolsChanged(): void;
  /** Work that may take a while has begun. Returns what to call when it ends. */
  working(title: string): () => void;
}

/** The server's view of a scope. It watches the files, and tells its listener when any answer has changed. */
export class Workspace {
  readonly files: FileIndex;
  readonly catalog: Catalog;
  readonly sources: WorkspaceSources;
  readonly coverage: WorkspaceCoverage;
  readonly symbols: WorkspaceSymbols;
  readonly hotness: WorkspaceHotness;
  readonly watcher: Watcher;
  private announced: { scope: Scope; state: CoverageState; folderErrors: string[] } | undefined;
  private announcement: Promise<void>;
  private isAnnouncementDue = false;
  private isDisposed = false;

  constructor(
    scope: Scope,
    builtTexts: BuiltTexts,
    private readonly logs: LogManager,
    private readonly listener: WorkspaceListener,
  ) {
    const files = (this.files = new FileIndex(scope, () => {
      if (!this.isAnnouncementDue && !this.isDisposed) this.announcement = this.announce();
    }));
    this.catalog = new Catalog(files, logs.logger('discovery'));
    this.sources = new WorkspaceSources(files, builtTexts);
    this.coverage = new WorkspaceCoverage(files, this.catalog, this.sources, logs.logger('coverage'));
    this.symbols = new WorkspaceSymbols(files, this.catalog, this.sources);
    this.hotness = new WorkspaceHotness(files, this.coverage, this.sources, logs.logger('hot'), listener.working);
    this.watcher = new Watcher(files, () => this.announcement.then(() => setImmediate()));
    this.announcement = this.announce().finally(listener.working('Looking for coverage'));
  }

  get scope(): Scope {
    return this.files.scope;
  }

  /** The editor says that these were created, changed or deleted. */
  notice(paths: readonly string[]): void {
    this.files.notice(paths);
    this.watcher.checkRelated();
  }

  dispose(): void {
    this.isDisposed = true;
    this.watcher.stop();
    this.hotness.dispose();
  }

  /** Coverage is brought up to date at once, which reads the counters before the next run rewrites them. */
  private async announce(): Promise<void> {
    this.isAnnouncementDue = true;
    const log = this.logs.logger('workspace');
    try {
      await this.files.ready().finally(() => (this.isAnnouncementDue = false));
      const start = performance.now();
      const [state, { scope }, before] = [await this.coverage.state(), this, this.announced];
      const folderErrors = this.files.errors().map(({ message }) => message);
      this.announced = { scope, state, folderErrors };
      let likeliest: string[] | undefined;
      this.watcher.expectChangesIn(() => (likeliest ??= likeliestFirst(state.artifacts)));
      const isSameCoverage =
        before?.scope === scope &&
        before.state.counts === state.counts &&
        before.state.index === state.index &&
        isSame(before.folderErrors, folderErrors);
      if (!isSameCoverage)
        log.info(() => `${state.artifacts.length} artifacts, after ${Math.round(performance.now() - start)} ms`);
      if (!isSameCoverage || (await this.hotness.isOutdated())) this.listener.changed();
      if ((await this.symbols.haveAnswersChanged()) || (before && before.scope !== scope))
        this.listener.symbolsChanged();
    } catch (error) {
      log.bypass(`internal error while reading the workspace: ${(error as Error).stack}`);
    }
  }
}

/** A rerun most likely rewrites the counts that the last run wrote. Every fourth place goes to the newest of the rest. */
function likeliestFirst(artifacts: readonly Artifact[]): string[] {
  const newestFirst = artifacts.toSorted((a, b) => b.status.changed - a.status.changed);
  let [counts, others] = [0, 0];
  const places = newestFirst.map((each) => ({ path: each.path, place: describeData(each) ? counts++ : 3 * others++ }));
  return places.sort((a, b) => a.place - b.place).map(({ path }) => path);
}
