import * as vscode from 'vscode';
import { withoutIcons } from '../workbench/wording';
import type { CoverageModel } from './model';

export const DEFAULT_STALE_REASON = 'This file has changed since the build. Rebuild and rerun to update its coverage.';

/**
 * Says above the first line why a file's marks are grey. Edits that the marks can follow get no banner: it would
 * push the text down at the first keystroke.
 */
export function showStaleBanner(model: CoverageModel): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const reasonFor = (document: vscode.TextDocument): string | undefined => {
    const coverage = model.visible && model.of(document);
    return coverage && !coverage.aligned ? (coverage.staleReason ?? DEFAULT_STALE_REASON) : undefined;
  };
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    provideCodeLenses(document) {
      const reason = reasonFor(document);
      if (!reason) return [];
      const title = `$(warning)\u00a0Stale coverage: ${withoutIcons(reason)}`;
      return [new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), { title, command: '' })];
    },
  };

  // Each event makes VS Code ask every provider again, so fire only when a banner differs.
  const announced = new WeakMap<vscode.TextDocument, string | undefined>();
  function announce(): void {
    for (const { document } of vscode.window.visibleTextEditors) {
      if (announced.get(document) === reasonFor(document)) continue;
      announced.set(document, reasonFor(document));
      changed.fire();
    }
  }

  return vscode.Disposable.from(
    changed,
    vscode.languages.registerCodeLensProvider({ scheme: 'file' }, provider),
    model.onDidChange(announce),
  );
}
