import * as vscode from 'vscode';

export const WARNING_BACKGROUND = new vscode.ThemeColor('statusBarItem.warningBackground');

/** binlens's items stand together on the left of the status bar, in this order. */
const STATUS_ITEMS = ['coverage', 'profiles', 'skipped', 'server'] as const;

export function createStatusItem(id: (typeof STATUS_ITEMS)[number], name: string): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Left, -1 - STATUS_ITEMS.indexOf(id));
  item.name = `binlens: ${name}`;
  return item;
}

const contexts = new Map<string, boolean | string>();

/** Sets `binlens.KEY` for the `when` clauses of package.json. */
export function setContext(key: string, value: boolean | string): void {
  if (contexts.get(key) === value) return;
  contexts.set(key, value);
  void vscode.commands.executeCommand('setContext', `binlens.${key}`, value);
}
