import * as vscode from 'vscode';
import type { Effect, PageEffect } from '../../../server/src/protocol/editors';
import { partUri } from './document';

/** Does what an action asks of VS Code, and returns what is left for the page to do. */
export async function applyEffect(effect: Effect | null, document: vscode.Uri): Promise<PageEffect | null> {
  switch (effect?.kind) {
    case 'command': {
      const { command, arguments: rest = [] } = effect;
      return (await vscode.commands.executeCommand<PageEffect | undefined>(command, document, ...rest)) ?? null;
    }
    case 'source': {
      const selection = new vscode.Range(effect.line, 0, effect.line, 0);
      await vscode.window.showTextDocument(vscode.Uri.file(effect.file), { selection });
      return null;
    }
    case 'open':
      await vscode.commands.executeCommand('vscode.openWith', partUri(effect.name, effect.target), 'binlens.object');
      return null;
    default:
      return effect;
  }
}
