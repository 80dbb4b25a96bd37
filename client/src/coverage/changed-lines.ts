import * as vscode from 'vscode';
import { type ChangedCoverage, changedCoverageRequest } from '../../../server/src/protocol/coverage';
import type { LanguageServer } from '../connection/language-server';
import { counted, percentage, withoutIcons } from '../workbench/wording';
import type { CoverageOptIn } from './opt-in';

interface LineItem extends vscode.QuickPickItem {
  readonly target?: { readonly uri: vscode.Uri; readonly line: number };
}

let lastRevision = 'HEAD';

/** Asks for a commit, and lists the lines changed since then that never ran. */
export async function showChangedCoverage(server: LanguageServer, optIn: CoverageOptIn): Promise<void> {
  optIn.give();
  if (!vscode.workspace.isTrusted) {
    return void vscode.window.showWarningMessage('This runs git in the workspace, so the workspace must be trusted.');
  }
  const title = 'Coverage of Changed Lines';
  const prompt = 'Changed since which commit, branch or tag? For a branch, that is since you left it.';
  const revision = (await vscode.window.showInputBox({ title, prompt, value: lastRevision }))?.trim();
  if (!revision) return;
  lastRevision = revision;

  const { files } = await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title }, () =>
    server.request(changedCoverageRequest, { revision }),
  );
  const lines = files.reduce(
    (sum, file) => ({ covered: sum.covered + file.lines.covered, total: sum.total + file.lines.total }),
    { covered: 0, total: 0 },
  );
  const summary =
    lines.total === 0
      ? 'no changed line has coverage'
      : `${percentage(lines)} covered, ${lines.covered} of ${counted(lines.total, 'line')}`;
  const items = files.flatMap(itemsOf);
  const picked = await vscode.window.showQuickPick(items.length > 0 ? items : [{ label: 'Nothing to show' }], {
    title: withoutIcons(`Changed since ${revision}: ${summary}`),
    placeHolder: lines.covered < lines.total ? 'Go to a changed line that never ran' : undefined,
    matchOnDescription: true,
  });
  if (!picked?.target) return;
  const { uri, line } = picked.target;
  await vscode.window.showTextDocument(uri, { selection: new vscode.Range(line, 0, line, 0) });
}

function itemsOf({ uri: text, lines, uncovered, stale }: ChangedCoverage['files'][number]): LineItem[] {
  const uri = vscode.Uri.parse(text);
  const name = withoutIcons(vscode.workspace.asRelativePath(uri));
  const note = stale ? ' · edited since the build: rebuild and run' : '';
  const icon = stale ? 'history' : uncovered.length === 0 ? 'pass' : 'file';
  return [
    {
      label: `$(${icon}) ${name}`,
      description: `${lines.covered} of ${counted(lines.total, 'line')}${note}`,
      target: { uri, line: uncovered[0]?.line ?? 0 },
    },
    ...uncovered.map(({ line, text }) => ({
      label: `$(blank) ${withoutIcons(text)}`,
      description: `${name}:${line + 1}`,
      target: { uri, line },
    })),
  ];
}
