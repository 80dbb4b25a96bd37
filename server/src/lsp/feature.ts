import type { CodeLens, Hover, InlayHint, Position, Range } from 'vscode-languageserver';

/** What a feature adds to the standard requests, which all features answer together. */
export interface Feature {
  hover?(uri: string, position: Position): Promise<Hover | undefined>;
  inlayHints?(uri: string, range: Range): Promise<InlayHint[]>;
  codeLenses?(uri: string): Promise<CodeLens[]>;
}
