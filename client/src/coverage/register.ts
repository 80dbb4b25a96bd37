import * as vscode from 'vscode';
import type { LanguageServer } from '../connection/language-server';
import { startWhenProfilesExist } from './autostart';
import { showChangedCoverage } from './changed-lines';
import { registerDataCommands } from './data-files';
import { exportCoverage } from './export';
import { drawMarks } from './marks';
import { CoverageModel } from './model';
import { registerNavigation } from './navigation';
import type { CoverageOptIn } from './opt-in';
import { showStaleBanner } from './stale-banner';
import { showPercentage } from './status-bar';
import { feedTestCoverageView } from './test-coverage-view';

/** Hovers, inlay hints and the functions' code lenses come from the server, through standard LSP. */
export function registerCoverage(
  server: LanguageServer,
  optIn: CoverageOptIn,
  workspaceState: vscode.Memento,
): vscode.Disposable {
  const model = new CoverageModel(server, optIn, workspaceState);
  return vscode.Disposable.from(
    model,
    drawMarks(model),
    showPercentage(model),
    showStaleBanner(model),
    registerNavigation(model),
    feedTestCoverageView(server, optIn),
    startWhenProfilesExist(server),
    registerDataCommands(server, optIn),
    vscode.commands.registerCommand('binlens.coverage.export', () => exportCoverage(server)),
    vscode.commands.registerCommand('binlens.coverage.changedLines', () => showChangedCoverage(server, optIn)),
    vscode.commands.registerCommand('binlens.coverage.toggle', () => model.toggle()),
  );
}
