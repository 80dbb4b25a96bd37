// The layout of a report's folder, which is LLVM's: the names of its pages, and the rows of its indexes.
import { type ByteString, compareBytes, toText } from '../../../engine/bytes';
import { groupBy } from '../../../engine/collections/maps';
import { CoverageSummary } from '../../../engine/coverage/llvm-report/summary';
import { namesOf } from '../../../engine/paths/path-names';
import { commonFolderLength } from '../sources';

export interface FileRow {
  /** The recorded path. */
  readonly path: ByteString;
  readonly summary: CoverageSummary;
}

export interface IndexRow extends FileRow {
  /** The path from the index's folder. */
  readonly name: ByteString;
  readonly isFolder: boolean;
}

export interface FolderIndex {
  /** It ends with a separator, unless the paths in it share no folder. */
  readonly path: ByteString;
  readonly rows: readonly IndexRow[];
}

/** Returns the components of the path of a source's page. */
export function pageOf(file: ByteString, extension: string): string[] {
  return placeOf(`${toText(file)}.${extension}`);
}

/** Returns the components of the path of a folder's index. */
export function indexOf(folder: ByteString, extension: string): string[] {
  return placeOf(`${toText(folder)}index.${extension}`);
}

/** Returns one index with a row for every file. */
export function flatIndex(files: readonly FileRow[]): FolderIndex {
  const path = commonFolder(files);
  return { path, rows: files.map((file) => fileRow(path, file)) };
}

/** Returns an index for each folder in which paths part, the outermost first. A lone file in a folder has no index. */
export function folderIndexes(files: readonly FileRow[]): FolderIndex[] {
  const indexes: FolderIndex[] = [];
  const pending = [files];
  for (const inside of pending) {
    const path = commonFolder(inside);
    const bySubfolder = groupBy(inside, (file) => firstFolder(file.path.slice(path.length)));
    const rows: IndexRow[] = [];
    for (const [subfolder, group] of [...bySubfolder].sort(([a], [b]) =>
      compareBytes(a.slice(0, -1), b.slice(0, -1)),
    )) {
      if (subfolder === '') continue;
      rows.push(group.length === 1 ? fileRow(path, group[0]) : folderRow(path, group));
      if (group.length > 1) pending.push(group);
    }
    indexes.push({ path, rows: rows.concat(bySubfolder.get('')?.map((file) => fileRow(path, file)) ?? []) });
  }
  return indexes;
}

/** Returns the first component with its separator, or nothing for a bare file name. */
function firstFolder(path: ByteString): ByteString {
  return path.slice(0, path.search(/[\\/]/) + 1);
}

function fileRow(folder: ByteString, file: FileRow): IndexRow {
  return { ...file, name: file.path.slice(folder.length), isFolder: false };
}

function folderRow(folder: ByteString, files: readonly FileRow[]): IndexRow {
  const path = commonFolder(files);
  const summary = files.reduce((sum, file) => sum.add(file.summary), new CoverageSummary());
  return { path, summary, name: path.slice(folder.length), isFolder: true };
}

function commonFolder(files: readonly FileRow[]): ByteString {
  return files[0]?.path.slice(0, commonFolderLength(files.map(({ path }) => path))) ?? '';
}

/** This drops `..` and a drive's colon, so that no page lands outside the report's folder. */
function placeOf(file: string): string[] {
  return ['coverage', ...namesOf(file.replace(/^([a-z]):/i, '$1'))];
}
