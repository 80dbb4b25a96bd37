import * as path from 'node:path';
import * as vscode from 'vscode';
import type { Position } from '../../../server/src/protocol/message';
import {
  type BinaryOptions,
  binaryOptionsRequest,
  type BinaryChoice,
  chooseBinaryRequest,
} from '../../../server/src/protocol/traces';
import type { LanguageServer } from '../connection/language-server';
import { withoutIcons } from '../workbench/wording';

interface Item extends vscode.QuickPickItem {
  readonly action: BinaryOptions['options'][number] | 'browse' | 'forget';
}

const TITLE = 'Choose Binary';
const ADDRESS = /^(?:0x)?([\da-f]{1,16})$/i;

/** Asks which binary a frame belongs to. Without arguments, it takes the frame at the cursor. */
export async function chooseBinary(server: LanguageServer, uri?: unknown, position?: Position): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const at =
    typeof uri === 'string' && position
      ? { uri, position }
      : editor && { uri: editor.document.uri.toString(), position: editor.selection.active };
  const { line = 0, character = 0 } = at?.position ?? {};
  const found = at && (await server.request(binaryOptionsRequest, { uri: at.uri, position: { line, character } }));
  if (!found) {
    void vscode.window.showInformationMessage('Put the cursor on an address or a stack frame first.');
    return;
  }
  const picked = await vscode.window.showQuickPick(itemsOf(found), {
    title: TITLE,
    placeHolder: `The binary for ${found.subject}`,
    matchOnDescription: true,
  });
  if (!picked) return;
  const choice = picked.action === 'forget' ? undefined : await complete(picked.action, found);
  if (choice || picked.action === 'forget') await server.request(chooseBinaryRequest, { key: found.key, choice });
}

function itemsOf({ options, current }: BinaryOptions): Item[] {
  const binaries = options.map((option): Item => {
    const { path: file, architecture } = option.choice;
    const isCurrent = current?.path === file && current.architecture === architecture;
    return {
      label: withoutIcons(path.basename(file)),
      iconPath: new vscode.ThemeIcon(isCurrent ? 'check' : 'file-binary'),
      description: withoutIcons(path.dirname(vscode.workspace.asRelativePath(file))),
      detail: option.detail,
      action: option,
    };
  });
  const browse: Item = {
    label: 'Another file…',
    iconPath: new vscode.ThemeIcon('folder-opened'),
    action: 'browse',
    alwaysShow: true,
  };
  const forget: Item = { label: 'Forget my choice', iconPath: new vscode.ThemeIcon('discard'), action: 'forget' };
  return [...(current ? [forget] : []), ...binaries, browse];
}

/** Asks for the file and the load address where they are needed. Returns undefined if the user cancels. */
async function complete(
  action: Exclude<Item['action'], 'forget'>,
  found: BinaryOptions,
): Promise<BinaryChoice | undefined> {
  const choice = action === 'browse' ? await browse() : action.choice;
  if (!choice || !found.takesBase || (action !== 'browse' && action.isFixed)) return choice;
  const answer = await vscode.window.showInputBox({
    title: TITLE,
    prompt: 'The address at which it was loaded. Leave this empty to have it worked out from the stack.',
    placeHolder: '0x555555554000',
    value: found.current?.base,
    validateInput: (text) =>
      text.trim() === '' || ADDRESS.test(text.trim()) ? undefined : 'Give a hexadecimal address.',
  });
  if (answer === undefined) return undefined;
  return answer.trim() === '' ? choice : { ...choice, base: answer.trim().replace(ADDRESS, '0x$1') };
}

async function browse(): Promise<BinaryChoice | undefined> {
  const files = await vscode.window.showOpenDialog({ title: TITLE, openLabel: 'Use' });
  return files && { path: files[0].fsPath };
}
