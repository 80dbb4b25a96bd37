import * as vscode from 'vscode';
import { editorRequest } from '../../../server/src/protocol/editors';
import type { LanguageServer } from '../connection/language-server';
import { BinaryEditorProvider } from './provider';

/** Each is also under `customEditors` in package.json. */
const READ_ONLY_EDITORS = ['binlens.object'];

export function registerEditors(server: LanguageServer, extensionUri: vscode.Uri): vscode.Disposable {
  const provider = new BinaryEditorProvider(server, extensionUri);
  return vscode.Disposable.from(
    ...READ_ONLY_EDITORS.map((viewType) => provider.register(viewType)),
    ...['binlens.open', 'binlens.openWith'].map((command) =>
      vscode.commands.registerCommand(command, (uri?: vscode.Uri) => openByContent(server, uri)),
    ),
  );
}

async function openByContent(server: LanguageServer, given: vscode.Uri | undefined): Promise<void> {
  const uri = given ?? (await vscode.window.showOpenDialog({ title: 'Open Binary File', openLabel: 'Open' }))?.[0];
  if (!uri) return;
  const page = await server.request(editorRequest('page'), { target: { file: uri.fsPath } });
  await vscode.commands.executeCommand(
    'vscode.openWith',
    uri,
    `binlens.${page.kind === 'page' ? page.editor : 'object'}`,
  );
}
