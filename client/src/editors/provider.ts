import * as vscode from 'vscode';
import { editorClosedNotification } from '../../../server/src/protocol/editors';
import type { LanguageServer } from '../connection/language-server';
import { BinaryDocument } from './document';
import { PageHost } from './page-host';

/** Shows whatever page the server describes for a file. Every read-only editor is this provider under another name. */
export class BinaryEditorProvider implements vscode.CustomReadonlyEditorProvider<BinaryDocument> {
  constructor(
    protected readonly server: LanguageServer,
    private readonly extensionUri: vscode.Uri,
  ) {}

  register(viewType: string): vscode.Disposable {
    return vscode.window.registerCustomEditorProvider(viewType, this, {
      supportsMultipleEditorsPerDocument: true,
      webviewOptions: { retainContextWhenHidden: true },
    });
  }

  openCustomDocument(uri: vscode.Uri, _: vscode.CustomDocumentOpenContext): BinaryDocument | Promise<BinaryDocument> {
    return new BinaryDocument(uri, this.release);
  }

  resolveCustomEditor(document: BinaryDocument, panel: vscode.WebviewPanel): void {
    // The server starts while the page loads.
    this.server.start();
    const host = new PageHost(this.server, document, panel, vscode.Uri.joinPath(this.extensionUri, 'dist', 'webview'));
    panel.onDidDispose(() => host.dispose());
  }

  protected readonly release = (file: string): void => this.server.notify(editorClosedNotification, { file });
}
