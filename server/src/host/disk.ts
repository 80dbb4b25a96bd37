import { mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import type { FileStatus, FileSystem } from '../engine/bytes';
import { linkAtomically, writeAtomically } from './atomic-write';
import { openFile } from './file-source';
import { onFile } from './system-error';

/** The real file system. */
export const disk: FileSystem = {
  open: openFile,
  stat,
  list: (folder) => onFile(folder, () => readdirSync(folder).sort()),
  makeFolder: (folder) => void onFile(folder, () => mkdirSync(folder, { recursive: true })),
  write: writeAtomically,
  link: linkAtomically,
};

/** Without symbolic links, or the path itself where it cannot be resolved. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

function stat(path: string): FileStatus | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const { size, mode, uid, gid, dev, ino, mtimeMs: modified, atimeMs: accessed, ctimeMs: changed } = stats;
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
    // Some network shares have no inode numbers, and those of NTFS can be too large for a number to hold exactly.
    const id = ino !== 0 && Number.isSafeInteger(ino) ? `${dev}:${ino}` : realPath(path);
    // Joining gives one string, where a template would keep each of its parts for as long as the index does.
    const version = [ino, size, modified, changed].join(':');
    return { kind, size, modified, accessed, changed, mode, uid, gid, id, version };
  } catch {
    return undefined;
  }
}
