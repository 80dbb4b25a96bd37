import * as vscode from 'vscode';
import {
  coverageVisibilityNotification,
  type FileCoverage,
  fileCoverageRequest,
} from '../../../server/src/protocol/coverage';
import { statusRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { setContext } from '../workbench/chrome';
import type { CoverageOptIn } from './opt-in';

const VISIBLE_KEY = 'coverage.visible';
/** VS Code moves the marks with the text by itself, so asking again can wait for a pause in typing. */
const TYPING_PAUSE_MS = 120;

/** The coverage of the documents on screen, and whether the user wants to see it. */
export class CoverageModel implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly files = new WeakMap<vscode.TextDocument, { version: number; coverage: FileCoverage | null }>();
  private readonly subscriptions: vscode.Disposable;
  private anyPaired = false;

  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: LanguageServer,
    private readonly optIn: CoverageOptIn,
    private readonly workspaceState: vscode.Memento,
  ) {
    const files = new Refresher(server, (token) => this.loadVisibleDocuments(token));
    const status = new Refresher(server, async (token) => {
      const { binaries, profiles } = await server.request(statusRequest, {}, token);
      if (token.isCancellationRequested) return;
      this.anyPaired = binaries > 0 && profiles > 0;
      this.announce();
    });
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      files,
      status,
      server.onDidChangeState(() => {
        server.notify(coverageVisibilityNotification, { visible: this.visible });
        this.announce();
      }),
      optIn.onDidChange(() => {
        // This notification makes the server have the editor ask for inlay hints and code lenses again.
        server.notify(coverageVisibilityNotification, { visible: this.visible });
        files.schedule();
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => files.schedule()),
      vscode.window.onDidChangeActiveTextEditor(() => this.announce()),
      vscode.workspace.onDidSaveTextDocument(() => files.schedule()),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && documentsOnScreen().has(document)) files.schedule(TYPING_PAUSE_MS);
      }),
    );
  }

  get visible(): boolean {
    return this.workspaceState.get(VISIBLE_KEY, true);
  }

  /** Whether the workspace has any coverage at all. */
  get available(): boolean {
    return this.anyPaired && this.server.state !== 'failed';
  }

  /** Returns the server's latest answer: null if the file has no coverage, and undefined if that is not known yet. */
  of(document: vscode.TextDocument): FileCoverage | null | undefined {
    return this.server.state === 'failed' ? undefined : this.files.get(document)?.coverage;
  }

  /** Returns false between an edit and the server's answer for the edited text. */
  isCurrent(document: vscode.TextDocument): boolean {
    return this.files.get(document)?.version === document.version;
  }

  /** Asks the server now, for a command that must not act on an old answer. */
  fetch(document: vscode.TextDocument, token?: vscode.CancellationToken): Promise<FileCoverage | null> {
    return this.server.request(fileCoverageRequest, { uri: document.uri.toString() }, token);
  }

  /** In a file whose coverage waits for the opt-in, the user can only mean to show it. */
  async toggle(): Promise<void> {
    const uri = vscode.window.activeTextEditor?.document.uri;
    if (uri && this.optIn.hides(uri)) {
      this.optIn.give();
      this.server.start();
      if (this.visible) return;
    }
    const saved = this.workspaceState.update(VISIBLE_KEY, !this.visible);
    this.server.notify(coverageVisibilityNotification, { visible: this.visible });
    this.announce();
    await saved;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async loadVisibleDocuments(token: vscode.CancellationToken): Promise<void> {
    const load = async (document: vscode.TextDocument): Promise<void> => {
      const { version } = document;
      const coverage = this.optIn.hides(document.uri) ? null : await this.fetch(document, token);
      if (token.isCancellationRequested) return;
      this.files.set(document, { version, coverage });
      this.announce();
    };
    await Promise.all([...documentsOnScreen()].map(load));
  }

  private announce(): void {
    const document = vscode.window.activeTextEditor?.document;
    const coverage = document && this.of(document);
    setContext('coverage.available', this.available);
    setContext('coverage.inFile', Boolean(coverage));
    this.changed.fire();
  }
}

function documentsOnScreen(): Set<vscode.TextDocument> {
  const documents = vscode.window.visibleTextEditors.map((editor) => editor.document);
  return new Set(documents.filter(({ uri }) => uri.scheme === 'file'));
}
