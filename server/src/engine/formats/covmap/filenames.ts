import { posix, win32 } from 'node:path';
import { asByteString, type ByteString, Cursor } from '../../bytes';
import { readBlock } from '../instrprof/names';
import { Since } from './version';

export interface UnitFilenames {
  /** Where the compiler ran. Undefined in versions that record absolute paths instead. */
  readonly compilationFolder: ByteString | undefined;
  readonly paths: readonly ByteString[];
}

const WINDOWS_ROOT = /^([a-z]:[\\/]|\\\\)/i;

/** Reads a translation unit's paths, resolving relative ones against `compilationFolder` or the recorded folder. */
export function readFilenames(cursor: Cursor, version: number, compilationFolder?: ByteString): UnitFilenames {
  const count = cursor.uleb();
  const list = version >= Since.SeparateRecords ? new Cursor(readBlock(cursor), cursor.place) : cursor;
  const paths = Array.from({ length: list.checkCount(count, 1, 'file names') }, () => list.string(list.uleb()));
  if (version < Since.CompilationFolder || count === 0) return { compilationFolder: undefined, paths };
  const folder = compilationFolder ?? paths[0];
  return {
    compilationFolder: folder,
    paths: paths.map((path, index) => (index === 0 ? path : resolveRecorded(folder, path))),
  };
}

/** Resolves a path by the conventions of the machine that compiled it, which may differ from this machine's. */
export function resolveRecorded(folder: ByteString, path: ByteString): ByteString {
  if (path.startsWith('/') || WINDOWS_ROOT.test(path)) return path;
  return asByteString((WINDOWS_ROOT.test(folder) ? win32 : posix).join(folder, path));
}
