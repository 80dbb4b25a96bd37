import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { COMPARE_COMMAND, editorRequest, type PageEffect } from '../../../server/src/protocol/editors';
import type { LanguageServer } from '../connection/language-server';
import { ArchiveEditorProvider } from './archive-provider';
import { BinaryEditorProvider } from './provider';

/** Each view type is also listed under `customEditors` in package.json. */
const READ_ONLY_EDITORS = ['binlens.object', 'binlens.pdb', 'binlens.profile'];

export function registerEditors(server: LanguageServer, context: vscode.ExtensionContext): vscode.Disposable {
  const { extensionUri, storageUri = context.globalStorageUri } = context;
  const provider = new BinaryEditorProvider(server, extensionUri);
  return vscode.Disposable.from(
    ...READ_ONLY_EDITORS.map((viewType) => provider.register(viewType)),
    new ArchiveEditorProvider(server, extensionUri, storageUri.fsPath).register('binlens.archive'),
    vscode.commands.registerCommand(COMPARE_COMMAND, (_: vscode.Uri, file: string) => chooseBaseline(file)),
    ...['binlens.open', 'binlens.openWith'].map((command) =>
      vscode.commands.registerCommand(command, (uri?: vscode.Uri) => openByContent(server, uri)),
    ),
  );
}

async function openByContent(server: LanguageServer, given: vscode.Uri | undefined): Promise<void> {
  const uri = given ?? (await vscode.window.showOpenDialog({ title: 'Open Binary File', openLabel: 'Open' }))?.[0];
  if (!uri) return;
  const page = await server.request(editorRequest('page'), { target: { file: uri.fsPath } });
  const viewType = `binlens.${page.kind === 'page' ? page.editor : 'object'}`;
  await vscode.commands.executeCommand('vscode.openWith', uri, viewType);
}

async function chooseBaseline(file: string): Promise<PageEffect | undefined> {
  const defaultUri = vscode.Uri.file(dirname(file));
  const chosen = await vscode.window.showOpenDialog({
    title: 'Compare with an Earlier Build',
    openLabel: 'Compare',
    defaultUri,
  });
  if (!chosen?.[0]) return undefined;
  // The time makes the options differ, so that choosing the same file again reads it again.
  return { kind: 'options', options: { baseline: chosen[0].fsPath, chosenAt: String(Date.now()) }, tab: 'Compare' };
}
