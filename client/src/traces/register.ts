import * as vscode from 'vscode';
import type { Position } from '../../../server/src/protocol/message';
import { CHOOSE_BINARY_COMMAND, symbolsChangedNotification } from '../../../server/src/protocol/traces';
import type { LanguageServer } from '../connection/language-server';
import { startWhenTracesShow } from './autostart';
import { chooseBinary } from './choose-binary';
import { registerSymbolizedTraces } from './symbolized';
import { linkTerminals } from './terminal-links';

/** Hovers, inlay hints, links and definitions come from the server, through standard LSP. */
export function registerTraces(server: LanguageServer): vscode.Disposable {
  const { registerCommand } = vscode.commands;
  return vscode.Disposable.from(
    registerSymbolizedTraces(server),
    startWhenTracesShow(server),
    linkTerminals(server),
    server.onNotification(symbolsChangedNotification, refreshLinks),
    registerCommand(CHOOSE_BINARY_COMMAND, (uri?: string, position?: Position) => chooseBinary(server, uri, position)),
  );
}

/** LSP has no request for this, but VS Code asks for links again whenever a provider comes or goes. */
function refreshLinks(): void {
  vscode.languages.registerDocumentLinkProvider({ scheme: 'untitled' }, { provideDocumentLinks: () => [] }).dispose();
}
