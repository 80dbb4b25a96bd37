import * as vscode from 'vscode';
import { EDIT_ROWS_COMMAND, type RowSelection } from '../../../server/src/protocol/rewrite';
import type { LanguageServer } from '../connection/language-server';
import { editRows, runAction } from './action';
import { QUESTIONS } from './questions';
import { Rewrites } from './rewrites';
import { registerTasks } from './tasks';
import { chooseAndUndo } from './undo';

/** `storage` is a folder of the extension's own, where replaced files are kept. */
export function registerRewrite(server: LanguageServer, storage: vscode.Uri): vscode.Disposable {
  const rewrites = new Rewrites(server, vscode.Uri.joinPath(storage, 'undo').fsPath);
  const { registerCommand } = vscode.commands;
  return vscode.Disposable.from(
    ...QUESTIONS.map((question) =>
      // A webview's context menu passes an object of its own, and means the active editor.
      registerCommand(`binlens.rewrite.${question.action}`, (uri?: unknown) =>
        runAction(rewrites, question, uri instanceof vscode.Uri ? uri : undefined, []),
      ),
    ),
    // The page is not kept waiting while the user answers.
    registerCommand(EDIT_ROWS_COMMAND, (uri: vscode.Uri, rows: RowSelection) => void editRows(rewrites, uri, rows)),
    registerCommand('binlens.rewrite.undo', () => chooseAndUndo(rewrites)),
    registerTasks(rewrites),
  );
}
