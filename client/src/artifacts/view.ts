import * as vscode from 'vscode';
import { artifactsRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import type { CoverageOptIn } from '../coverage/opt-in';
import { setContext } from '../workbench/chrome';
import { ServerTreeView } from '../workbench/tree-view';
import { type ArtifactNode, artifactNodes, artifactsAdvice } from './nodes';

/** A node with an ID for its place in the tree, since one profile may appear under several binaries. */
type Row = ArtifactNode & { readonly id: string };

/** Lists the binaries and profiles that were found, paired or skipped. */
export class ArtifactsView extends ServerTreeView<Row> {
  private roots: readonly ArtifactNode[] = [];

  constructor(
    server: LanguageServer,
    private readonly optIn: CoverageOptIn,
  ) {
    super(server, 'binlens.artifacts');
    this.subscriptions.push(server.onDidChangeState((state) => state === 'failed' && this.show([])));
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

  protected async load(token: vscode.CancellationToken): Promise<void> {
    this.optIn.give();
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
