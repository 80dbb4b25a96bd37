// Stores an archive's unsaved edits for hot exit. A backup is a folder that holds `backup.json` and every file
// that the edits need.
import * as fs from 'node:fs/promises';
import * as path from 'node:path';
import type { AddedFile, ArchiveEdit } from '../../../server/src/protocol/archive-edits';

/** A copy of an archive and the edits made to it. The copy keeps deleted members for an undo past a save. */
export interface EditState {
  copy: string;
  edits: readonly ArchiveEdit[];
}

export interface ArchiveBackup extends EditState {
  /** The archive's size and modification time when it was last read or saved. */
  readonly stamp: string | undefined;
}

const VERSION = 1;
const MANIFEST = 'backup.json';

export async function writeBackup(backup: ArchiveBackup, folder: string, archive?: string): Promise<void> {
  await fs.mkdir(folder, { recursive: true });
  await copyFilesInto(backup, folder);
  const stored = { version: VERSION, archive, ...relocated(backup, (copy) => path.basename(copy)) };
  await fs.writeFile(path.join(folder, MANIFEST), JSON.stringify(stored));
}

/** Copies the backup's files to `into`, since VS Code deletes a backup once it has made the next. */
export async function readBackup(folder: string, into: string): Promise<ArchiveBackup> {
  const { version, ...stored } = JSON.parse(await fs.readFile(path.join(folder, MANIFEST), 'utf8')) as ArchiveBackup & {
    version: unknown;
  };
  if (version !== VERSION) throw new Error(`its version is ${String(version)}, and only ${VERSION} can be read`);
  const within = (place: string): ArchiveBackup => relocated(stored, (copy) => path.join(place, path.basename(copy)));
  await copyFilesInto(within(folder), into);
  return within(into);
}

/** The folders in `storage` that hold a whole backup of the archive with this path, the newest first. */
export async function findBackups(storage: string, archive: string): Promise<string[]> {
  const found: { folder: string; time: number }[] = [];
  for (const name of await fs.readdir(storage).catch(() => [])) {
    const manifest = path.join(storage, name, MANIFEST);
    try {
      const stored = JSON.parse(await fs.readFile(manifest, 'utf8')) as { archive?: unknown };
      if (stored.archive === archive)
        found.push({ folder: path.dirname(manifest), time: (await fs.stat(manifest)).mtimeMs });
    } catch {
      // The storage also holds other things, and a backup that was cut short has no whole manifest.
    }
  }
  return found.sort((a, b) => b.time - a.time).map(({ folder }) => folder);
}

export function removeBackup(folder: string): void {
  fs.rm(folder, { recursive: true, force: true }).catch(() => {});
}

/** Copies are never written to, so a hard link does as well as another copy. */
async function copyFilesInto(backup: ArchiveBackup, folder: string): Promise<void> {
  const copies = new Set<string>();
  relocated(backup, (copy) => (copies.add(copy), copy));
  for (const copy of copies) {
    const destination = path.join(folder, path.basename(copy));
    await fs.link(copy, destination).catch(() => fs.copyFile(copy, destination, fs.constants.COPYFILE_FICLONE));
  }
}

function relocated({ stamp, copy, edits }: ArchiveBackup, place: (copy: string) => string): ArchiveBackup {
  const moved = (added: AddedFile): AddedFile => ({ file: added.file, copy: place(added.copy) });
  return {
    stamp,
    copy: place(copy),
    edits: edits.map((edit) => {
      if (edit.kind === 'add') return { ...edit, files: edit.files.map(moved) };
      return edit.kind === 'replace' ? { ...edit, with: moved(edit.with) } : edit;
    }),
  };
}
