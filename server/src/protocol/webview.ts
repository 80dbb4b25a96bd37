// The messages between an editor's webview and the extension.
import type { EditorRequests, ControlValues, PageEffect, RowQuery, RowRanges } from './editors';

/** The extension passes most of these to the server as they are, and does itself what needs VS Code. */
export interface PageRequests extends Omit<EditorRequests, 'act' | 'text' | 'csv'> {
  act: [EditorRequests['act'][0], PageEffect | null];
  copy: [{ query: RowQuery; selection: RowRanges }, null];
  export: [{ query: RowQuery }, null];
  openAsText: [object, null];
}

export type PageRequest = {
  [Name in keyof PageRequests]: {
    readonly kind: 'request';
    readonly id: number;
    readonly name: Name;
    readonly params: PageRequests[Name][0];
    readonly options: ControlValues;
  };
}[keyof PageRequests];

export type FromPage = PageRequest | { readonly kind: 'cancel'; readonly id: number };

export type ToPage =
  | { readonly kind: 'result'; readonly id: number; readonly result: unknown }
  | { readonly kind: 'error'; readonly id: number; readonly message: string }
  /** The file was rewritten or edited. */
  | { readonly kind: 'changed' };
