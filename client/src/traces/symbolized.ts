import * as vscode from 'vscode';
import {
  type LogParams,
  SYMBOLIZED_SCHEME,
  symbolizeRequest,
  symbolsChangedNotification,
} from '../../../server/src/protocol/traces';
import type { LanguageServer } from '../connection/language-server';
import { withoutIcons } from '../workbench/wording';

interface Input {
  readonly name: string;
  readonly log: LogParams;
}

const GONE = 'This trace was symbolized before the window was reloaded. Run "Symbolize Stack Trace" again.';

/** Shows symbolized logs as read-only documents, and updates them when binaries or the user's choices change. */
export function registerSymbolizedTraces(server: LanguageServer): vscode.Disposable {
  const shown = new Map<string, { log: LogParams; text: string }>();
  const changed = new vscode.EventEmitter<vscode.Uri>();

  /** Symbolizes the selection, or else `file`, or else asks where the trace is. */
  async function show(file?: unknown): Promise<void> {
    const input = await chooseInput(file instanceof vscode.Uri ? file : undefined);
    if (!input) return;
    const { text, frames } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Symbolizing' },
      () => server.request(symbolizeRequest, input.log),
    );
    if (frames === 0) {
      void vscode.window.showWarningMessage(
        'No stack frame was recognised, and no address fits a binary of this workspace.',
      );
      return;
    }
    const path = `/${input.name}.symbolized`;
    const uri = vscode.Uri.from({ scheme: SYMBOLIZED_SCHEME, path, query: String(Date.now()) });
    shown.set(uri.toString(), { log: input.log, text });
    await vscode.window.showTextDocument(uri, { preview: false });
  }

  async function refresh(): Promise<void> {
    for (const [uri, entry] of shown) {
      try {
        entry.text = (await server.request(symbolizeRequest, entry.log)).text;
        changed.fire(vscode.Uri.parse(uri));
      } catch (error) {
        server.log.warn(`A symbolized trace is out of date: ${String(error)}`);
      }
    }
  }

  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(SYMBOLIZED_SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: (uri) => shown.get(uri.toString())?.text ?? GONE,
    }),
    // A change of language closes a document too, and opens it again at once.
    vscode.workspace.onDidCloseTextDocument((document) => document.isClosed && shown.delete(document.uri.toString())),
    server.onNotification(symbolsChangedNotification, () => void refresh()),
    vscode.commands.registerCommand('binlens.symbolize', show),
  );
}

async function chooseInput(file: vscode.Uri | undefined): Promise<Input | undefined> {
  const editor = vscode.window.activeTextEditor;
  const isAboutEditor =
    editor !== undefined && (file ?? editor.document.uri).toString() === editor.document.uri.toString();
  if (isAboutEditor && !editor.selection.isEmpty) return fromDocument(editor.document, editor.selection);
  if (file) return isAboutEditor ? fromDocument(editor.document) : fromFile(file);

  const thisDocument = editor && {
    label: '$(file) This document',
    description: withoutIcons(nameOf(editor.document.uri)),
    read: () => fromDocument(editor.document),
  };
  const items = [
    {
      label: '$(clippy) Clipboard',
      read: async () => ({ name: 'clipboard', log: { text: await vscode.env.clipboard.readText() } }),
    },
    ...(thisDocument ? [thisDocument] : []),
    { label: '$(folder-opened) Another file…', read: askForFile },
  ];
  return (
    await vscode.window.showQuickPick(items, { title: 'Symbolize Stack Trace', placeHolder: 'Where is the trace?' })
  )?.read();
}

async function askForFile(): Promise<Input | undefined> {
  const files = await vscode.window.showOpenDialog({ title: 'Symbolize Stack Trace', openLabel: 'Symbolize' });
  return files && fromFile(files[0]);
}

function fromDocument(document: vscode.TextDocument, range?: vscode.Range): Input {
  return { name: nameOf(document.uri), log: { uri: document.uri.toString(), text: document.getText(range) } };
}

function fromFile(file: vscode.Uri): Input {
  return { name: nameOf(file), log: { uri: file.toString() } };
}

function nameOf(uri: vscode.Uri): string {
  return uri.path.slice(uri.path.lastIndexOf('/') + 1);
}
