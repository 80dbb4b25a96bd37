import * as vscode from 'vscode';
import type { FileCoverage, Tally } from '../../../server/src/protocol/coverage';
import { createStatusItem, WARNING_BACKGROUND } from '../workbench/chrome';
import { canHaveCoverage } from '../workbench/languages';
import { counted, percentage } from '../workbench/wording';
import type { CoverageModel } from './model';
import { DEFAULT_STALE_REASON } from './stale-banner';

interface Summary {
  readonly icon: string;
  readonly label: string;
  readonly tooltip: string | vscode.MarkdownString;
  readonly command: string;
  readonly warning?: boolean;
}

/** Shows the active file's line coverage in the status bar, or why it has none. */
export function showPercentage(model: CoverageModel): vscode.Disposable {
  const item = createStatusItem('coverage', 'Coverage');
  function update(): void {
    const document = vscode.window.activeTextEditor?.document;
    const summary = document && summarize(model, document);
    if (!summary) return item.hide();
    item.text = `$(${summary.icon}) ${summary.label}`;
    item.accessibilityInformation = { label: summary.label, role: 'button' };
    item.tooltip = summary.tooltip;
    item.command = summary.command;
    item.backgroundColor = summary.warning ? WARNING_BACKGROUND : undefined;
    item.show();
  }
  return vscode.Disposable.from(item, model.onDidChange(update));
}

function summarize(model: CoverageModel, document: vscode.TextDocument): Summary | undefined {
  const coverage = model.of(document);
  if (coverage === undefined || (coverage === null && !canHaveCoverage(document))) return undefined;
  if (coverage === null) {
    const cause = model.available
      ? 'No program that has been run holds instrumented code of this file.'
      : 'No instrumented binary is paired with a profile.';
    const tooltip = `${cause} Click to see what was found.`;
    return { icon: 'circle-slash', label: 'No coverage', tooltip, command: 'binlens.artifacts.focus' };
  }
  const command = 'binlens.coverage.toggle';
  if (!model.visible) return { icon: 'eye-closed', label: 'Coverage hidden', tooltip: 'Click to show it.', command };
  const { lines } = coverage.totals;
  const figure = lines.total === 0 ? 'No lines to cover' : `${percentage(lines)} covered`;
  return {
    icon: coverage.stale ? 'history' : 'coverage',
    label: coverage.stale ? `${figure} (stale)` : figure,
    tooltip: details(coverage),
    command,
    warning: !coverage.aligned,
  };
}

function details({ origin, totals, lines, stale, staleReason }: FileCoverage): vscode.MarkdownString {
  const row = (noun: string, tally: Tally): string[] =>
    tally.total === 0 ? [] : [`**${percentage(tally)}** of ${noun} (${tally.covered} of ${tally.total})`];
  const rows = [
    ...row('lines', totals.lines),
    ...row('branches', totals.branches),
    ...row('functions', totals.functions),
  ];
  const text = new vscode.MarkdownString(`${rows.join('  \n')}\n\n`);
  const partial = lines.filter(({ state }) => state === 'partial').length;
  if (partial > 0) text.appendMarkdown(`${counted(partial, 'covered line')} ran only in part.\n\n`);
  text.appendText(`From ${origin}.`).appendMarkdown('\n\n');
  if (stale) text.appendText(staleReason ?? DEFAULT_STALE_REASON).appendMarkdown('\n\n');
  return text.appendMarkdown('Click to hide coverage.');
}
