import { type Dirent, readdirSync } from 'node:fs';
import * as path from 'node:path';
import { attempt, InputError } from '../../engine/bytes/error';
import { disk, realPath } from '../../host/disk';
import { onFile } from '../../host/system-error';
import { Pacer } from '../../host/pacer';
import { baseName, isInside } from '../../engine/paths/path-names';
import type { Scope } from './scope';

export interface Folder {
  readonly path: string;
  readonly depth: number;
  readonly files: readonly string[];
  readonly subfolders: readonly string[];
  /** As it was when listed. Undefined where the folder was missing. */
  readonly version: string | undefined;
  /** It had only just changed, and a further change within the file system's clock tick would not show. */
  readonly isUnsettled: boolean;
  /** Why it, or something in it, could not be listed. */
  readonly error: InputError | undefined;
}

export interface TreeChanges {
  /** The files, new and old, of each folder that was listed. */
  readonly listed: (readonly string[])[];
  /** The paths of the files that came, and of those that went. */
  readonly added: string[];
  readonly removed: string[];
}

const VERSION_CONTROL = new Set(['.git', '.hg', '.svn', '.jj']);
/** What a link may lead to, but no build does. */
const SYSTEM_FOLDERS = /^\/(proc|sys|dev)(\/|$)/;
const REPLACEMENT_CHARACTER = '\uFFFD';
const COVERAGE_DATA_NAME = /\.(prof(raw|data|text)|gc(no|da)|info|lcov)$/i;
const COARSEST_CLOCK_MILLISECONDS = 2000;

/** The names of all files in scope. It ignores `.gitignore`, since builds are nearly always ignored there. */
export class FolderTree {
  readonly folders = new Map<string, Folder>();
  /** The link through which each folder outside the roots is reached, by its real path. */
  private readonly linkTargets = new Map<string, string>();

  constructor(private readonly scope: Scope) {}

  /** The nearest listed folder at or above a path. */
  folderAround(file: string): string | undefined {
    return nearestIn(this.folders, file);
  }

  /** The files whose `baseName` is among these. The length of a name rules out most without a look at it. */
  filesNamed(names: ReadonlySet<string>): string[] {
    const lengths = new Set([...names].map(({ length }) => length));
    const found: string[] = [];
    for (const { path: folder, files } of this.folders.values()) {
      const start = folder.endsWith(path.sep) ? folder.length : folder.length + 1;
      for (const file of files)
        if ((file === folder || lengths.has(file.length - start)) && names.has(baseName(file))) found.push(file);
    }
    return found;
  }

  /** Why each folder that could not be listed could not. */
  errors(): InputError[] {
    return [...this.folders.values()].flatMap(({ error }) => error ?? []);
  }

  hasChanged({ path: folder, version, isUnsettled }: Folder): boolean {
    return isUnsettled || disk.stat(folder)?.version !== version;
  }

  /** Lists these folders again, and every folder that is new. */
  async update(changed: Iterable<string>): Promise<TreeChanges> {
    const changes: TreeChanges = { listed: [], added: [], removed: [] };
    const pending = [
      ...[...changed].flatMap((folder) => this.folders.get(folder) ?? []),
      ...this.scope.roots.filter((root) => !this.folders.has(root.path)),
    ];
    const pacer = new Pacer();
    for (let next; (next = pending.pop());) {
      const before = this.folders.get(next.path);
      const folder = this.list(next.path, next.depth);
      this.folders.set(folder.path, folder);
      this.compare(before, folder, changes);
      for (const subfolder of folder.subfolders) {
        if (!this.folders.has(subfolder)) pending.push({ path: subfolder, depth: folder.depth - 1 });
      }
      if (pacer.isDue) await pacer.rest();
    }
    return changes;
  }

