import { randomBytes } from 'node:crypto';
import { chmodSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../engine/bytes';
import { disk } from '../../host/disk';
import { onFile } from '../../host/system-error';
import type { UndoableChange, UndoResult } from '../../protocol/rewrite';
import { copyFile, Replacement, sha256Of } from './replacement';
import type { JobMonitor } from '../../host/worker';

/** The contents of `change.json`. It is written last, so a folder without it is a change that never took place. */
interface Manifest {
  readonly version: typeof VERSION;
  readonly title: string;
  readonly time: number;
  /** The original of each file is stored beside the manifest, named by its index in this list. */
  readonly files: readonly SavedOriginal[];
}

interface SavedOriginal {
  readonly path: string;
  readonly mode: number;
  readonly modified: number;
  readonly size: number;
  readonly sha256Before: string;
  readonly sha256After: string;
}

const VERSION = 1;
const MANIFEST = 'change.json';
const ID = /^\d{13,}-[\da-f]{8}$/;
const MAX_CHANGES = 20;
const MAX_STORED_BYTES = 2 * 2 ** 30;
/** A folder without a manifest is kept this long, since another window may still be copying into it. */
const UNFINISHED_GRACE_MS = 24 * 3600_000;

/** Stores the originals of replaced files, in a folder for each change. They outlive the server. */
export class UndoStore {
  constructor(private readonly folder: string) {}

  /** Returns the changes, newest first. Those stored in another version of the format are ignored. */
  changes(): UndoableChange[] {
    return this.manifests().map(({ id, manifest }) => changeOf(id, manifest));
  }

  /** Copies files that are about to be replaced by contents with these hashes. */
  async keep(
    title: string,
    replaced: readonly { path: string; sha256: string }[],
    monitor: JobMonitor,
  ): Promise<UndoableChange> {
    const time = Date.now();
    const id = `${time}-${randomBytes(4).toString('hex')}`;
    try {
      disk.makeFolder(join(this.folder, id));
      const files: SavedOriginal[] = [];
      for (const { path, sha256: sha256After } of replaced) {
        const status = disk.stat(path);
        if (!status) throw new InputError({ file: path }, 'it has been removed since the preview');
        const copy = this.originalOf(id, files.length);
        const sha256Before = await copyFile(path, copy, this.folder, `Keeping the original ${basename(path)}`, monitor);
        const { mode, modified, size } = status;
        files.push({ path, mode, modified, size, sha256Before, sha256After });
      }
      const manifest: Manifest = { version: VERSION, title, time, files };
      disk.write(join(this.folder, id, MANIFEST), (sink) => sink.write(Buffer.from(JSON.stringify(manifest))));
      return changeOf(id, manifest);
    } catch (error) {
      this.forget(id);
      throw error;
    }
  }

  async undo(id: string, force: boolean, monitor: JobMonitor): Promise<UndoResult> {
    const files = this.manifestOf(id)?.files;
    if (!files) throw new InputError({ file: this.folder }, 'that change has been undone, or is no longer kept');
    const changedSince = [];
    for (const { path, sha256After } of force ? [] : files) {
      if (disk.stat(path) && (await sha256Of(path, monitor)) !== sha256After) changedSince.push(path);
    }
    if (changedSince.length > 0) return { changedSince };

    const replacement = new Replacement();
    try {
      for (const [index, { path, mode, modified, sha256Before }] of files.entries()) {
        const original = this.originalOf(id, index);
        disk.makeFolder(dirname(path));
        const staged = replacement.reserve(path);
        const sha256 =
          disk.stat(original) && (await copyFile(original, staged, path, `Restoring ${basename(path)}`, monitor));
        if (sha256 !== sha256Before) {
          throw new InputError(
            { file: original },
            `this copy of ${path} is missing or damaged, so nothing was restored`,
          );
        }
        onFile(path, () => {
          chmodSync(staged, mode & 0o7777);
          utimesSync(staged, modified / 1000, modified / 1000);
        });
      }
      replacement.commit();
    } finally {
      replacement.cleanUp();
    }
    this.forget(id);
    return { changedSince };
  }

  forget(id: string): void {
    if (disk.stat(join(this.folder, id))) rmSync(join(this.folder, id), { recursive: true, force: true });
  }

  /** Drops the oldest changes beyond the limits, but never the newest. */
  prune(): void {
    let bytes = 0;
    this.manifests().forEach(({ id, manifest }, age) => {
      bytes += manifest.files.reduce((sum, { size }) => sum + size, 0);
      if (age >= MAX_CHANGES || (age > 0 && bytes > MAX_STORED_BYTES)) this.forget(id);
    });
    for (const id of this.ids()) {
      const isOld = Date.now() - parseInt(id) > UNFINISHED_GRACE_MS;
      if (isOld && !disk.stat(join(this.folder, id, MANIFEST))) this.forget(id);
    }
  }

  private ids(): string[] {
    const names = disk.stat(this.folder) ? disk.list(this.folder) : [];
    return names.filter((name) => ID.test(name)).reverse();
  }

  private manifests(): { id: string; manifest: Manifest }[] {
    return this.ids().flatMap((id) => {
      const manifest = this.manifestOf(id);
      return manifest ? [{ id, manifest }] : [];
    });
  }

  private manifestOf(id: string): Manifest | undefined {
    if (!ID.test(id)) return undefined;
    try {
      const manifest = JSON.parse(readFileSync(join(this.folder, id, MANIFEST), 'utf8')) as Manifest;
      const isValid = manifest.version === VERSION && manifest.files.every(({ path }) => typeof path === 'string');
      return isValid ? manifest : undefined;
    } catch {
      return undefined;
    }
  }

  private originalOf(id: string, index: number): string {
    return join(this.folder, id, String(index));
  }
}

function changeOf(id: string, { title, time, files }: Manifest): UndoableChange {
  return { id, title, time, paths: files.map(({ path }) => path) };
}
