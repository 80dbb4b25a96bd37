import * as vscode from 'vscode';
import type { FileCoverage } from '../../../server/src/protocol/coverage';
import { toEditorRange } from '../workbench/ranges';
import type { CoverageModel } from './model';

const MESSAGE_MS = 4000;

export function registerNavigation(model: CoverageModel): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.commands.registerCommand('binlens.coverage.nextUncovered', () => goToUncovered(model, 'next')),
    vscode.commands.registerCommand('binlens.coverage.previousUncovered', () => goToUncovered(model, 'previous')),
  );
}

/** Moves the cursor within the active file, wrapping around at its ends. */
async function goToUncovered(model: CoverageModel, direction: 'next' | 'previous'): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return;
  const coverage = await model.fetch(editor.document);
  const stops = coverage ? stopsOf(coverage, editor.document) : [];
  const cursor = editor.selection.active;
  const target =
    direction === 'next'
      ? (stops.find((stop) => stop.isAfter(cursor)) ?? stops.at(0))
      : (stops.findLast((stop) => stop.isBefore(cursor)) ?? stops.at(-1));
  if (!target) {
    vscode.window.setStatusBarMessage(`This file has no ${coverage ? 'uncovered code' : 'coverage'}.`, MESSAGE_MS);
    return;
  }
  editor.selection = new vscode.Selection(target, target);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  if (!model.visible) await model.toggle();
}

/** Returns the start of each run of uncovered code. Regions separated only by white space count as one run. */
function stopsOf(coverage: FileCoverage, document: vscode.TextDocument): vscode.Position[] {
  const regions = coverage.uncovered
    .filter(({ start }) => start.line < document.lineCount)
    .map((region) => document.validateRange(toEditorRange(region)));
  const startsRun = ({ start }: vscode.Range, index: number): boolean =>
    index === 0 || /\S/.test(document.getText(new vscode.Range(regions[index - 1].end, start)));
  return regions.filter(startsRun).map(({ start }) => start);
}
