import { join } from 'node:path';
import type { FileSystem } from '../../engine/bytes';
import { realPath } from '../../host/disk';

/** Returns `path`, or every file below it if it is a folder. Each folder is entered once, so looping links end. */
export function filesBelow(files: FileSystem, path: string, entered = new Set<string>()): string[] {
  if (files.stat(path)?.kind !== 'folder') return [path];
  const real = realPath(path);
  if (entered.has(real)) return [];
  entered.add(real);
  return files.list(path).flatMap((name) => filesBelow(files, join(path, name), entered));
}
