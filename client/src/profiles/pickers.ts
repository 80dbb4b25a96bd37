import { basename } from 'node:path';
import * as vscode from 'vscode';
import { globOf } from '../../../server/src/engine/formats/file-names';
import type { WeightedProfile } from '../../../server/src/protocol/profiles';
import { withoutIcons } from '../workbench/wording';

const PROFILE_FILES = globOf('instr-profile', 'sample-profile');
const MAX_PICKER_ITEMS = 2000;

type ProfileItem = vscode.QuickPickItem & { readonly path?: string };

/** Offers the workspace's profiles, and a file dialog for others. Returns no paths if the user cancels. */
export async function pickProfiles(title: string, canPickMany: boolean, except?: string): Promise<string[]> {
  const found = (await vscode.workspace.findFiles(PROFILE_FILES, undefined, MAX_PICKER_ITEMS)).map(
    ({ fsPath }) => fsPath,
  );
  const offered = found.filter((path) => path !== except).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const browse: ProfileItem = { label: '$(folder-opened) Browse…' };
  const choices: ProfileItem[] = [...offered.map((path) => choiceOf(path)), browse];
  const picked =
    offered.length === 0
      ? [browse]
      : [(await vscode.window.showQuickPick(choices, { title, canPickMany, matchOnDescription: true })) ?? []].flat();
  const paths = picked.flatMap(({ path }) => path ?? []);
  // "Select all" also ticks Browse, but the user then means only the listed files.
  if (!picked.includes(browse) || (canPickMany && paths.length > 0 && picked.length === choices.length)) return paths;
  const browsed = await vscode.window.showOpenDialog({ title, canSelectMany: canPickMany });
  return browsed ? [...paths, ...browsed.map(({ fsPath }) => fsPath)] : [];
}

export async function pickWeights(paths: readonly string[]): Promise<WeightedProfile[] | undefined> {
  const weights = new Map(paths.map((path) => [path, 1]));
  for (;;) {
    const choices: ProfileItem[] = [
      { label: '$(merge) Merge' },
      ...[...weights].map(([path, weight]) => choiceOf(path, `weight ${weight} · `)),
    ];
    const choice = await vscode.window.showQuickPick(choices, {
      title: 'Merge Profiles',
      placeHolder: 'Pick a profile to change its weight',
    });
    if (!choice) return undefined;
    if (choice.path === undefined) return [...weights].map(([path, weight]) => ({ path, weight }));
    const text = await vscode.window.showInputBox({
      title: `Weight of ${basename(choice.path)}`,
      prompt: 'Its counts are multiplied by this',
      value: String(weights.get(choice.path)),
      validateInput: (typed) => (/^[1-9]\d{0,14}$/.test(typed.trim()) ? undefined : 'Give a whole number from 1.'),
    });
    if (text !== undefined) weights.set(choice.path, Number(text));
  }
}

function choiceOf(path: string, note = ''): ProfileItem {
  return {
    label: withoutIcons(basename(path)),
    description: note + withoutIcons(vscode.workspace.asRelativePath(path)),
    path,
  };
}
