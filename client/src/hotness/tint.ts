import * as vscode from 'vscode';
import { type FileHeat, fileHeatRequest, heatVisibilityNotification } from '../../../server/src/protocol/hotness';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { levelOf, LEVELS } from './levels';

const VISIBLE_KEY = 'hot.visible';
/** VS Code moves the tint with the text by itself, so asking again can wait for a pause in typing. */
const TYPING_PAUSE_MS = 120;

/** Tints the hot lines of every visible editor, and marks them in the overview ruler. */
export class HeatTint implements vscode.Disposable {
  private readonly styles = LEVELS.map(({ background, mark }) =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: background,
      overviewRulerColor: mark,
      overviewRulerLane: vscode.OverviewRulerLane.Full,
      rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    }),
  );
  private readonly refresher: Refresher;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: LanguageServer,
    private readonly workspaceState: vscode.Memento,
  ) {
    const refresher = (this.refresher = new Refresher(server, (token) => this.load(token)));
    this.subscriptions = vscode.Disposable.from(
      ...this.styles,
      refresher,
      server.onDidChangeState((state) => {
        if (!this.visible) server.notify(heatVisibilityNotification, { visible: false });
        if (state === 'failed') for (const editor of fileEditors()) this.draw(editor, null);
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => refresher.schedule()),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const isShown = fileEditors().some((editor) => editor.document === document);
        if (isShown && contentChanges.length > 0) refresher.schedule(TYPING_PAUSE_MS);
      }),
    );
  }

  async toggle(): Promise<void> {
    const saved = this.workspaceState.update(VISIBLE_KEY, !this.visible);
    this.server.notify(heatVisibilityNotification, { visible: this.visible });
    this.refresher.schedule();
    await saved;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private get visible(): boolean {
    return this.workspaceState.get(VISIBLE_KEY, true);
  }

  private async load(token: vscode.CancellationToken): Promise<void> {
    const loadOne = async (editor: vscode.TextEditor): Promise<void> => {
      const uri = editor.document.uri.toString();
      const heat = this.visible ? await this.server.request(fileHeatRequest, { uri }, token) : null;
      if (!token.isCancellationRequested) this.draw(editor, heat);
    };
    await Promise.all(fileEditors().map(loadOne));
  }

  private draw(editor: vscode.TextEditor, heat: FileHeat | null): void {
    this.styles.forEach((style, level) => {
      const lines = heat?.lines.filter(({ coverage }) => levelOf(coverage) === level) ?? [];
      editor.setDecorations(
        style,
        lines.map(({ line }) => new vscode.Range(line, 0, line, 0)),
      );
    });
  }
}

function fileEditors(): vscode.TextEditor[] {
  return vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === 'file');
}
