import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import * as vscode from 'vscode';
import { coverageArgumentsRequest } from '../../../server/src/protocol/coverage';
import type { LanguageServer } from '../connection/language-server';

const FORMATS = [
  {
    label: 'lcov',
    description: 'for Codecov, Coveralls and genhtml',
    name: 'lcov.info',
    args: ['export', '-format=lcov'],
  },
  {
    label: 'Cobertura XML',
    description: 'for GitLab, Jenkins and Azure',
    name: 'cobertura.xml',
    args: ['export', '-format=cobertura'],
  },
  { label: 'JSON', description: 'as llvm-cov exports it', name: 'coverage.json', args: ['export'] },
  {
    label: 'HTML report',
    description: 'a folder of pages',
    name: 'coverage-report',
    args: ['show', '-format=html', '-show-branches=count', '-show-mcdc'],
  },
];

/** Runs `binlens cov` in a separate process, on the binaries and profiles that the editor is using. */
export async function exportCoverage(server: LanguageServer): Promise<void> {
  const title = 'Export Coverage';
  const folder = vscode.workspace.workspaceFolders?.[0];
  const format = folder && (await vscode.window.showQuickPick(FORMATS, { title, placeHolder: 'Choose a format' }));
  const target =
    format && (await vscode.window.showSaveDialog({ title, defaultUri: vscode.Uri.joinPath(folder.uri, format.name) }));
  if (!format || !target) return;

  const inputs = await server.request(coverageArgumentsRequest, {});
  const args = [...format.args, '-o', target.fsPath, ...inputs];
  const progress = { location: vscode.ProgressLocation.Notification, title: 'Exporting coverage', cancellable: true };
  const isDone = await vscode.window.withProgress(progress, (_, token) => runCov(server, args, token));
  if (!isDone) return;
  const isHtml = format.args[0] === 'show';
  const file = isHtml ? vscode.Uri.joinPath(target, 'index.html') : target;
  if (!(await vscode.window.showInformationMessage('Coverage has been exported.', isHtml ? 'Reveal' : 'Open'))) return;
  await vscode.commands.executeCommand(isHtml ? 'revealInExplorer' : 'vscode.open', file);
}

/** Resolves to false if cancelled. Thousands of paths do not fit on a command line, so they go in a response file. */
async function runCov(
  server: LanguageServer,
  args: readonly string[],
  token: vscode.CancellationToken,
): Promise<boolean> {
  const folder = await mkdtemp(path.join(tmpdir(), 'binlens-'));
  try {
    const quote = (word: string): string =>
      `"${process.platform === 'win32' ? word.replace(/(\\*)("|$)/g, (_, slashes: string, end: string) => slashes + slashes + (end && '\\"')) : word.replace(/["\\]/g, '\\$&')}"`;
    await writeFile(path.join(folder, 'arguments'), args.map(quote).join('\n'));
    return await new Promise((resolve, reject) => {
      const options = { env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' }, maxBuffer: Infinity };
      const child = execFile(
        process.execPath,
        [server.script, 'cov', `@${path.join(folder, 'arguments')}`],
        options,
        (error, _, stderr) => {
          if (stderr !== '') server.log.warn(stderr.trimEnd());
          if (error && !token.isCancellationRequested)
            reject(new Error(/error: (.*)/.exec(stderr)?.[1] ?? error.message));
          else resolve(!error);
        },
      );
      token.onCancellationRequested(() => child.kill());
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
