import {
  type Connection,
  DidChangeWatchedFilesNotification,
  DidChangeWorkspaceFoldersNotification,
  type Hover,
  type InitializeResult,
  type MarkupContent,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { version } from '../../../package.json';
import { coverageFeature } from './coverage/feature';
import { handleEditorRequests } from './editors/requests';
import type { Feature } from './feature';
import { handleRewriteRequests } from './rewrite/feature';
import { Session } from './session';
import { handleWorkspaceRequests } from './workspace-requests';

/** The editor's watcher is quicker than the server's own polling, where it sees the files at all. */
const WATCHED_FILES = '**/*.{profraw,profdata,proftext}';

const INITIALIZE_RESULT: InitializeResult = {
  serverInfo: { name: 'binlens', version },
  capabilities: {
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
    hoverProvider: true,
    inlayHintProvider: true,
    codeLensProvider: {},
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  },
};

export function serve(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  connection.onInitialize((params) => {
    const session = new Session(connection, documents, params);
    handleWorkspaceRequests(session);
    handleEditorRequests(session);
    handleRewriteRequests(session);
    answerStandardRequests(connection, [coverageFeature(session)]);
    followClient(session);
    return INITIALIZE_RESULT;
  });
  documents.listen(connection);
  connection.listen();
}

function followClient(session: Session): void {
  const { connection, capabilities } = session;
  connection.onInitialized(() => {
    void session.workspace();
    if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      const watchers = [{ globPattern: WATCHED_FILES }];
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
    }
  });
  connection.onDidChangeWatchedFiles(({ changes }) => session.filesChanged(changes.map(({ uri }) => uri)));
  connection.onDidChangeConfiguration(({ settings }) => {
    session.settings.accept(settings);
    session.reopen(false);
  });
  connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) =>
    session.changeFolders(event.added, event.removed),
  );
}

function answerStandardRequests(connection: Connection, features: readonly Feature[]): void {
  const gather = async <T>(ask: (feature: Feature) => Promise<T[] | T | undefined> | undefined): Promise<T[]> =>
    (await Promise.all(features.map(ask))).flatMap((answer) => answer ?? []) as T[];

  connection.onHover(async ({ textDocument, position }) =>
    joinHovers(await gather<Hover>((feature) => feature.hover?.(textDocument.uri, position))),
  );
  connection.languages.inlayHint.on(({ textDocument, range }) =>
    gather((feature) => feature.inlayHints?.(textDocument.uri, range)),
  );
  connection.onCodeLens(({ textDocument }) => gather((feature) => feature.codeLenses?.(textDocument.uri)));
}

function joinHovers(hovers: readonly Hover[]): Hover | null {
  if (hovers.length < 2) return hovers[0] ?? null;
  const value = hovers.map(({ contents }) => (contents as MarkupContent).value).join('\n\n---\n\n');
  return { contents: { kind: 'markdown', value } };
}
