import type * as lsp from 'vscode-languageserver';

/** What a feature adds to the standard requests, which all features answer together. */
export interface Feature {
  hover?(uri: string, position: lsp.Position): Promise<lsp.Hover | undefined>;
  inlayHints?(uri: string, range: lsp.Range, token: lsp.CancellationToken): Promise<lsp.InlayHint[]>;
  codeLenses?(uri: string): Promise<lsp.CodeLens[]>;
  documentLinks?(uri: string, token: lsp.CancellationToken): Promise<lsp.DocumentLink[]>;
  definitions?(uri: string, position: lsp.Position): Promise<lsp.Location[]>;
  codeActions?(uri: string, range: lsp.Range): Promise<lsp.CodeAction[]>;
}
