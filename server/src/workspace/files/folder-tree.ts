import { type Dirent, readdirSync } from 'node:fs';
import * as path from 'node:path';
import { attempt, type FileStatus, InputError } from '../../engine/bytes';
import { COVERAGE_FORMATS, isNamedLike, mayBeArtifact } from '../../engine/formats/file-names';
import { baseName, isInside } from '../../engine/paths/path-names';
import { disk, realPath } from '../../host/disk';
import { Pacer } from '../../host/pacer';
import { onFile } from '../../host/system-error';
import type { Scope } from './scope';

/** One listing of a folder. */
export interface Folder {
  readonly path: string;
  /** How many levels of folders below it are listed. */
  readonly depth: number;
  readonly files: readonly string[];
  /** The files that may be artifacts, by their names or by the settings. */
  readonly candidates: readonly string[];
  readonly subfolders: readonly string[];
  /** Undefined where the folder was missing. */
  readonly status: FileStatus | undefined;
  /** It had only just changed, so a further change within the file system's clock tick would not show. */
  readonly isRacy: boolean;
  /** Why it, or something in it, could not be listed. */
  readonly error: InputError | undefined;
}

export interface TreeChanges {
  readonly added: string[];
  readonly removed: string[];
}

/** That of FAT. */
export const MAX_CLOCK_TICK_MILLISECONDS = 2000;

const VERSION_CONTROL = new Set(['.git', '.hg', '.svn', '.jj']);
/** A link may lead to these, but no build is in them. */
const SYSTEM_FOLDERS = /^\/(proc|sys|dev)(\/|$)/;
const REPLACEMENT_CHARACTER = '\uFFFD';

/** The names of all files in scope. It ignores `.gitignore`, since builds are nearly always ignored there. */
export class FolderTree {
  readonly folders = new Map<string, Folder>();
  readonly errors = new Map<string, InputError>();
  /** The link through which each folder outside the roots is reached, by its real path. */
  private readonly linkTargets = new Map<string, string>();
  /** The folders with a link that was not followed, since another link led to the same place. */
  private readonly withSpareLinks = new Set<string>();

  constructor(private readonly scope: Scope) {}

  /** The nearest listed folder at or above a path. */
  folderAround(file: string): Folder | undefined {
    return nearestIn(this.folders, file);
  }

  /** The files whose `baseName` is among these. Comparing the lengths of names first rules out most of them cheaply. */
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

  /** Lists these folders again, and every folder that is new. */
  async update(changed: readonly Folder[]): Promise<TreeChanges> {
    const changes: TreeChanges = { added: [], removed: [] };
    const pending = [...changed, ...this.scope.roots.filter((root) => !this.folders.has(root.path))];
    const pacer = new Pacer();
    for (let next; (next = pending.pop());) {
      const before = this.folders.get(next.path);
      // A changed folder may have gone with its parent meanwhile.
      if (!before && 'files' in next) continue;
      const folder = this.list(next.path, next.depth);
      this.folders.set(folder.path, folder);
      if (folder.error) this.errors.set(folder.path, folder.error);
      else this.errors.delete(folder.path);
      const links = this.linkTargets.size;
      this.compare(before, folder, changes);
      if (this.linkTargets.size < links)
        for (const spare of this.withSpareLinks) pending.push(...[this.folders.get(spare) ?? []].flat());
      for (const subfolder of folder.subfolders)
        if (!this.folders.has(subfolder)) pending.push({ path: subfolder, depth: folder.depth - 1 });
      if (pacer.isDue) await pacer.rest();
    }
    return changes;
  }

