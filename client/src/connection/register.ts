import * as vscode from 'vscode';
import { windowFocusNotification } from '../../../server/src/protocol/window';
import { createStatusItem, setContext, WARNING_BACKGROUND } from '../workbench/chrome';
import type { LanguageServer } from './language-server';

/** Registers the log and restart commands, shows when the server is down, and tells it of the window's focus. */
export function registerConnection(server: LanguageServer): vscode.Disposable {
  const stopped = createStatusItem('server', 'Server');
  stopped.text = '$(error) binlens stopped';
  stopped.tooltip = 'The binlens server ended, and its log may say why. Click to restart it.';
  stopped.backgroundColor = WARNING_BACKGROUND;
  stopped.command = 'binlens.restartServer';

  let { focused } = vscode.window.state;

  return vscode.Disposable.from(
    stopped,
    // This event also comes when the user turns idle or active.
    vscode.window.onDidChangeWindowState((state) => {
      if (state.focused === focused) return;
      focused = state.focused;
      server.notify(windowFocusNotification, { focused });
    }),
    server.onDidChangeState((state) => {
      server.notify(windowFocusNotification, { focused });
      setContext('server', state);
      if (state === 'failed') stopped.show();
      else stopped.hide();
    }),
    vscode.commands.registerCommand('binlens.showLog', () => server.log.show(true)),
    vscode.commands.registerCommand('binlens.restartServer', () => server.restart()),
  );
}
