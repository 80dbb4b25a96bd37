import type * as vscode from 'vscode';

const COMPILED_LANGUAGES = new Set(['c', 'cpp', 'cuda-cpp', 'objective-c', 'objective-cpp', 'rust', 'swift']);

export function isCompiledSource(document: vscode.TextDocument): boolean {
  return document.uri.scheme === 'file' && COMPILED_LANGUAGES.has(document.languageId);
}
