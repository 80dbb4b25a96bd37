import * as vscode from 'vscode';

/** Each level's theme colours, and the share of all work at which it starts. The hottest comes first. */
export const LEVELS = [
  { name: 'high', from: 0.3 },
  { name: 'medium', from: 0.08 },
  { name: 'low', from: 0 },
].map(({ name, from }) => ({
  from,
  background: new vscode.ThemeColor(`binlens.hot.${name}Background`),
  mark: new vscode.ThemeColor(`binlens.hot.${name}`),
}));

export function levelOf(coverage: number): number {
  return LEVELS.findIndex(({ from }) => coverage >= from);
}
