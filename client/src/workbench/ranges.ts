import * as vscode from 'vscode';
import type { Range } from '../../../server/src/protocol/message';

export function toEditorRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}