  private list(folder: string, depth: number): Folder {
    const status = disk.stat(folder);
    const isUnsettled = status !== undefined && Math.abs(Date.now() - status.modified) < COARSEST_CLOCK_MILLISECONDS;
    const version = status?.version;
    const listing = (files: string[], subfolders: string[] = [], error?: InputError): Folder => ({
      path: folder,
      depth,
      version,
      isUnsettled,
      files,
      subfolders,
      error,
    });
    // A setting may name a single file, which is then a root of its own.
    if (status?.kind !== 'folder') return listing(status?.kind === 'file' ? [folder] : []);

    const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
    // By way of `.`, a folder fails also where it may be listed but nothing in it may be opened.
    const entries = attempt(() => onFile(folder, () => readdirSync(`${prefix}.`, { withFileTypes: true })));
    if (entries instanceof InputError) return listing([], [], entries);
    const isFiltered = !this.scope.excludes(folder);
    const files: string[] = [];
    const subfolders: string[] = [];
    const misnamed: string[] = [];
    for (const entry of entries) {
      const child = prefix + entry.name;
      if (entry.name.includes(REPLACEMENT_CHARACTER) && !disk.stat(child)) {
        const isMissed = entry.isDirectory() ? depth !== 0 : COVERAGE_DATA_NAME.test(entry.name);
        if (isMissed && !(isFiltered && this.scope.excludes(child))) misnamed.push(child);
        if (entry.isDirectory()) continue;
      }
      const kind = kindOf(entry, child);
      if (kind === 'file') files.push(child);
      if (kind !== 'folder' || depth === 0 || VERSION_CONTROL.has(entry.name)) continue;
      if (isFiltered && this.scope.excludes(child)) continue;
      if (!entry.isSymbolicLink() || this.claimLink(child)) subfolders.push(child);
    }
    return listing(files, subfolders, describeMisnamed(misnamed));
  }

  /** Follows a link, as to Bazel's output, only where it leads somewhere new. That also ends loops. */
  private claimLink(link: string): boolean {
    const target = realPath(link);
    if (target === link || SYSTEM_FOLDERS.test(target)) return false;
    if (this.linkTargets.get(target) === link) return true;
    const isRelated = (root: string): boolean => isInside(root, target) || isInside(target, root);
    if (this.scope.folders.some((folder) => isRelated(realPath(folder.path)))) return false;
    if (nearestIn(this.linkTargets, target) !== undefined) return false;
    this.linkTargets.set(target, link);
    return true;
  }

  private compare(before: Folder | undefined, after: Folder, changes: TreeChanges): void {
    changes.listed.push(after.files);
    const had = new Set(before?.files);
    for (const file of after.files) if (had.size === 0 || !had.delete(file)) changes.added.push(file);
    for (const file of had) changes.removed.push(file);
    const kept = new Set(after.subfolders);
    for (const subfolder of before?.subfolders ?? []) if (!kept.has(subfolder)) this.forget(subfolder, changes);
  }

  private forget(gone: string, changes: TreeChanges): void {
    const folder = this.folders.get(gone);
    if (!folder) return;
    this.folders.delete(gone);
    for (const [target, link] of this.linkTargets) if (link === gone) this.linkTargets.delete(target);
    for (const file of folder.files) changes.removed.push(file);
    for (const subfolder of folder.subfolders) this.forget(subfolder, changes);
  }
}

/** The nearest of some folders at or above a path. */
function nearestIn(folders: ReadonlyMap<string, unknown>, file: string): string | undefined {
  for (let folder = file; ; folder = path.dirname(folder)) {
    if (folders.has(folder)) return folder;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/** Node spells a name that is not UTF-8 wrongly, and then cannot open it. */
function describeMisnamed([file, ...others]: readonly string[]): InputError | undefined {
  if (file === undefined) return undefined;
  const more = others.length > 0 ? `, and ${others.length} more like it in that folder` : '';
  return new InputError({ file }, `its name is not UTF-8, so it cannot be opened. Rename it${more}`);
}

function kindOf(entry: Dirent, file: string): 'file' | 'folder' | 'other' | undefined {
  if (entry.isSymbolicLink()) return disk.stat(file)?.kind;
  return entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : 'other';
}
