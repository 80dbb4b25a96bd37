import * as vscode from 'vscode';
import type { LanguageServer } from '../connection/language-server';
import { profileBitcode } from './profile-bitcode';
import { tintHotLines } from './tint';
import { HotSpotsView } from './view';

/** Hovers, code lenses and the branches' percentages come from the server, through standard LSP. */
export function registerHotness(server: LanguageServer, workspaceState: vscode.Memento): vscode.Disposable {
  return vscode.Disposable.from(
    tintHotLines(server, workspaceState),
    new HotSpotsView(server),
    vscode.commands.registerCommand('binlens.hot.profileBitcode', (file?: vscode.Uri) => profileBitcode(server, file)),
  );
}
