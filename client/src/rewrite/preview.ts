import { basename, isAbsolute, relative, sep } from 'node:path';
import * as vscode from 'vscode';
import type { Difference, PrepareParams, RewritePreview } from '../../../server/src/protocol/rewrite';
import { counted, withoutIcons } from '../workbench/wording';
import { sizeChange, withoutLinks } from './wording';

/** The user either accepts the preview, or asks for one with another output. An undefined output is the default. */
export type PreviewDecision = 'write' | { readonly output: string | undefined };

interface Row extends vscode.QuickPickItem {
  /** If this returns no decision, the preview is shown again. */
  readonly choose?: () => PreviewDecision | Thenable<PreviewDecision | void>;
}

const MAX_NAMES_IN_DETAIL = 12;
const ICONS: Readonly<Record<Difference['verb'], string>> = {
  Removes: 'diff-removed',
  Adds: 'diff-added',
  Changes: 'diff-modified',
  Holds: 'package',
  'Leaves out': 'diff-removed',
};

/** Returns undefined if the user cancels. */
export async function showPreview(
  title: string,
  params: PrepareParams,
  preview: RewritePreview,
): Promise<PreviewDecision | undefined> {
  const rows = [
    ...writingRows(params, preview),
    ...group('Warnings', preview.warnings.map(warningRow)),
    ...group('What changes', changeRows(title, preview)),
    ...group('To do the same elsewhere', commandRows(params, preview)),
  ];
  const options = {
    title: `${title}, ${sizeChange(preview)}`,
    placeHolder: 'Nothing has been written yet',
    ignoreFocusOut: true,
  };
  for (;;) {
    const row = await vscode.window.showQuickPick(rows, options);
    if (!row) return undefined;
    const decision = await row.choose?.();
    if (decision) return decision;
  }
}

function writingRows({ cwd, file }: PrepareParams, { files, output, editsInput }: RewritePreview): Row[] {
  const isInPlace = output === file;
  const describe = ({ path, size, replaces }: RewritePreview['files'][number]): string =>
    `${below(cwd, path)} (${replaces ? 'replaced' : 'new'}, ${counted(size, 'byte')})`;
  const saveAs = async (): Promise<PreviewDecision | void> => {
    const chosen = await vscode.window.showSaveDialog({ defaultUri: vscode.Uri.file(output), saveLabel: 'Preview' });
    return chosen && { output: chosen.fsPath };
  };
  const other: Row = isInPlace
    ? { label: '$(new-file) Write a new file instead…', choose: () => ({ output: undefined }) }
    : {
        label: `$(replace) Change ${withoutIcons(basename(file))} in place instead…`,
        choose: () => ({ output: file }),
      };
  return [
    {
      label: `$(check) ${withoutIcons(isInPlace ? `Change ${basename(file)} in place` : `Write ${basename(output)}`)}`,
      description: files.some(({ replaces }) => replaces) ? 'can be undone' : undefined,
      detail: withoutIcons(files.map(describe).join(', ')),
      choose: () => 'write',
    },
    ...(editsInput ? [other] : []),
    { label: '$(save-as) Choose another name…', choose: saveAs },
  ];
}

function warningRow(warning: string): Row {
  // A row has one line, so the second sentence goes below it. Choosing the row shows all of a long one.
  const [first, ...rest] = withoutIcons(warning).split(/(?<=\.) (?=[A-Z])/);
  const choose = async (): Promise<void> =>
    void (await vscode.window.showWarningMessage(withoutLinks(warning), { modal: true }));
  return { label: `$(warning) ${first}`, detail: rest.join(' ') || undefined, choose };
}

function changeRows(title: string, { differences, editsInput }: RewritePreview): Row[] {
  if (differences.length === 0 && editsInput)
    return [{ label: '$(info) No section or symbol comes, goes or changes size' }];
  return differences.map(({ verb, noun, count, items }) => {
    const summary = `${verb} ${counted(count, noun)}`;
    const shown = items
      .slice(0, MAX_NAMES_IN_DETAIL)
      .map(({ name, detail }) => (verb === 'Changes' ? `${name} (${detail})` : name));
    const list = items.map(({ name, detail }) => ({ label: withoutIcons(name), description: detail }));
    const placeHolder = `${count > items.length ? `The first ${counted(items.length, noun)}. ` : ''}Enter or Escape goes back`;
    return {
      label: `$(${ICONS[verb]}) ${summary}`,
      detail: withoutIcons(shown.join(', ') + (count > shown.length ? ', …' : '')),
      choose: async () =>
        void (await vscode.window.showQuickPick(list, { title: `${title}. ${summary}`, placeHolder })),
    };
  });
}

function commandRows({ action, cwd, file }: PrepareParams, { commands, output }: RewritePreview): Row[] {
  const copy = (text: string) => async (): Promise<void> => {
    await vscode.env.clipboard.writeText(text);
    vscode.window.setStatusBarMessage('Copied to the clipboard', 3000);
  };
  const portable = (path: string): string => below(cwd, path).replaceAll(sep, '/');
  const contents = 'contents' in action ? { contents: portable(action.contents) } : {};
  const task = {
    label: `${action.action} ${basename(file)}`,
    type: 'binlens',
    ...action,
    ...contents,
    file: portable(file),
    output: portable(output),
  };
  return [
    ...commands.map((command, index) => ({
      label: `$(terminal) ${index === 0 ? 'Copy the command line' : 'and then'}`,
      description: index === 0 ? withoutIcons(`to run in ${basename(cwd)}`) : undefined,
      detail: withoutIcons(command),
      choose: copy(commands.join(process.platform === 'win32' ? '\n' : ' && ')),
    })),
    {
      label: '$(json) Copy as a task',
      description: 'for tasks.json',
      choose: copy(JSON.stringify(task, undefined, 2)),
    },
  ];
}

function group(label: string, rows: readonly Row[]): Row[] {
  return rows.length > 0 ? [{ label, kind: vscode.QuickPickItemKind.Separator }, ...rows] : [];
}

function below(folder: string, path: string): string {
  const inside = relative(folder, path);
  return inside.split(sep)[0] === '..' || isAbsolute(inside) ? path : inside;
}
