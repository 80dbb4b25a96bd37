import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { extractMembersRequest } from '../../../server/src/protocol/archive-edits';
import type { EditorTarget } from '../../../server/src/protocol/editors';
import type { LanguageServer } from '../connection/language-server';
import { counted } from '../workbench/wording';

const MAX_LISTED_MEMBERS = 10;

export async function extractMembers(server: LanguageServer, target: EditorTarget, positions: number[]): Promise<void> {
  const chosen = await vscode.window.showOpenDialog({
    title: 'Extract To',
    openLabel: 'Extract Here',
    canSelectFiles: false,
    canSelectFolders: true,
    defaultUri: vscode.Uri.file(dirname(target.file)),
  });
  if (!chosen?.length) return;
  const params = { target, positions, folder: chosen[0].fsPath };
  let result = await server.request(extractMembersRequest, { ...params, overwrite: false });
  if (result.existing.length > 0) {
    const message = `The folder already has ${counted(result.existing.length, 'file')} of the same name.`;
    const detail = result.existing.slice(0, MAX_LISTED_MEMBERS).join('\n');
    if (!(await vscode.window.showWarningMessage(message, { modal: true, detail }, 'Overwrite'))) return;
    result = await server.request(extractMembersRequest, { ...params, overwrite: true });
  }
  void vscode.window.showInformationMessage(`Extracted ${counted(result.written.length, 'member')}.`);
}
