import * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { version } from '../../../package.json';
import { COVERAGE_FORMATS, globOf } from '../engine/formats/file-names';
import type { TraceOptions } from '../protocol/traces';
import { windowFocusNotification } from '../protocol/window';
import { coverageFeature } from './coverage/feature';
import { handleEditorRequests } from './editors/requests';
import type { Feature } from './feature';
import { hotnessFeature } from './hotness/feature';
import { handleProfileRequests } from './profiles/feature';
import { handleRewriteRequests } from './rewrite/feature';
import { Session } from './session';
import { PICK_BINARY_COMMAND } from './symbols/choosing';
import { symbolsFeature } from './symbols/feature';
import { handleWorkspaceRequests } from './workspace-requests';

/** The editor's watcher is quicker than the server's own polling, where it sees the files at all. */
const WATCHED_FILES = globOf(...COVERAGE_FORMATS, 'sample-profile');

const INITIALIZE_RESULT: lsp.InitializeResult = {
  serverInfo: { name: 'binlens', version },
  capabilities: {
    textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental },
    hoverProvider: true,
    inlayHintProvider: true,
    codeLensProvider: {},
    documentLinkProvider: {},
    definitionProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  },
};

/** For a client that has no way of its own to choose a binary. */
const CHOOSING_CAPABILITIES = { codeActionProvider: true, executeCommandProvider: { commands: [PICK_BINARY_COMMAND] } };

export function serve(connection: lsp.Connection): void {
  const documents = new lsp.TextDocuments(TextDocument);
  connection.onInitialize((params) => {
    const session = new Session(connection, documents, params);
    const options = (params.initializationOptions ?? {}) as TraceOptions;
    handleWorkspaceRequests(session);
    handleEditorRequests(session);
    handleRewriteRequests(session);
    handleProfileRequests(session);
    answerStandardRequests(connection, [
      symbolsFeature(session, options),
      coverageFeature(session),
      hotnessFeature(session),
    ]);
    followClient(session);
    if (options.choosesBinaries) return INITIALIZE_RESULT;
    return { ...INITIALIZE_RESULT, capabilities: { ...INITIALIZE_RESULT.capabilities, ...CHOOSING_CAPABILITIES } };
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
      connection.client.register(lsp.DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
    }
  });
  connection.onDidChangeWatchedFiles(({ changes }) => session.filesChanged(changes.map(({ uri }) => uri)));
  connection.onNotification(windowFocusNotification.method, ({ focused }: { focused: boolean }) =>
    session.setFocused(focused),
  );
  connection.onDidChangeConfiguration(({ settings }) => {
    session.settings.accept(settings);
    session.reopen(false);
  });
  connection.onNotification(lsp.DidChangeWorkspaceFoldersNotification.type, ({ event }) =>
    session.changeFolders(event.added, event.removed),
  );
}

function answerStandardRequests(connection: lsp.Connection, features: readonly Feature[]): void {
  const gather = async <T>(ask: (feature: Feature) => Promise<T[] | T | undefined> | undefined): Promise<T[]> =>
    (await Promise.all(features.map(async (feature) => ask(feature)))).flatMap<T>((answer) => answer ?? []);

  connection.onHover(async ({ textDocument, position }) =>
    joinHovers(await gather<lsp.Hover>((feature) => feature.hover?.(textDocument.uri, position))),
  );
  connection.languages.inlayHint.on(({ textDocument, range }, token) =>
    gather((feature) => feature.inlayHints?.(textDocument.uri, range, token)),
  );
  connection.onCodeLens(({ textDocument }) => gather((feature) => feature.codeLenses?.(textDocument.uri)));
  connection.onDocumentLinks(({ textDocument }, token) =>
    gather((feature) => feature.documentLinks?.(textDocument.uri, token)),
  );
  connection.onDefinition(({ textDocument, position }) =>
    gather((feature) => feature.definitions?.(textDocument.uri, position)),
  );
  connection.onCodeAction(({ textDocument, range }) =>
    gather((feature) => feature.codeActions?.(textDocument.uri, range)),
  );
}

function joinHovers(hovers: readonly lsp.Hover[]): lsp.Hover | null {
  if (hovers.length < 2) return hovers[0] ?? null;
  const value = hovers.map(({ contents }) => (contents as lsp.MarkupContent).value).join('\n\n---\n\n');
  return { contents: { kind: 'markdown', value } };
}
