import * as vscode from 'vscode';
import type { GapWarning, RewritePreview } from '../../../server/src/protocol/rewrite';
import { counted } from '../workbench/wording';

/** Returns text such as `16,024 → 14,480 bytes (−9.6%)`. */
export function sizeChange({ sizeBefore, sizeAfter, editsInput }: RewritePreview): string {
  const sizes = `${sizeBefore.toLocaleString('en-US')} → ${counted(sizeAfter, 'byte')}`;
  if (!editsInput || sizeBefore === 0 || sizeAfter === sizeBefore) return sizes;
  const percent = (100 * Math.abs(sizeAfter - sizeBefore)) / sizeBefore;
  return `${sizes} (${sizeAfter < sizeBefore ? '−' : '+'}${percent.toFixed(1)}%)`;
}

export function describeGap({ size, strays, mainAddress }: GapWarning): string {
  const [{ name, address }] = strays;
  const others = strays.length > 1 ? ` (and ${counted(strays.length - 1, 'other section')})` : '';
  return `The .bin would be ${counted(size, 'byte')}: ${name}${others} loads at ${address}, far from the rest at ${mainAddress}`;
}

/** Defuses `[text](command:name)`, which a notification would draw as a link that runs a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function showFailure(title: string, error: unknown): void {
  void vscode.window.showErrorMessage(withoutLinks(`${title}: ${messageOf(error)}`));
}
