import type * as vscode from 'vscode';
import { CloseAction, ErrorAction, HoverRequest, LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { CHOOSE_BINARY_COMMAND, MANGLED_NAME, type TraceOptions } from '../../../server/src/protocol/traces';
import { DOCUMENT_SCHEMES } from './documents';

/**
 * A language client for one life of the server. The library's own restart loses track of a server that dies while
 * starting, so `onCrash` makes a new client instead. A document for which `isMuted` is true gets no inlay hints or
 * code lenses, and hovers only on mangled names.
 */
export class Client extends LanguageClient {
  constructor(
    script: string,
    storageFolder: string,
    log: vscode.LogOutputChannel,
    isMuted: (document: vscode.Uri) => boolean,
    onCrash: () => void,
  ) {
    const server = { module: script, args: ['lsp'], transport: TransportKind.ipc };
    super(
      'binlens',
      'binlens',
      { run: server, debug: { ...server, options: { execArgv: ['--enable-source-maps'] } } },
      {
        documentSelector: DOCUMENT_SCHEMES.map((scheme) => ({ scheme })),
        initializationOptions: { storageFolder, choosesBinaries: true } satisfies TraceOptions,
        markdown: { isTrusted: { enabledCommands: [CHOOSE_BINARY_COMMAND] } },
        synchronize: { configurationSection: 'binlens' },
        middleware: {
          provideInlayHints: (document, range, token, next) =>
            isMuted(document.uri) ? [] : next(document, range, token),
          provideCodeLenses: (document, token, next) => (isMuted(document.uri) ? [] : next(document, token)),
          provideHover(document, position, token, next) {
            const isWanted = !isMuted(document.uri) || document.getWordRangeAtPosition(position, MANGLED_NAME);
            return isWanted ? next(document, position, token) : undefined;
          },
        },
        outputChannel: log,
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue }),
          closed() {
            // This waits until the library has withdrawn this client's providers.
            setImmediate(onCrash);
            return { action: CloseAction.DoNotRestart, message: 'The server ended unexpectedly.' };
          },
        },
      },
    );
  }

  async hover(
    document: vscode.TextDocument,
    position: vscode.Position,
    token: vscode.CancellationToken,
  ): Promise<vscode.Hover | undefined> {
    return (
      (await this.getFeature(HoverRequest.method).getProvider(document)?.provideHover(document, position, token)) ??
      undefined
    );
  }

  /** Logs without a pop-up, since the status bar already shows when the server is down. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
