import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs/promises';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import type { AddedFile, ArchiveEdit } from '../../../server/src/protocol/archive-edits';
import type { EditorTarget } from '../../../server/src/protocol/editors';
import { type EditState, readBackup, removeBackup, writeBackup } from './archive-backup';
import { BinaryDocument } from './document';

export interface UndoableChange {
  undo(): void;
  redo(): void;
}

/** An archive and its unsaved edits. While it has none, it shows the file on disk and follows it. */
export class ArchiveDocument extends BinaryDocument {
  /** The backups that earlier windows left. VS Code deletes only those that it has asked this one for. */
  earlierBackups: readonly string[] = [];
  /** Undefined until the first edit. */
  private draft: EditState | undefined;
  /** The draft that the file on disk holds. */
  private saved: EditState | undefined;
  private stamp: string | undefined;
  private folder: Promise<string> | undefined;

  override get target(): EditorTarget {
    const edited = this.draft !== this.saved && this.draft;
    return { ...super.target, ...(edited || { edits: [] }) };
  }

  /** Whether another program has written the file since the edits began. */
  async hasConflict(): Promise<boolean> {
    const now = await this.stampNow();
    return this.draft !== this.saved && now !== undefined && now !== this.stamp;
  }

  async edit(edit: ArchiveEdit): Promise<UndoableChange> {
    const before = await this.currentDraft();
    return this.change(before, { copy: before.copy, edits: [...before.edits, edit] });
  }

  /** Copies a file now, so that a build cannot change it before the archive is saved. */
  async snapshot(file: string): Promise<AddedFile> {
    const copy = path.join(await this.workingFolder(), randomUUID());
    await fs.copyFile(file, copy, fs.constants.COPYFILE_FICLONE);
    return { file, copy };
  }

  async save(write: (target: EditorTarget) => Promise<void>): Promise<void> {
    const { draft } = this;
    await write(this.target);
    [this.saved, this.stamp] = [draft, await this.stampNow()];
    this.removeEarlierBackups();
    this.changed.fire();
  }

  revert(): void {
    this.show(this.saved);
    this.removeEarlierBackups();
  }

  async backUp(folder: string): Promise<void> {
    // Each window numbers its backups from the start, so this may be an earlier one's folder.
    this.earlierBackups = this.earlierBackups.filter((earlier) => earlier !== folder);
    await writeBackup({ ...(await this.currentDraft()), stamp: this.stamp }, folder, this.uri.fsPath);
    this.removeEarlierBackups();
  }

  async restore(folder: string): Promise<UndoableChange> {
    const { stamp, ...draft } = await readBackup(folder, await this.workingFolder());
    this.stamp = stamp;
    return this.change(this.draft, draft);
  }

  removeEarlierBackups(): void {
    this.earlierBackups.forEach(removeBackup);
    this.earlierBackups = [];
  }

  override dispose(): void {
    super.dispose();
    this.folder?.then((folder) => fs.rm(folder, { recursive: true, force: true })).catch(() => {});
  }

  private change(before: EditState | undefined, after: EditState): UndoableChange {
    this.show(after);
    return { undo: () => this.show(before), redo: () => this.show(after) };
  }

  private show(draft: EditState | undefined): void {
    this.draft = draft;
    this.changed.fire();
  }

  /** Without unsaved edits, this is the file on disk. The saved draft changes in place: the undo stack shares it. */
  private async currentDraft(): Promise<EditState> {
    const stamp = await this.stampNow();
    if (this.draft && (this.draft !== this.saved || stamp === this.stamp)) return this.draft;
    const { copy } = await this.snapshot(super.target.file);
    this.stamp = stamp;
    return (this.draft = this.saved = Object.assign(this.saved ?? {}, { copy, edits: [] }));
  }

  private stampNow(): Promise<string | undefined> {
    return fs.stat(super.target.file).then(
      ({ size, mtimeMs }) => `${size}:${mtimeMs}`,
      () => undefined,
    );
  }

  private workingFolder(): Promise<string> {
    return (this.folder ??= fs.mkdtemp(path.join(tmpdir(), 'binlens-archive-')));
  }
}
