import * as path from 'node:path';
import { append, getOrCreate } from '../../engine/collections/maps';
import type { FileStatus, InputError } from '../../engine/bytes';
import { baseName } from '../../engine/paths/path-names';
import { disk } from '../../host/disk';
import { type Folder, FolderTree, MAX_CLOCK_TICK_MILLISECONDS } from './folder-tree';
import type { Scope } from './scope';

/** A path that some result depends on. It may be outside the workspace, and there may be no file. */
export interface TrackedFile {
  readonly path: string;
  /** The file's version: it is another object whenever the content may have changed. */
  status: FileStatus | undefined;
  /** It had only just changed, so a further change within the file system's clock tick would not show. */
  isRacy: boolean;
  /** It has left the index, which no longer keeps `status` up to date. */
  isDropped: boolean;
}

/** What the watcher checks. */
export type Watched = TrackedFile | Folder;

/** Linux stamps files with a clock that advances at least this often. */
const FINE_CLOCK_TICK_MILLISECONDS = 10;
const MAX_LISTED_CHANGES = 4096;

/** The settings, the names of the workspace's files, and the version of each file that has been read. */
export class FileIndex {
  /** Rises with every change. While it stays the same, so does every answer of this class. */
  revision = 0;
  /** How often a tracked file has changed or been dropped. `changes` lists the latest of them. */
  changeCount = 0;
  private changes: TrackedFile[] = [];
  private tree: FolderTree;
  private readonly tracked = new Map<string, TrackedFile>();
  private readonly byId = new Map<string, TrackedFile[]>();
  /** The files with each `baseName` that has been asked for. An index of all names would cost more than it saves. */
  private readonly byName = new Map<string, readonly string[]>();
  private sortedCandidates: readonly string[] | undefined;
  private work: Promise<unknown>;

  constructor(
    public scope: Scope,
    private readonly onChange: () => void = () => {},
  ) {
    this.tree = new FolderTree(scope);
    this.work = this.tree.update([]);
  }

  /** Resolves once every change known so far has been taken in. */
  async ready(): Promise<void> {
    await this.work;
  }

  get folders(): ReadonlyMap<string, Folder> {
    return this.tree.folders;
  }

  /** Why each folder that could not be listed could not. */
  errors(): InputError[] {
    return [...this.tree.errors.values()];
  }

  /** The files that may be artifacts, sorted. */
  candidates(): readonly string[] {
    return (this.sortedCandidates ??= [
      ...new Set([...this.folders.values()].flatMap(({ candidates }) => candidates)),
    ].sort());
  }

  /** For each `baseName`, its files in order. A list stays the same object until a file of that name comes or goes. */
  filesNamed(names: readonly string[]): (readonly string[])[] {
    const unknown = new Map(names.filter((name) => !this.byName.has(name)).map((name) => [name, [] as string[]]));
    const found = unknown.size === 0 ? [] : this.tree.filesNamed(new Set(unknown.keys()));
    for (const file of found.sort()) unknown.get(baseName(file))!.push(file);
    for (const [name, files] of unknown) this.byName.set(name, files);
    return names.map((name) => this.byName.get(name)!);
  }

  /** Whether this is still the list that `filesNamed` gives. */
  isListOf(name: string, files: readonly string[]): boolean {
    return this.byName.get(name) === files;
  }

  /** Returns the file as it was last seen, and watches it from now on. */
  track(file: string): TrackedFile {
    return getOrCreate(this.tracked, file, () =>
      this.setStatus({ path: file, status: undefined, isRacy: false, isDropped: false }, disk.stat(file)),
    );
  }

  /** Returns the file as it is at this moment, for a caller that cannot wait for the watcher. */
  current(file: string): FileStatus | undefined {
    const known = this.tracked.get(file);
    if (known) this.refresh([known]);
    // A new file may have taken the ID of a deleted one.
    else this.refresh(this.sameFiles(this.track(file).status));
    return this.track(file).status;
  }

  /** The outermost folder of a path that does not exist. Undefined for a path among the listed folders. */
  missingFolderAbove(file: string): string | undefined {
    const folder = path.dirname(file);
    if (folder === file || this.tree.folderAround(folder) || disk.stat(folder)) return undefined;
    return this.missingFolderAbove(folder) ?? folder;
  }

  /** The files that have changed since `changeCount` had this value. Undefined where they are too many to list. */
  changedSince(count: number): TrackedFile[] | undefined {
    const start = this.changes.length - (this.changeCount - count);
    return start < 0 ? undefined : this.changes.slice(start);
  }

  /** How many folders and files are watched. */
  get size(): number {
    return this.folders.size + this.tracked.size;
  }

  everything(): Watched[] {
    return [...this.folders.values(), ...this.tracked.values()];
  }

