import * as vscode from 'vscode';
import { createStatusItem, setContext, WARNING_BACKGROUND } from '../workbench/chrome';
import type { LanguageServer } from './language-server';

/** The log and restart commands, and the status bar's word on a server that is down. */
export function registerConnection(server: LanguageServer): vscode.Disposable {
  const stopped = createStatusItem('server', 'Server');
  stopped.text = '$(error) binlens stopped';
  stopped.tooltip = 'The binlens server ended, and its log may say why. Click to restart it.';
  stopped.backgroundColor = WARNING_BACKGROUND;
  stopped.command = 'binlens.restartServer';

  return vscode.Disposable.from(
    stopped,
    server.onDidChangeState((state) => {
      setContext('server', state);
      if (state === 'failed') stopped.show();
      else stopped.hide();
    }),
    vscode.commands.registerCommand('binlens.showLog', () => server.log.show(true)),
    vscode.commands.registerCommand('binlens.restartServer', () => server.restart()),
  );
}
