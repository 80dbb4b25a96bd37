import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as lsp from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { InputError } from '../engine/bytes';
import { disk } from '../host/disk';
import { JobFailure } from '../host/worker';
import { LOG_CONFIG_VARIABLE, LogManager } from '../log/manager';
import type { Request } from '../protocol/message';
import { Scope, type WorkspaceFolder } from '../workspace/files/scope';
import { BuiltTexts } from '../workspace/sources/built-texts';
import { Workspace } from '../workspace/workspace';
import { RequestFailure } from './request-failure';
import { SettingsSource } from './settings';

/** What every feature's handlers share: the client, its documents, and the workspace. */
export class Session {
  readonly logs: LogManager;
  readonly capabilities: lsp.ClientCapabilities;
  readonly settings: SettingsSource;
  private folders: { uri: string; name: string }[];
  private current: Promise<Workspace> | undefined;
  private readonly builtTexts = new BuiltTexts();
  private isFocused = true;
  private readonly changeListeners: (() => void)[] = [];
  private readonly symbolListeners: (() => void)[] = [];

  constructor(
    readonly connection: lsp.Connection,
    readonly documents: lsp.TextDocuments<TextDocument>,
    params: lsp.InitializeParams,
  ) {
    this.logs = new LogManager((message) => connection.console.info(message));
    this.capabilities = params.capabilities ?? {};
    this.settings = new SettingsSource(connection, { ...params, capabilities: this.capabilities });
    const root = params.rootUri ?? (params.rootPath ? pathToFileURL(params.rootPath).href : undefined);
    this.folders = params.workspaceFolders ?? (root ? [{ uri: root, name: basename(root) }] : []);
  }

  /** The workspace, once it has taken in every change known so far. */
  async workspace(): Promise<Workspace> {
    const workspace = await (this.current ??= this.open(undefined, false));
    workspace.watcher.noteActivity();
    await workspace.files.ready();
    return workspace;
  }

  /** Answers a custom request. Bad input becomes an error reply that names the file and the cause. */
  handle<Params, Result>(
    { method }: Request<Params, Result>,
    handler: (params: Params, token: lsp.CancellationToken) => Result | Promise<Result>,
  ): void {
    this.connection.onRequest(method, async (params: Params, token: lsp.CancellationToken): Promise<unknown> => {
      try {
        return await handler(params, token);
      } catch (error) {
        if (error instanceof InputError || error instanceof JobFailure) throw new RequestFailure(error.message);
        throw error;
      }
    });
  }

  /** Artifacts, problems or counts have changed. */
  onWorkspaceChanged(listener: () => void): void {
    this.changeListeners.push(listener);
  }

  /** Binaries, source files or the settings that find them have changed. */
  onSymbolsChanged(listener: () => void): void {
    this.symbolListeners.push(listener);
  }

  /** Asks the client to fetch its inlay hints and code lenses again. */
  refreshAnnotations(): void {
    const { inlayHint, codeLens } = this.capabilities.workspace ?? {};
    if (inlayHint?.refreshSupport) this.connection.languages.inlayHint.refresh().catch(() => {});
    if (codeLens?.refreshSupport) this.connection.sendRequest(lsp.CodeLensRefreshRequest.type).catch(() => {});
  }

  filesChanged(uris: readonly string[]): void {
    const paths = uris.flatMap((uri) => pathOf(uri) ?? []);
    void this.current?.then((workspace) => workspace.notice(paths));
  }

  changeFolders(added: readonly { uri: string; name: string }[], removed: readonly { uri: string }[]): void {
    this.folders = [...this.folders.filter(({ uri }) => !removed.some((gone) => gone.uri === uri)), ...added];
    this.reopen(false);
  }

  /** Takes in the present folders and settings. With `forgetsFiles`, every file is also read again. */
  reopen(forgetsFiles: boolean): void {
    this.current = this.open(this.current, forgetsFiles);
  }

  setFocused(isFocused: boolean): void {
    this.isFocused = isFocused;
    void this.current?.then(({ watcher }) => watcher.setFocused(isFocused));
  }

  private async open(previous: Promise<Workspace> | undefined, forgetsFiles: boolean): Promise<Workspace> {
    const folders: WorkspaceFolder[] = [];
    for (const { uri, name } of this.folders) {
      const path = pathOf(uri);
      if (path !== undefined) folders.push({ name, path, settings: await this.settings.of(uri) });
    }
    const old = await previous;
    await old?.files.ready();
    if (old && !forgetsFiles && JSON.stringify(old.scope.folders) === JSON.stringify(folders)) return old;

    const scope = new Scope(folders);
    const logged = folders.find(({ settings }) => settings.log.configFile !== '');
    this.logs.follow(
      logged ? scope.resolve(logged, logged.settings.log.configFile) : process.env[LOG_CONFIG_VARIABLE],
      disk,
    );
    if (old && !forgetsFiles) return (old.files.configure(scope), old);

    old?.dispose();
    const symbolsChanged = (): void => this.symbolListeners.forEach((listener) => listener());
    if (old) setImmediate(symbolsChanged);
    const workspace = new Workspace(scope, this.builtTexts, this.logs, {
      symbolsChanged,
      changed: () => this.changeListeners.forEach((listener) => listener()),
      working: (title) => this.showProgress(title),
    });
    if (!this.isFocused) workspace.watcher.setFocused(false);
    return workspace;
  }

  /** Returns what ends it. The work does not wait for the client to agree. */
  showProgress(title: string): () => void {
    const progress = this.connection.window.createWorkDoneProgress().then(
      (reporter) => (reporter.begin(title), reporter),
      () => undefined,
    );
    return () => void progress.then((reporter) => reporter?.done());
  }
}

/** Undefined for what is not a file, such as an untitled document. */
export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri).replace(/(?<=[^:\\/])[\\/]+$/, '');
  } catch {
    return undefined;
  }
}