  /** Looks at the disk. It changes nothing. */
  isOutdated(watched: Watched): boolean {
    const known = ('files' in watched ? this.folders : this.tracked).get(watched.path);
    return known !== undefined && (known.isRacy || disk.stat(known.path)?.version !== known.status?.version);
  }

  /** Looks at these again, and at every candidate in the folders among them. */
  update(watched: readonly Watched[]): void {
    this.enqueue(() => this.takeIn(watched, []));
  }

  /** The editor says that these were created, changed or deleted, so their sizes and times are not trusted. */
  notice(paths: readonly string[]): void {
    this.enqueue(() => {
      const around = paths.flatMap((file) => [file, path.dirname(file)]);
      const folders = around.flatMap((file) => this.tree.folderAround(file) ?? []);
      return this.takeIn(
        folders,
        paths.flatMap((file) => this.tracked.get(file) ?? []),
      );
    });
  }

  /** Takes new folders or settings. What has been read from files stays. */
  configure(scope: Scope): void {
    this.enqueue(async () => {
      if (scope.searchKey !== this.scope.searchKey) {
        const tree = new FolderTree(scope);
        await tree.update([]);
        this.tree = tree;
        this.byName.clear();
        this.sortedCandidates = undefined;
        this.refresh([...this.tracked.values()]);
      }
      this.scope = scope;
      this.markChanged();
    });
  }

  markChanged(): void {
    this.revision++;
    this.onChange();
  }

  private enqueue(step: () => Promise<void>): void {
    this.work = this.work.then(step, step);
  }

  private async takeIn(watched: readonly Watched[], rewritten: readonly TrackedFile[]): Promise<void> {
    const folders = [...new Set(watched)].flatMap((each) => ('files' in each && this.folders.get(each.path)) || []);
    const outdated = folders.filter((folder) => this.isOutdated(folder));
    const { added, removed } = await this.tree.update(outdated);
    const hasNewError = outdated.some(({ path, error }) => error?.message !== this.folders.get(path)?.error?.message);
    for (const file of removed) {
      const tracked = this.tracked.get(file);
      if (tracked) this.change(tracked, undefined).isDropped = this.tracked.delete(file);
    }
    for (const file of this.byName.size > 0 ? added.concat(removed) : []) this.byName.delete(baseName(file));
    if (added.length + removed.length > 0 || hasNewError) {
      this.sortedCandidates = undefined;
      this.markChanged();
    }
    const nearby = added.concat(folders.flatMap(({ candidates }) => candidates));
    const files = watched.flatMap((each) => ('files' in each ? [] : each));
    this.refresh([...new Set([...files, ...nearby.flatMap((file) => this.tracked.get(file) ?? [])])], rewritten);
  }

  /** A file that has changed has also changed under its other paths. */
  private refresh(files: readonly TrackedFile[], rewritten: readonly TrackedFile[] = []): void {
    const statuses: (FileStatus | undefined)[] = [];
    const refreshed = new Set<TrackedFile>();
    const look = (file: TrackedFile, isRewritten: boolean): void => {
      if (refreshed.has(file)) return;
      const status = disk.stat(file.path);
      if (!isRewritten && !file.isRacy && status?.version === file.status?.version) return;
      statuses.push(file.status, status);
      refreshed.add(this.change(file, status));
    };
    for (const file of rewritten) look(file, true);
    for (const file of files) look(file, false);
    if (refreshed.size === 0) return;
    for (const file of statuses.flatMap((status) => this.sameFiles(status))) look(file, true);
    this.markChanged();
  }

  private sameFiles(status: FileStatus | undefined): TrackedFile[] {
    return (status && this.byId.get(status.id)) ?? [];
  }

  private change(file: TrackedFile, status: FileStatus | undefined): TrackedFile {
    this.changeCount++;
    if (this.changes.push(file) > MAX_LISTED_CHANGES) this.changes = [];
    const others = this.sameFiles(file.status).filter((other) => other !== file);
    if (others.length > 0) this.byId.set(file.status!.id, others);
    else if (file.status) this.byId.delete(file.status.id);
    return this.setStatus(file, status);
  }

  private setStatus(file: TrackedFile, status: FileStatus | undefined): TrackedFile {
    [file.status, file.isRacy] = [status, isRacy(status)];
    if (status) append(this.byId, status.id, file);
    return file;
  }
}

/** Times in whole seconds show a file system with a coarse clock. */
function isRacy(status: FileStatus | undefined): boolean {
  if (!status) return false;
  const tick = status.changed % 1000 === 0 ? MAX_CLOCK_TICK_MILLISECONDS : FINE_CLOCK_TICK_MILLISECONDS;
  return Math.abs(Date.now() - status.changed) < tick;
}
