import type * as vscode from 'vscode';
import { CloseAction, ErrorAction, LanguageClient, TransportKind } from 'vscode-languageclient/node';

/**
 * A language client for one life of the server. The library's own restart loses track of a server that dies while
 * starting, so `onDeath` makes a new client instead.
 */
export class Client extends LanguageClient {
  constructor(script: string, log: vscode.LogOutputChannel, onDeath: () => void) {
    const server = { module: script, args: ['lsp'], transport: TransportKind.ipc };
    super(
      'binlens',
      'binlens',
      { run: server, debug: { ...server, options: { execArgv: ['--enable-source-maps'] } } },
      {
        // Covered code may be in any language mode: .inc and .def files open as plain text.
        documentSelector: [{ scheme: 'file' }],
        synchronize: { configurationSection: 'binlens' },
        outputChannel: log,
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue }),
          closed() {
            // After the library has withdrawn this client's providers.
            setImmediate(onDeath);
            return { action: CloseAction.DoNotRestart, message: 'The server ended unexpectedly.' };
          },
        },
      },
    );
  }

  /** Into the log alone: the status bar tells of a server that is down, so nothing needs to pop up. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
