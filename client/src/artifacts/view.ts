import * as vscode from 'vscode';
import { artifactsRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import type { CoverageOptIn } from '../coverage/opt-in';
import { setContext } from '../workbench/chrome';
import { type Row, ServerTreeView } from '../connection/tree-view';
import { type ArtifactNode, artifactNodes, artifactsAdvice } from './nodes';

/** Lists the binaries and profiles that were found, paired or skipped. */
export class ArtifactsView extends ServerTreeView {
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

  protected async load(token: vscode.CancellationToken): Promise<void> {
    this.optIn.give();
    const artifacts = await this.server.request(artifactsRequest, {}, token);
    if (token.isCancellationRequested) return;
    setContext('artifacts.searched', true);
    this.show(artifactNodes(artifacts), artifactsAdvice(artifacts));
  }

  private show(roots: readonly ArtifactNode[], message?: string): void {
    this.roots = rowsOf(roots, '');
    this.view.message = message;
    this.changed.fire();
  }
}

/** A row's ID is its place in the tree, since one profile may appear under several binaries. */
function rowsOf(nodes: readonly ArtifactNode[], parentId: string): Row[] {
  const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  const byId = new Map(nodes.map((node) => [`${parentId}\n${node.key}`, node]));
  return [...byId].map(([id, { opens, expanded, children = [], ...node }]) => {
    const uri = node.path ? vscode.Uri.file(node.path) : undefined;
    return {
      ...node,
      id,
      children: rowsOf(children, id),
      command: opens ? { title: 'Open', command: 'binlens.openWith', arguments: [uri] } : undefined,
      contextValue: uri && (vscode.workspace.getWorkspaceFolder(uri) ? 'workspaceFile' : 'file'),
      collapsibleState: children.length === 0 ? None : expanded ? Expanded : Collapsed,
    };
  });
}
