import * as vscode from 'vscode';
import { type HotProgram, type HotSpot, hotSpotsRequest } from '../../../server/src/protocol/hotness';
import type { LanguageServer } from '../connection/language-server';
import { setContext } from '../workbench/chrome';
import { toEditorRange } from '../workbench/ranges';
import { type Row, ServerTreeView } from '../connection/tree-view';
import { levelOf, LEVELS } from './levels';

const TYPING_PAUSE_MS = 400;

/** Ranks loops and functions across the workspace. */
export class HotSpotsView extends ServerTreeView {
  constructor(server: LanguageServer) {
    super(server, 'binlens.hotSpots');
    this.subscriptions.push(
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (document.uri.scheme === 'file' && this.roots.length > 0) this.refresh(TYPING_PAUSE_MS);
      }),
    );
  }

  protected async load(token: vscode.CancellationToken): Promise<void> {
    const { programs, problems } = await this.server.request(hotSpotsRequest, {}, token);
    if (token.isCancellationRequested) return;
    this.roots = [
      ...programs.map((program, index) => programRow(program, index === 0)),
      ...problems.map((problem) => noteRow(problem, 'warning')),
    ];
    setContext('hot.ranked', true);
    this.changed.fire();
  }
}

function programRow({ path, name, description, loops, functions, notes }: HotProgram, isOpen: boolean): Row {
  const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  const group = (label: string, spots: readonly HotSpot[], icon: string): Row[] => {
    const id = `${path}\n${label}`;
    const children = spots.map((spot) => spotRow(spot, id, icon));
    // Without an icon here, VS Code would draw a flat list further left than its heading.
    const iconPath = new vscode.ThemeIcon('list-ordered');
    return spots.length === 0 ? [] : [{ id, label, iconPath, collapsibleState: Expanded, children }];
  };
  return {
    id: path,
    label: name,
    description,
    tooltip: `${path}\n${description}`,
    iconPath: new vscode.ThemeIcon('file-binary'),
    collapsibleState: isOpen ? Expanded : Collapsed,
    children: [
      ...notes.map((note) => noteRow(note, 'info')),
      ...group('Loops', loops, 'sync'),
      ...group('Functions', functions, 'symbol-function'),
    ],
  };
}

function spotRow(
  { key, label, description, details, coverage, location, children }: HotSpot,
  parentId: string,
  icon: string,
): Row {
  const { None, Expanded } = vscode.TreeItemCollapsibleState;
  const id = `${parentId}\n${key}`;
  const selection = location && toEditorRange({ start: location.position, end: location.position });
  return {
    id,
    label,
    description,
    tooltip: new vscode.MarkdownString(details),
    iconPath: new vscode.ThemeIcon(icon, LEVELS[levelOf(coverage)].mark),
    command: location && {
      title: 'Show',
      command: 'vscode.open',
      arguments: [vscode.Uri.parse(location.uri), { selection }],
    },
    collapsibleState: children.length > 0 ? Expanded : None,
    children: children.map((child) => spotRow(child, id, icon)),
  };
}

function noteRow(text: string, icon: string): Row {
  // A path in front would fill the row, so only the tooltip has all of it.
  return { label: text.replace(/^([a-z]:)?[\\/][^:]*[\\/]/i, ''), tooltip: text, iconPath: new vscode.ThemeIcon(icon) };
}
