import * as path from 'node:path';
import * as vscode from 'vscode';
import { globOf } from '../../../server/src/engine/formats/file-names';
import type { LanguageServer } from '../connection/language-server';
import { withoutIcons } from '../workbench/wording';

const TITLE = 'Profile Bitcode';
const IR_FILES = globOf('bitcode', 'text-ir');
const MAX_PICKER_ITEMS = 200;

/** Instruments IR, runs it and embeds the profile, in a task that shows each command. */
export async function profileBitcode(server: LanguageServer, chosen: vscode.Uri | undefined): Promise<void> {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage(
      'Profiling runs your compiler and your program, so it needs a trusted workspace.',
    );
    return;
  }
  const file = chosen instanceof vscode.Uri ? chosen : await pickFile();
  if (!file) return;
  const prompt = `Arguments for the program of ${path.basename(file.fsPath)}, if any. Quotes keep spaces in one.`;
  const typed = await vscode.window.showInputBox({ title: TITLE, prompt });
  if (typed === undefined) return;

  const folder = vscode.workspace.getWorkspaceFolder(file);
  const settings = vscode.workspace.getConfiguration('binlens.hot', file);
  const llvm = settings.get('llvm', '');
  const args = [
    ...[server.script, 'hot', 'profile', file.fsPath],
    ...(llvm ? [`--llvm=${llvm}`] : []),
    ...settings.get<string[]>('linkArguments', []).map((argument) => `--link=${argument}`),
    ...['--', ...words(typed)],
  ];
  const execution = new vscode.ProcessExecution(process.execPath, args, {
    cwd: folder?.uri.fsPath ?? path.dirname(file.fsPath),
    env: { ELECTRON_RUN_AS_NODE: '1' },
  });
  const name = `Profile ${path.basename(file.fsPath)}`;
  const scope = folder ?? vscode.TaskScope.Workspace;
  const task = new vscode.Task({ type: 'process' }, scope, name, 'binlens', execution, []);
  task.presentationOptions = { reveal: vscode.TaskRevealKind.Always, clear: true };
  server.start();
  await vscode.tasks.executeTask(task);
}

async function pickFile(): Promise<vscode.Uri | undefined> {
  const found = await vscode.workspace.findFiles(IR_FILES, IR_FILES.replace('*.', '*.profiled.'), MAX_PICKER_ITEMS);
  if (found.length === 0) {
    void vscode.window.showInformationMessage(
      'The workspace has no .bc or .ll file. clang -g -c -emit-llvm writes one, and llvm-link joins several.',
    );
    return undefined;
  }
  const items = found.map((uri) => ({ label: withoutIcons(vscode.workspace.asRelativePath(uri)), uri }));
  items.sort((a, b) => a.label.localeCompare(b.label));
  return (await vscode.window.showQuickPick(items, { title: TITLE, placeHolder: 'The IR of a whole program' }))?.uri;
}

function words(text: string): string[] {
  return (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}