  private list(folder: string, depth: number): Folder {
    const status = disk.stat(folder);
    const isRacy = status !== undefined && Math.abs(Date.now() - status.changed) < MAX_CLOCK_TICK_MILLISECONDS;
    const listing = (files: string[], subfolders: string[] = [], error?: InputError): Folder => {
      const candidates = files.filter((file) => mayBeArtifact(file) || this.scope.isAskedFor(file));
      return { path: folder, depth, status, isRacy, files, candidates, subfolders, error };
    };
    // A setting may name a single file, which is then a root of its own.
    if (status?.kind !== 'folder') return listing(status?.kind === 'file' ? [folder] : []);

    const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
    // With `.` added, this also fails for a folder that may be listed but not entered.
    const entries = attempt(() => onFile(folder, () => readdirSync(`${prefix}.`, { withFileTypes: true })));
    if (entries instanceof InputError) return listing([], [], entries);
    // Nothing is left out below a folder that is listed although it is excluded.
    const isLeftOut = (child: string): boolean => this.scope.excludes(child) && !this.scope.excludes(folder);
    const files: string[] = [];
    const subfolders: string[] = [];
    const misnamed: string[] = [];
    for (const entry of entries) {
      const child = prefix + entry.name;
      if (entry.name.includes(REPLACEMENT_CHARACTER) && !disk.stat(child)) {
        const isMissed = entry.isDirectory() ? depth !== 0 : isNamedLike(child, ...COVERAGE_FORMATS);
        if (isMissed && !isLeftOut(child)) misnamed.push(child);
        if (entry.isDirectory()) continue;
      }
      const kind = kindOf(entry, child);
      if (kind === 'file') files.push(child);
      if (kind !== 'folder' || depth === 0 || VERSION_CONTROL.has(entry.name) || isLeftOut(child)) continue;
      if (!entry.isSymbolicLink() || this.followLink(child)) subfolders.push(child);
    }
    return listing(files, subfolders, describeMisnamed(misnamed));
  }

  /** Follows a link, such as one to Bazel's output, only where it leads somewhere new. That also ends loops. */
  private followLink(link: string): boolean {
    const target = realPath(link);
    if (target === link || SYSTEM_FOLDERS.test(target)) return false;
    if (this.linkTargets.get(target) === link) return true;
    this.releaseLink(link);
    const isRelated = (root: string): boolean => isInside(root, target) || isInside(target, root);
    if (this.scope.folders.some((folder) => isRelated(realPath(folder.path)))) return false;
    const isSpare = nearestIn(this.linkTargets, target) !== undefined;
    if (isSpare) this.withSpareLinks.add(path.dirname(link));
    else this.linkTargets.set(target, link);
    return !isSpare;
  }

  private releaseLink(link: string): void {
    for (const [target, other] of this.linkTargets) if (other === link) this.linkTargets.delete(target);
  }

  private compare(before: Folder | undefined, after: Folder, changes: TreeChanges): void {
    const had = new Set(before?.files);
    for (const file of after.files) if (had.size === 0 || !had.delete(file)) changes.added.push(file);
    for (const file of had) changes.removed.push(file);
    // Where another folder has taken this one's place, its subfolders are others too, whatever their names.
    const kept = new Set(before?.status?.id === after.status?.id ? after.subfolders : []);
    for (const subfolder of before?.subfolders ?? []) if (!kept.has(subfolder)) this.forget(subfolder, changes);
  }

  private forget(gone: string, changes: TreeChanges): void {
    const folder = this.folders.get(gone);
    if (!folder) return;
    this.folders.delete(gone);
    this.errors.delete(gone);
    this.releaseLink(gone);
    for (const file of folder.files) changes.removed.push(file);
    for (const subfolder of folder.subfolders) this.forget(subfolder, changes);
  }
}

/** The value of the nearest folder at or above a path. */
function nearestIn<Value>(folders: ReadonlyMap<string, Value>, file: string): Value | undefined {
  let folder = file;
  while (!folders.has(folder) && folder !== path.dirname(folder)) folder = path.dirname(folder);
  return folders.get(folder);
}

/** Node decodes a name that is not UTF-8 wrongly, and then cannot open it. */
function describeMisnamed([file, ...others]: readonly string[]): InputError | undefined {
  if (file === undefined) return undefined;
  const more = others.length > 0 ? `, and ${others.length} more like it in that folder` : '';
  return new InputError({ file }, `its name is not UTF-8, so it cannot be opened. Rename it${more}`);
}

function kindOf(entry: Dirent, file: string): FileStatus['kind'] | undefined {
  if (entry.isSymbolicLink()) return disk.stat(file)?.kind;
  return entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : 'other';
}
