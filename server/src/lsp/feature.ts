import type {
  CancellationToken,
  CodeAction,
  CodeLens,
  DocumentLink,
  Hover,
  InlayHint,
  Location,
  Position,
  Range,
} from 'vscode-languageserver';

/** What a feature adds to the standard requests, which all features answer together. */
export interface Feature {
  hover?(uri: string, position: Position): Promise<Hover | undefined>;
  inlayHints?(uri: string, range: Range, token: CancellationToken): Promise<InlayHint[]>;
  codeLenses?(uri: string): Promise<CodeLens[]>;
  documentLinks?(uri: string, token: CancellationToken): Promise<DocumentLink[]>;
  definitions?(uri: string, position: Position): Promise<Location[]>;
  codeActions?(uri: string, range: Range): Promise<CodeAction[]>;
}
