import * as vscode from 'vscode';
import { artifactsRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import type { CoverageOptIn } from '../coverage/opt-in';
import { setContext } from '../workbench/chrome';
import { type ArtifactNode, artifactNodes, artifactsAdvice } from './nodes';

const VIEW_ID = 'binlens.artifacts';

/** A node with an ID for its place in the tree, since one profile may appear under several binaries. */
type Row = ArtifactNode & { readonly id: string };

/** Lists the binaries and profiles that were found, paired or skipped. */
export class ArtifactsView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly view: vscode.TreeView<Row>;
  private readonly subscriptions: vscode.Disposable;
  private roots: readonly ArtifactNode[] = [];

  readonly onDidChangeTreeData = this.changed.event;

  constructor(
    private readonly server: LanguageServer,
    optIn: CoverageOptIn,
  ) {
    this.view = vscode.window.createTreeView(VIEW_ID, { treeDataProvider: this });
    const refresher = new Refresher(server, (token) => this.load(token));
    const refreshIfShown = (): void => {
      if (!this.view.visible) return;
      optIn.give();
      server.start();
      refresher.schedule();
    };
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      this.view,
      refresher,
      this.view.onDidChangeVisibility(refreshIfShown),
      server.onDidChangeState((state) => state === 'failed' && this.show([])),
    );
    refreshIfShown();
  }

  setSkippedCount(count: number): void {
    this.view.badge = count > 0 ? { value: count, tooltip: `${count} skipped` } : undefined;
  }

  getChildren(parent?: Row): Row[] {
    const nodes = new Map((parent ? (parent.children ?? []) : this.roots).map((node) => [node.key, node]));
    return [...nodes.values()].map((node) => ({ ...node, id: `${parent?.id ?? ''}\n${node.key}` }));
  }

  getTreeItem({ id, label, description, tooltip, icon, path, opens, children, expanded }: Row): vscode.TreeItem {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const inWorkspace = path && vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path));
    return {
      id,
      label,
      description,
      tooltip,
      iconPath: icon,
      command: opens ? { title: 'Open', command: 'binlens.openWith', arguments: [vscode.Uri.file(path!)] } : undefined,
      contextValue: path && (inWorkspace ? 'workspaceFile' : 'file'),
      collapsibleState: !children?.length ? None : expanded ? Expanded : Collapsed,
    };
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async load(token: vscode.CancellationToken): Promise<void> {
    if (!this.view.visible) return;
    const artifacts = await this.server.request(artifactsRequest, {}, token);
    if (token.isCancellationRequested) return;
    setContext('artifacts.searched', true);
    this.show(artifactNodes(artifacts), artifactsAdvice(artifacts));
  }

  private show(roots: readonly ArtifactNode[], message?: string): void {
    this.roots = roots;
    this.view.message = message;
    this.changed.fire();
  }
}
