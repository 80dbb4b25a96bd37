import * as vscode from 'vscode';
import { type FileHeat, fileHeatRequest, heatVisibilityNotification } from '../../../server/src/protocol/hotness';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { levelOf, LEVELS } from './levels';

const VISIBLE_KEY = 'hot.visible';
/** VS Code moves the tint with the text by itself, so asking again can wait for a pause in typing. */
const TYPING_PAUSE_MS = 120;

/** Tints the hot lines of every visible editor, and marks them in the overview ruler. */
export function tintHotLines(server: LanguageServer, workspaceState: vscode.Memento): vscode.Disposable {
  const styles = LEVELS.map(({ background, mark }) =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: background,
      overviewRulerColor: mark,
      overviewRulerLane: vscode.OverviewRulerLane.Full,
      rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    }),
  );
  const isVisible = (): boolean => workspaceState.get(VISIBLE_KEY, true);

  function draw(editor: vscode.TextEditor, heat: FileHeat | null): void {
    styles.forEach((style, level) => {
      const lines = heat?.lines.filter(({ coverage }) => levelOf(coverage) === level) ?? [];
      editor.setDecorations(
        style,
        lines.map(({ line }) => new vscode.Range(line, 0, line, 0)),
      );
    });
  }

  async function load(editor: vscode.TextEditor, token: vscode.CancellationToken): Promise<void> {
    const uri = editor.document.uri.toString();
    const heat = isVisible() ? await server.request(fileHeatRequest, { uri }, token) : null;
    if (!token.isCancellationRequested) draw(editor, heat);
  }

  const refresher = new Refresher(server, (token) => Promise.all(fileEditors().map((editor) => load(editor, token))));
  return vscode.Disposable.from(
    ...styles,
    refresher,
    server.onDidChangeState((state) => {
      if (!isVisible()) server.notify(heatVisibilityNotification, { visible: false });
      if (state === 'failed') for (const editor of fileEditors()) draw(editor, null);
    }),
    vscode.window.onDidChangeVisibleTextEditors(() => refresher.schedule()),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const isShown = fileEditors().some((editor) => editor.document === document);
      if (isShown && contentChanges.length > 0) refresher.schedule(TYPING_PAUSE_MS);
    }),
    vscode.commands.registerCommand('binlens.hot.toggle', async () => {
      const saved = workspaceState.update(VISIBLE_KEY, !isVisible());
      server.notify(heatVisibilityNotification, { visible: isVisible() });
      refresher.schedule();
      await saved;
    }),
  );
}

function fileEditors(): vscode.TextEditor[] {
  return vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === 'file');
}
