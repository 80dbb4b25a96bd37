import type * as vscode from 'vscode';
import {
  CloseAction,
  type ErrorHandler,
  LanguageClient,
  RevealOutputChannelOn,
  State,
  TransportKind,
} from 'vscode-languageclient/node';

/** A language client that restarts its server when that dies, and gives up at the fifth death in three minutes. */
export function createClient(
  script: string,
  log: vscode.LogOutputChannel,
  report: (state: 'starting' | 'running' | 'failed') => void,
): LanguageClient {
  const server = { module: script, args: ['lsp'], transport: TransportKind.ipc };
  const errorHandler: ErrorHandler = {
    error: (...details) => standard.error(...details),
    async closed() {
      const result = await standard.closed();
      report(result.action === CloseAction.Restart ? 'starting' : 'failed');
      // The status bar tells of it, so no notification pops up.
      return { ...result, handled: true };
    },
  };
  const client = new LanguageClient(
    'binlens',
    'binlens',
    { run: server, debug: { ...server, options: { execArgv: ['--enable-source-maps'] } } },
    {
      // Covered code may be in any language mode: .inc and .def files open as plain text.
      documentSelector: [{ scheme: 'file' }],
      synchronize: { configurationSection: 'binlens' },
      outputChannel: log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      errorHandler,
    },
  );
  const standard = client.createDefaultErrorHandler();
  client.onDidChangeState(({ newState }) => {
    // The library enters this state just before it sends `initialized` and the open documents.
    if (newState === State.Running) {
      client.start().then(
        () => report('running'),
        () => report('failed'),
      );
    } else if (newState === State.StartFailed) report('failed');
  });
  return client;
}
