import * as vscode from 'vscode';
import { DOCUMENT_SCHEMES } from '../connection/documents';
import type { LanguageServer } from '../connection/language-server';
import { type DocumentLine, isWorthHovering, looksLikeFrame } from './heuristics';

const MAX_SCANNED_LINES = 500;
const PAUSE_MS = 200;

/** Starts the server when a trace is on screen, or when the pointer rests on an address or a mangled name. */
export function startWhenTracesShow(server: LanguageServer): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const lookSoon = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      if (vscode.window.visibleTextEditors.some(showsTrace)) server.start();
    }, PAUSE_MS);
  };

  const triggers: vscode.Disposable = vscode.Disposable.from(
    vscode.window.onDidChangeVisibleTextEditors(lookSoon),
    vscode.window.onDidChangeTextEditorVisibleRanges(lookSoon),
    vscode.workspace.onDidChangeTextDocument(lookSoon),
    server.onDidChangeState(() => void triggers.dispose()),
    { dispose: () => clearTimeout(timer) },
  );
  lookSoon();

  // The server registers its hover provider too late for the hover that starts it, so this provider forwards that one.
  const firstHover = vscode.languages.registerHoverProvider(
    DOCUMENT_SCHEMES.map((scheme) => ({ scheme })),
    {
      provideHover(document, position, token) {
        const isDown = server.state === 'idle' || server.state === 'starting';
        if (!isDown || !isWorthHovering(lineOf(document, position.line), position.character)) return undefined;
        return server.hover(document, position, token);
      },
    },
  );
  return vscode.Disposable.from(triggers, firstHover);
}

function showsTrace({ document, visibleRanges }: vscode.TextEditor): boolean {
  if (!DOCUMENT_SCHEMES.includes(document.uri.scheme) || visibleRanges.length === 0) return false;
  const first = visibleRanges[0].start.line;
  const last = Math.min(visibleRanges.at(-1)!.end.line, first + MAX_SCANNED_LINES, document.lineCount - 1);
  for (let line = first; line <= last; line++) if (looksLikeFrame(lineOf(document, line))) return true;
  return false;
}

function lineOf(document: vscode.TextDocument, line: number): DocumentLine {
  return { text: document.lineAt(line).text, languageId: document.languageId, uri: document.uri.toString() };
}
