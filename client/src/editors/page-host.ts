import * as vscode from 'vscode';
import {
  editorRequest,
  type EditorRequests,
  type RowQuery,
  type EditorTarget,
} from '../../../server/src/protocol/editors';
import type { FromPage, PageRequest, ToPage } from '../../../server/src/protocol/webview';
import type { LanguageServer } from '../connection/language-server';
import { messageOf } from '../rewrite/wording';
import type { BinaryDocument } from './document';
import { applyEffect } from './effects';

/** The extension's side of one webview. It answers each request with a result or an error, and reports changes. */
export class PageHost implements vscode.Disposable {
  private readonly running = new Map<number, vscode.CancellationTokenSource>();
  private readonly subscriptions: vscode.Disposable;
  private isDisposed = false;
  private hasFailed = false;

  constructor(
    private readonly server: LanguageServer,
    private readonly document: BinaryDocument,
    private readonly panel: vscode.WebviewPanel,
    assets: vscode.Uri,
  ) {
    const { webview } = panel;
    this.subscriptions = vscode.Disposable.from(
      webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      document.onDidChange(() => this.post({ kind: 'changed' })),
      server.onDidChangeState((state) => {
        if (state === 'running' && this.hasFailed) this.post({ kind: 'changed' });
        if (state === 'running') this.hasFailed = false;
      }),
    );
    webview.options = { enableScripts: true, localResourceRoots: [assets] };
    webview.html = pageHtml(webview, assets);
  }

  dispose(): void {
    this.isDisposed = true;
    this.subscriptions.dispose();
    for (const source of this.running.values()) source.cancel();
  }

  private async receive(message: FromPage): Promise<void> {
    const { id } = message;
    if (message.kind === 'cancel') return this.running.get(id)?.cancel();
    const source = new vscode.CancellationTokenSource();
    this.running.set(id, source);
    try {
      this.post({ kind: 'result', id, result: await this.answer(message, source.token) });
    } catch (error) {
      this.hasFailed = true;
      this.post({ kind: 'error', id, message: messageOf(error) });
    } finally {
      this.running.delete(id);
    }
  }

  private async answer(request: PageRequest, token: vscode.CancellationToken): Promise<unknown> {
    const { uri } = this.document;
    if (request.name === 'openAsText') {
      await vscode.commands.executeCommand('vscode.openWith', uri, 'default', this.panel.viewColumn);
      return this.isDisposed || this.panel.dispose();
    }
    const target: EditorTarget = {
      ...this.document.target,
      options: { ...this.document.target.options, ...request.options },
    };
    const ask = <Name extends keyof EditorRequests>(
      name: Name,
      params: EditorRequests[Name][0],
    ): Promise<EditorRequests[Name][1]> => this.server.request(editorRequest(name), { ...params, target }, token);

    switch (request.name) {
      case 'act':
        return applyEffect(await ask('act', request.params), uri);
      case 'copy':
        return vscode.env.clipboard.writeText(await ask('text', request.params));
      case 'export': {
        const { query } = request.params;
        const destination = await chooseCsvFile(target, query);
        return destination && ask('csv', { query, destination: destination.fsPath });
      }
      case 'page':
      case 'view':
      case 'rows':
      case 'detail':
      case 'find':
      case 'tree':
        return ask(request.name, request.params);
    }
  }

  private post(message: ToPage): void {
    if (!this.isDisposed) void this.panel.webview.postMessage(message);
  }
}

function chooseCsvFile({ file }: EditorTarget, { view }: RowQuery): Thenable<vscode.Uri | undefined> {
  const defaultUri = vscode.Uri.file(`${file}.${view.name}.csv`);
  return vscode.window.showSaveDialog({ defaultUri, filters: { CSV: ['csv'] }, saveLabel: 'Export' });
}

function pageHtml(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const own = webview.cspSource;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${own}; style-src ${own}; font-src ${own}">
    <link rel="stylesheet" href="${asset('editor.css')}">
  </head>
  <body><binlens-editor></binlens-editor><script src="${asset('editor.js')}"></script></body>
</html>`;
}
