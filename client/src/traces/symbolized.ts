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
export class SymbolizedTraces implements vscode.Disposable {
  private readonly shown = new Map<string, { log: LogParams; text: string }>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: LanguageServer) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(SYMBOLIZED_SCHEME, {
        onDidChange: this.changed.event,
        provideTextDocumentContent: (uri) => this.shown.get(uri.toString())?.text ?? GONE,
      }),
      // A change of language closes a document too, and opens it again at once.
      vscode.workspace.onDidCloseTextDocument(
        (document) => document.isClosed && this.shown.delete(document.uri.toString()),
      ),
      server.onNotification(symbolsChangedNotification, () => void this.refresh()),
    );
  }

  /** Symbolizes the selection, or else `file`, or else asks where the trace is. */
  async show(file: vscode.Uri | undefined): Promise<void> {
    const input = await chooseInput(file);
    if (!input) return;
    const { text, frames } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Symbolizing' },
      () => this.server.request(symbolizeRequest, input.log),
    );
    if (frames === 0) {
      void vscode.window.showWarningMessage(
        'No stack frame was recognised, and no address fits a binary of this workspace.',
      );
      return;
    }
    const path = `/${input.name}.symbolized`;
    const uri = vscode.Uri.from({ scheme: SYMBOLIZED_SCHEME, path, query: String(Date.now()) });
    this.shown.set(uri.toString(), { log: input.log, text });
    await vscode.window.showTextDocument(uri, { preview: false });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async refresh(): Promise<void> {
    for (const [uri, entry] of this.shown) {
      try {
        entry.text = (await this.server.request(symbolizeRequest, entry.log)).text;
        this.changed.fire(vscode.Uri.parse(uri));
      } catch (error) {
        this.server.log.warn(`A symbolized trace is out of date: ${String(error)}`);
      }
    }
  }
}

async function chooseInput(file: vscode.Uri | undefined): Promise<Input | undefined> {
  const editor = vscode.window.activeTextEditor;
  const isAboutEditor =
    editor !== undefined && (file ?? editor.document.uri).toString() === editor.document.uri.toString();
  if (isAboutEditor && !editor.selection.isEmpty) return fromDocument(editor.document, editor.selection);
  if (file) return isAboutEditor ? fromDocument(editor.document) : fromFile(file);

  const items = [
    {
      label: '$(clippy) Clipboard',
      read: async () => ({ name: 'clipboard', log: { text: await vscode.env.clipboard.readText() } }),
    },
    ...(editor
      ? [
          {
            label: '$(file) This document',
            description: withoutIcons(nameOf(editor.document.uri)),
            read: () => fromDocument(editor.document),
          },
        ]
      : []),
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
