import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import {
  type RewriteAction,
  applyRequest,
  type GapWarning,
  whyUnsupported,
  type FileOutline,
  outlineRequest,
  type PrepareParams,
  prepareRequest,
  type RewritePreview,
  type RowSelection,
} from '../../../server/src/protocol/rewrite';
import { counted, withoutIcons } from '../workbench/wording';
import { pickOne } from './pickers';
import { showPreview } from './preview';
import { type Question, QUESTIONS } from './questions';
import type { Rewrites } from './rewrites';
import { undo } from './undo';
import { describeGap, showFailure, sizeChange, withoutLinks } from './wording';

const NO_OUTLINE: FileOutline = { formats: [], container: false, sections: [] };

/** Finds the file, asks the action's questions, shows the preview, and writes only once the user has accepted it. */
export async function runAction(
  rewrites: Rewrites,
  question: Question,
  given: vscode.Uri | undefined,
  names: readonly string[],
): Promise<void> {
  let { title } = question;
  try {
    const input = await chooseFile(rewrites, question, given);
    if (!input) return;
    const { path, outline } = input;
    title = `${question.title}: ${basename(path)}`;
    const reason = whyUnsupported(question.action, outline);
    if (reason) throw new Error(reason);
    const action = await question.ask({ rewrites, title, path, outline, names });
    if (!action) return;
    const cwd = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path))?.uri.fsPath ?? dirname(path);
    await rewrites.withId((id) => previewAndApply(rewrites, title, { id, action, cwd, file: path }));
  } catch (error) {
    showFailure(title, error);
  }
}

/** Offers the actions that fit the sections or symbols selected in an editor. */
export async function editRows(rewrites: Rewrites, uri: vscode.Uri, { noun, names }: RowSelection): Promise<void> {
  const title = names.length === 1 ? `Edit ${names[0]}` : `Edit ${counted(names.length, noun)}`;
  try {
    const outline = await rewrites.server.request(outlineRequest, { path: uri.fsPath });
    const choices = QUESTIONS.filter(
      ({ action, rows }) =>
        rows?.noun === noun && (rows.many || names.length === 1) && !whyUnsupported(action, outline),
    ).map((question) => ({ label: `${question.title}…`, value: question }));
    if (choices.length === 0) throw new Error(`No action applies to such ${noun}s in this format.`);
    const question = await pickOne(title, 'Choose an action', choices);
    if (question) await runAction(rewrites, question, uri, names);
  } catch (error) {
    showFailure(title, error);
  }
}

/** Returns the clicked file, or else the active editor's file if it is a binary, or else asks for one. */
async function chooseFile(
  rewrites: Rewrites,
  question: Question,
  given: vscode.Uri | undefined,
): Promise<{ path: string; outline: FileOutline } | undefined> {
  const open = async (uri: vscode.Uri): ReturnType<typeof chooseFile> => {
    if (uri.scheme !== 'file')
      throw new Error('It is not a file of its own on a disk. Extract it or save a copy first.');
    const path = uri.fsPath;
    if (
      vscode.window.tabGroups.all.some(({ tabs }) => tabs.some((tab) => tab.isDirty && uriOf(tab)?.fsPath === path))
    ) {
      throw new Error(`${basename(path)} has unsaved changes. Save or revert them first.`);
    }
    const outline = question.takesAnyFile
      ? NO_OUTLINE
      : await rewrites.withProgress(question.title, outlineRequest, { path });
    return outline && { path, outline };
  };
  if (given) return open(given);

  const tab = vscode.window.tabGroups.activeTabGroup.activeTab;
  const active = tab && uriOf(tab);
  if (active && tab.input instanceof vscode.TabInputCustom && tab.input.viewType.startsWith('binlens.'))
    return open(active);
  // A program without an extension opens in a text tab, so try that too. A source file there must not cause an error.
  const isSource = vscode.window.activeTextEditor?.document.uri.fsPath === active?.fsPath;
  const isCandidate = active?.scheme === 'file' && (question.action === 'embed' || !isSource);
  const found = isCandidate ? await open(active).catch(() => undefined) : undefined;
  if (found) return found;
  const [chosen] = (await vscode.window.showOpenDialog({ title: question.title, openLabel: 'Choose' })) ?? [];
  return chosen && open(chosen);
}

function uriOf({ input }: vscode.Tab): vscode.Uri | undefined {
  return input instanceof vscode.TabInputText || input instanceof vscode.TabInputCustom ? input.uri : undefined;
}

async function previewAndApply(rewrites: Rewrites, title: string, first: PrepareParams): Promise<void> {
  for (let params = first; ;) {
    const preview = await rewrites.withProgress(title, prepareRequest, params);
    if (!preview) return;
    if (preview.kind === 'farApart') {
      const action = await askAboutGap(preview, params.action as Extract<RewriteAction, { action: 'convert' }>);
      if (!action) return;
      params = { ...params, action };
      continue;
    }
    const decision = await showPreview(title, params, preview);
    if (decision === undefined) return;
    if (decision === 'write') return write(rewrites, title, params, preview);
    params = { ...params, output: decision.output };
  }
}

function askAboutGap(
  gap: GapWarning,
  action: Extract<RewriteAction, { action: 'convert' }>,
): Promise<RewriteAction | undefined> {
  const names = gap.strays.map(({ name }) => name);
  return pickOne<RewriteAction>(
    describeGap(gap),
    'Initialized data usually needs a load address in flash: AT> in the linker script',
    [
      {
        label: 'Write Intel HEX instead',
        detail: 'It records addresses, so the gap takes no room.',
        value: { ...action, format: 'ihex' },
      },
      {
        label: withoutIcons(`Leave out ${names.join(', ')}`),
        detail: `The .bin has ${counted(gap.sizeWithoutStrays, 'byte')}, and the device does not get those contents.`,
        value: { ...action, without: [...(action.without ?? []), ...names] },
      },
      {
        label: `Write all ${counted(gap.size, 'byte')}`,
        detail: 'The gap is filled with zeros.',
        value: { ...action, allowGaps: true },
      },
    ],
  );
}

async function write(rewrites: Rewrites, title: string, { id }: PrepareParams, preview: RewritePreview): Promise<void> {
  const applied = await rewrites.withProgress(title, applyRequest, {
    id,
    undo: { folder: rewrites.undoFolder, title },
  });
  if (!applied) return;
  const { change } = applied;
  const others = preview.files.filter(({ path }) => path !== preview.output).map(({ path }) => basename(path));
  const besides =
    others.length === 0 ? '' : `, and ${others.length === 1 ? others[0] : counted(others.length, 'other file')}`;
  const message = withoutLinks(`Wrote ${basename(preview.output)}: ${sizeChange(preview)}${besides}.`);
  // The command does not wait for an answer that may never come.
  void vscode.window.showInformationMessage(message, ...(change ? ['Undo'] : []), 'Reveal').then((answer) => {
    if (answer === 'Reveal') return vscode.commands.executeCommand('revealInExplorer', vscode.Uri.file(preview.output));
    return answer && change && undo(rewrites, change);
  });
}
