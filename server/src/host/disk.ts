import { mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import type { FileStatus, FileSystem } from '../engine/bytes/file-system';
import { linkAtomically, writeAtomically } from './atomic-write';
import { openFile, versionOf } from './file-source';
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
    const { size, mode, uid, gid } = stats;
    const kind = stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
    return { kind, size, modified: stats.mtimeMs, accessed: stats.atimeMs, mode, uid, gid, version: versionOf(stats) };
  } catch {
    return undefined;
  }
}
