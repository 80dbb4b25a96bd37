import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import {
  type AddedFile,
  ARCHIVE_COMMANDS,
  type ArchiveEdit,
  type EditRequest,
  saveArchiveRequest,
} from '../../../server/src/protocol/archive-edits';
import type { PageEffect, EditorTarget } from '../../../server/src/protocol/editors';
import type { LanguageServer } from '../connection/language-server';
import { withoutLinks } from '../rewrite/wording';
import { findBackups, removeBackup } from './archive-backup';
import { ArchiveDocument, type UndoableChange } from './archive-document';
import { extractMembers } from './archive-extract';
import { BinaryEditorProvider } from './provider';

const EDIT_LABELS = { add: 'Add Members', replace: 'Replace Member', delete: 'Delete Members', move: 'Move Members' };

/** Adds VS Code's dirty mark, undo, save and hot exit to the page that all editors share. */
export class ArchiveEditorProvider
  extends BinaryEditorProvider
  implements vscode.CustomEditorProvider<ArchiveDocument>
{
  private readonly edited = new vscode.EventEmitter<vscode.CustomDocumentEditEvent<ArchiveDocument>>();
  private readonly documents = new Map<string, ArchiveDocument>();
  /** Edits are made one at a time, since the first must wait for a copy of the archive. */
  private editing: Promise<unknown> = Promise.resolve();

  readonly onDidChangeCustomDocument = this.edited.event;

  /** `storage` is the folder in which VS Code has the backups made. */
  constructor(
    server: LanguageServer,
    extensionUri: vscode.Uri,
    private readonly storage: string,
  ) {
    super(server, extensionUri);
  }

  override register(viewType: string): vscode.Disposable {
    return vscode.Disposable.from(
      super.register(viewType),
      vscode.commands.registerCommand(ARCHIVE_COMMANDS.edit, (uri: vscode.Uri, request: EditRequest) =>
        this.edit(uri, request),
      ),
      vscode.commands.registerCommand(
        ARCHIVE_COMMANDS.extract,
        (_: vscode.Uri, target: EditorTarget, positions: number[]) => extractMembers(this.server, target, positions),
      ),
    );
  }

  override async openCustomDocument(
    uri: vscode.Uri,
    { backupId }: vscode.CustomDocumentOpenContext,
  ): Promise<ArchiveDocument> {
    const document = new ArchiveDocument(uri, (file) => {
      this.documents.delete(uri.toString());
      this.release(file);
    });
    this.documents.set(uri.toString(), document);
    // After a refresh of the page, VS Code may name a backup that a later one has replaced, or name none.
    const found = await findBackups(backupId === undefined ? this.storage : dirname(backupId), uri.fsPath);
    if (backupId !== undefined) {
      const isRestored = await this.restore(document, found.at(0) ?? backupId);
      if (isRestored) document.earlierBackups = [...new Set([...found, backupId])];
    } else if (found.length > 0) void this.offerBackup(document, found);
    return document;
  }

  async saveCustomDocument(document: ArchiveDocument): Promise<void> {
    if (await document.hasConflict()) {
      const message = `${basename(document.uri.fsPath)} has changed on disk since you began to edit it.`;
      const detail = 'Overwriting it loses those changes. To keep both, use Save As; to drop your edits, Revert File.';
      const answer = await vscode.window.showWarningMessage(message, { modal: true, detail }, 'Overwrite');
      if (!answer) throw new vscode.CancellationError();
    }
    await document.save((target) => this.write(target, document.uri));
  }

  saveCustomDocumentAs(document: ArchiveDocument, destination: vscode.Uri): Promise<void> {
    const isSelf = destination.toString() === document.uri.toString();
    return isSelf ? this.saveCustomDocument(document) : this.write(document.target, destination);
  }

  async revertCustomDocument(document: ArchiveDocument): Promise<void> {
    document.revert();
  }

  async backupCustomDocument(
    document: ArchiveDocument,
    { destination }: vscode.CustomDocumentBackupContext,
  ): Promise<vscode.CustomDocumentBackup> {
    const folder = destination.fsPath;
    await document.backUp(folder);
    return { id: folder, delete: () => removeBackup(folder) };
  }

  private restore(document: ArchiveDocument, folder: string): Promise<UndoableChange | undefined> {
    return document.restore(folder).catch(({ message }: Error) => {
      const file = document.uri.fsPath;
      this.server.log.error(`The backup ${folder} of ${file} cannot be read: ${message}`);
      void vscode.window.showWarningMessage(
        `The unsaved edits of ${withoutLinks(basename(file))} could not be restored, so it shows the file on disk. The binlens log says why.`,
      );
      return undefined;
    });
  }

  /** VS Code also leaves a backup behind when the user quits without saving, so only the user knows if it is wanted. */
  private async offerBackup(document: ArchiveDocument, found: readonly string[]): Promise<void> {
    const message = `${withoutLinks(basename(document.uri.fsPath))} had unsaved edits when its window was closed.`;
    const answer = await vscode.window.showWarningMessage(message, 'Restore Edits', 'Discard Edits');
    if (answer === undefined || this.documents.get(document.uri.toString()) !== document) return;
    const change = answer === 'Restore Edits' ? await this.restore(document, found[0]) : undefined;
    if (answer === 'Restore Edits' && !change) return;
    document.earlierBackups = found;
    if (change) this.edited.fire({ document, label: 'Restore Edits', ...change });
    else document.removeEarlierBackups();
  }

  private async write(target: EditorTarget, destination: vscode.Uri): Promise<void> {
    if (destination.scheme !== 'file') throw new Error('An archive can be saved only to the disk that it is on.');
    const warnings = await this.server.request(saveArchiveRequest, { target, destination: destination.fsPath });
    for (const warning of warnings) this.server.log.warn(warning);
    if (warnings.length > 0) {
      void vscode.window.showWarningMessage('Some members are left out of the index. The binlens log names them.');
    }
  }

  private async edit(uri: vscode.Uri, request: EditRequest): Promise<PageEffect | undefined> {
    const document = this.documents.get(uri.toString());
    const edit = document && (await askForFiles(document, request));
    if (!edit) return undefined;
    const made = this.editing.then(() => document.edit(edit));
    this.editing = made.catch(() => {});
    this.edited.fire({ document, label: EDIT_LABELS[edit.kind], ...(await made) });
    if (edit.kind === 'delete') return { kind: 'select', selection: [] };
    if (edit.kind !== 'move') return undefined;
    return { kind: 'select', selection: edit.positions.map((at) => [at + edit.by, at + edit.by + 1]) };
  }
}

/** Asks for the files that an edit needs. Returns undefined if the user chooses none. */
async function askForFiles(document: ArchiveDocument, request: EditRequest): Promise<ArchiveEdit | undefined> {
  if (request.kind === 'delete' || request.kind === 'move') return request;
  const isAdding = request.kind === 'add';
  const chosen = await vscode.window.showOpenDialog({
    title: EDIT_LABELS[request.kind],
    openLabel: isAdding ? 'Add' : 'Replace',
    canSelectMany: isAdding,
    defaultUri: vscode.Uri.file(dirname(document.uri.fsPath)),
  });
  const files: AddedFile[] = await Promise.all((chosen ?? []).map(({ fsPath }) => document.snapshot(fsPath)));
  if (files.length === 0) return undefined;
  return request.kind === 'add' ? { kind: 'add', files } : { ...request, with: files[0] };
}
