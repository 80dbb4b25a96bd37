import * as vscode from 'vscode';
import { type SectionChoice, symbolChoicesRequest, type SymbolQuery } from '../../../server/src/protocol/rewrite';
import type { LanguageServer } from '../connection/language-server';
import { counted, withoutIcons } from '../workbench/wording';
import { showFailure } from './wording';

export interface ValueItem<Value> extends vscode.QuickPickItem {
  readonly value: Value;
}

const TYPING_PAUSE_MS = 200;

export async function pickOne<Value>(
  title: string,
  placeHolder: string,
  choices: readonly ValueItem<Value>[],
): Promise<Value | undefined> {
  const options = { title, placeHolder, matchOnDescription: true, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(choices, options))?.value;
}

/** Returns undefined if the user chooses no section. */
export async function pickSections(
  title: string,
  sections: readonly SectionChoice[],
  canPickMany: boolean,
): Promise<string[] | undefined> {
  if (sections.length === 0) throw new Error('It has no section to choose.');
  const choices = sections.map(({ name, kind, size }) => ({
    label: withoutIcons(name),
    description: `${kind}, ${counted(size, 'byte')}`,
    value: name,
  }));
  const placeHolder = canPickMany ? 'Choose sections' : 'Choose a section';
  const options = { title, placeHolder, canPickMany, matchOnDescription: true, ignoreFocusOut: true };
  const names = [(await vscode.window.showQuickPick(choices, options)) ?? []].flat().map(({ value }) => value);
  return names.length > 0 ? names : undefined;
}

/** Where a file has more symbols than are listed at once, the server searches as the user types. */
export function pickSymbols(
  server: LanguageServer,
  title: string,
  query: Omit<SymbolQuery, 'text'>,
  canSelectMany: boolean,
): Promise<string[] | undefined> {
  const picker = Object.assign(vscode.window.createQuickPick<ValueItem<string>>(), {
    title,
    canSelectMany,
    matchOnDescription: true,
    ignoreFocusOut: true,
  });
  let search: vscode.CancellationTokenSource | undefined;
  let timer: NodeJS.Timeout | undefined;
  let isPartial = true;

  async function load(text: string): Promise<void> {
    search?.cancel();
    const { token } = (search = new vscode.CancellationTokenSource());
    picker.busy = true;
    try {
      const { symbols, more } = await server.request(symbolChoicesRequest, { ...query, text }, token);
      if (token.isCancellationRequested) return;
      if (text === '') isPartial = more;
      const ticked = canSelectMany ? picker.selectedItems : [];
      const others = symbols
        .filter(({ name }) => !ticked.some(({ value }) => value === name))
        .map(({ name, demangled, binding }) => ({
          label: withoutIcons(demangled ?? name),
          description: withoutIcons(demangled ? `${binding}, ${name}` : binding),
          value: name,
        }));
      picker.items = [...ticked, ...others];
      if (ticked.length > 0) picker.selectedItems = ticked;
      const invitation = more
        ? `The first ${counted(symbols.length, 'symbol')}. Type to search them all`
        : 'Type to filter the symbols';
      picker.placeholder = picker.items.length > 0 ? invitation : 'This file has no symbol that this action applies to';
      picker.busy = false;
    } catch (error) {
      if (token.isCancellationRequested) return;
      showFailure(title, error);
      picker.hide();
    }
  }

  return new Promise((resolve) => {
    picker.onDidChangeValue((text) => {
      clearTimeout(timer);
      if (isPartial) timer = setTimeout(() => void load(text), TYPING_PAUSE_MS);
    });
    picker.onDidAccept(() => {
      const chosen = picker.selectedItems.length > 0 ? picker.selectedItems : picker.activeItems;
      if (chosen.length === 0) return;
      resolve(chosen.map(({ value }) => value));
      picker.hide();
    });
    picker.onDidHide(() => {
      clearTimeout(timer);
      search?.cancel();
      picker.dispose();
      resolve(undefined);
    });
    picker.show();
    void load('');
  });
}
