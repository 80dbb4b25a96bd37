import { basename } from 'node:path';
import * as vscode from 'vscode';
import { type UndoableChange, historyRequest, undoRequest } from '../../../server/src/protocol/rewrite';
import { withoutIcons } from '../workbench/wording';
import { pickOne } from './pickers';
import type { Rewrites } from './rewrites';
import { showFailure, withoutLinks } from './wording';

export async function chooseAndUndo(rewrites: Rewrites): Promise<void> {
  const changes = await rewrites.server.request(historyRequest, { undoFolder: rewrites.undoFolder });
  if (changes.length === 0) return void vscode.window.showInformationMessage('binlens has no change to undo.');
  const choices = changes.map((change) => ({
    label: withoutIcons(change.title),
    description: new Date(change.time).toLocaleString(),
    detail: withoutIcons(change.paths.map((path) => vscode.workspace.asRelativePath(path)).join(', ')),
    value: change,
  }));
  const hint = 'Choose the change. Its files get back what they held before it';
  const change = await pickOne('Undo Change to Binary', hint, choices);
  if (change) await undo(rewrites, change);
}

export async function undo(rewrites: Rewrites, { id, title, paths }: UndoableChange): Promise<void> {
  const names = (files: readonly string[]): string => files.map((file) => basename(file)).join(', ');
  const send = (force: boolean): Promise<{ changedSince: readonly string[] } | undefined> =>
    rewrites.withProgress(`Undo ${title}`, undoRequest, { undoFolder: rewrites.undoFolder, id, force });
  try {
    let result = await send(false);
    if (result?.changedSince.length) {
      const question = withoutLinks(`${names(result.changedSince)} has changed again since "${title}".`);
      const detail = 'Undoing replaces it with the earlier file, and its present contents are lost.';
      const answer = await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Undo Anyway');
      result = answer && (await send(true));
    }
    if (result) void vscode.window.showInformationMessage(withoutLinks(`Restored ${names(paths)}.`));
  } catch (error) {
    showFailure(`Undo ${title}`, error);
  }
}
