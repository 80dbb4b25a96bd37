import { rm } from 'node:fs/promises';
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
import { ArchiveDocument } from './archive-document';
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
    if (backupId === undefined) return document;
    await document.restore(backupId).catch(({ message }: Error) => {
      this.server.log.error(`The backup ${backupId} of ${uri.fsPath} cannot be read: ${message}`);
      void vscode.window.showWarningMessage(
        "An archive's unsaved edits could not be restored. The binlens log says why.",
      );
    });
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
    return { id: folder, delete: () => void rm(folder, { recursive: true, force: true }).catch(() => {}) };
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
