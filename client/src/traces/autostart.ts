import * as vscode from 'vscode';
import { MANGLED_NAME, proseStart } from '../../../server/src/protocol/traces';
import { DOCUMENT_SCHEMES } from '../connection/documents';
import type { LanguageServer } from '../connection/language-server';

/** Only hints that the server is worth starting: it is the server that knows the formats. */
export const LIKELY_FRAME =
  /#\d+:? +(?:pc |0x|<null>)|[\w(] ?\+ ?0x[\da-f]|\[0x[\da-f]{4}|\d: +0x[\da-f]+ - |0x[\da-f]{8,16} .* \+ \d|Backtrace: ?0x|"imageOffset"|\b(?:pc|lr|mepc)\b\W{1,16}(?:0x[\da-f]{4}|[\da-f]{8})|\b0x[\da-f]{8,16}\s*$|panicked at |: runtime error: /im;
const LIKELY_ADDRESS = /\b(?:0x[\da-f]{4,16}|[\da-f]{16}|(?=[a-f]*\d)[\da-f]{8})\b/i;
const LONGEST_CHECKED = 4096;
const MAX_LINES = 500;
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

  // The editor has asked every provider that it has by the time that the server adds its own.
  const firstHover = vscode.languages.registerHoverProvider(
    DOCUMENT_SCHEMES.map((scheme) => ({ scheme })),
    {
      provideHover(document, position, token) {
        const isDown = server.state === 'idle' || server.state === 'starting';
        return isDown && isWorthAsking(document, position) ? server.hover(document, position, token) : undefined;
      },
    },
  );
  return vscode.Disposable.from(triggers, firstHover);
}

function showsTrace({ document, visibleRanges }: vscode.TextEditor): boolean {
  if (!DOCUMENT_SCHEMES.includes(document.uri.scheme) || visibleRanges.length === 0) return false;
  const first = visibleRanges[0].start.line;
  const last = Math.min(visibleRanges.at(-1)!.end.line, first + MAX_LINES, document.lineCount - 1);
  for (let line = first; line <= last; line++) {
    const text = document.lineAt(line).text.slice(0, LONGEST_CHECKED);
    if (LIKELY_FRAME.test(text.slice(proseStart(text, document.languageId, document.uri.toString())))) return true;
  }
  return false;
}

function isWorthAsking(document: vscode.TextDocument, position: vscode.Position): boolean {
  const { text } = document.lineAt(position);
  if (document.getWordRangeAtPosition(position, MANGLED_NAME)) return true;
  if (position.character < proseStart(text, document.languageId, document.uri.toString())) return false;
  return (
    document.getWordRangeAtPosition(position, LIKELY_ADDRESS) !== undefined ||
    LIKELY_FRAME.test(text.slice(0, LONGEST_CHECKED))
  );
}
