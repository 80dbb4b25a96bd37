import * as vscode from 'vscode';
import type { LanguageServer } from './language-server';
import { Refresher } from './refresher';

export interface Row extends vscode.TreeItem {
  readonly children?: Row[];
}

/** A view in the side bar. It asks the server only while it is on screen, and opening it starts the server. */
export abstract class ServerTreeView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  protected roots: Row[] = [];
  protected readonly changed = new vscode.EventEmitter<void>();
  protected readonly view: vscode.TreeView<Row>;
  protected readonly subscriptions: vscode.Disposable[];
  private readonly refresher: Refresher;

  readonly onDidChangeTreeData = this.changed.event;

  constructor(
    protected readonly server: LanguageServer,
    id: string,
  ) {
    this.view = vscode.window.createTreeView(id, { treeDataProvider: this });
    this.refresher = new Refresher(server, async (token) => (this.view.visible ? this.load(token) : undefined));
    this.subscriptions = [
      this.changed,
      this.view,
      this.refresher,
      this.view.onDidChangeVisibility(() => this.refresh()),
    ];
    this.refresh();
  }

  getChildren(parent?: Row): Row[] {
    return parent ? (parent.children ?? []) : this.roots;
  }

  getTreeItem(row: Row): vscode.TreeItem {
    return row;
  }

  protected abstract load(token: vscode.CancellationToken): Promise<void>;

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  protected refresh(delayMs?: number): void {
    if (!this.view.visible) return;
    this.server.start();
    this.refresher.schedule(delayMs);
  }
}
