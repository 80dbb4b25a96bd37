import * as vscode from 'vscode';
import { type Problem, statusRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { createStatusItem } from '../workbench/chrome';
import { reasonOf } from './nodes';

const MAX_TOOLTIP_REASONS = 5;

/** Shows "1 skipped" in the status bar, whatever file is active, while the coverage leaves out some file. */
export function showSkippedCount(server: LanguageServer, onCount: (count: number) => void): vscode.Disposable {
  const item = createStatusItem('skipped', 'Skipped Files');
  item.command = 'binlens.artifacts.focus';
  const refresher = new Refresher(server, async (token) => {
    const { problems } = await server.request(statusRequest, {}, token);
    if (token.isCancellationRequested) return;
    const skipped = problems.filter(({ kind }) => kind === 'skipped');
    onCount(skipped.length);
    if (skipped.length === 0) return item.hide();
    item.text = `$(warning) ${skipped.length} skipped`;
    item.accessibilityInformation = { label: `${skipped.length} skipped by binlens`, role: 'button' };
    item.tooltip = reasons(skipped);
    item.show();
  });
  return vscode.Disposable.from(item, refresher);
}

function reasons(skipped: readonly Problem[]): vscode.MarkdownString {
  const text = new vscode.MarkdownString('**Left out of the coverage**\n\n');
  for (const problem of skipped.slice(0, MAX_TOOLTIP_REASONS)) {
    text.appendText(`${vscode.workspace.asRelativePath(problem.path)}: ${reasonOf(problem)}`).appendMarkdown('\n\n');
  }
  const more = skipped.length - MAX_TOOLTIP_REASONS;
  return text.appendMarkdown(more > 0 ? `Click to see ${more} more.` : 'Click to open the Artifacts view.');
}
