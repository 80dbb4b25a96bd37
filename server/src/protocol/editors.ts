// The custom editors. The server describes a page, its tabs and their views; one webview draws them all.
import type { ArchiveEdit } from './archive-edits';
import type { Notification, Request } from './message';

/** What an editor shows. Every request carries it, so a restarted server needs no state. */
export interface EditorTarget {
  readonly file: string;
  /** A copy of `file` from before it was edited, which is read instead. */
  readonly copy?: string;
  /** The slices and members that lead to a part of the file, outermost first. */
  readonly inside?: readonly TargetStep[];
  /** The values of the page's own controls. */
  readonly options?: ControlValues;
  /** Undefined where the editor cannot edit. */
  readonly edits?: readonly ArchiveEdit[];
}

/** `occurrence` counts the members of the same name that come before it. */
export type TargetStep = { readonly slice: string } | { readonly member: string; readonly occurrence: number };

export type ControlValues = Readonly<Record<string, string | boolean | undefined>>;

/** A drop-down list if it has choices, a text box if it has a placeholder, and otherwise a check box. */
export interface Control {
  /** The key of the control's value in `options`. */
  readonly id: string;
  readonly label: string;
  readonly hint?: string;
  readonly value: string | boolean;
  readonly placeholder?: string;
  readonly choices?: readonly { readonly value: string; readonly label: string }[];
}

export interface EditorAction {
  readonly id: string;
  readonly label: string;
  /** The name of a codicon. */
  readonly icon: string;
  /** How many rows must be selected. The first action that needs `one` is what Enter and a double click do. */
  readonly needs?: 'one' | 'some';
  /** Whether the action is enabled only while the rows are neither sorted nor filtered. */
  readonly inOrder?: boolean;
  /** Such as `Delete` or `Alt+ArrowUp`. */
  readonly key?: string;
}

export interface ViewName {
  readonly name: string;
  readonly argument?: string;
  readonly options?: ControlValues;
}

export interface Tab {
  readonly label: string;
  readonly view: ViewName;
  readonly count?: number;
}

/** The detail tabs that open under a table. */
export interface Pane {
  readonly title: string;
  readonly tabs: readonly Tab[];
}

export interface Page {
  readonly kind: 'page';
  /** The editor that suits the content. Its view type is `binlens.EDITOR`. */
  readonly editor: string;
  readonly title: string;
  readonly summary: readonly string[];
  readonly controls: readonly Control[];
  readonly actions: readonly EditorAction[];
  readonly problems: readonly string[];
  readonly tabs: readonly Tab[];
}

/** A message that replaces the page for a file that no editor reads. */
export interface Notice {
  readonly kind: 'notice';
  readonly message: string;
  readonly detail?: string;
  readonly isText: boolean;
}

interface ViewBase {
  readonly controls?: readonly Control[];
  /** Messages about the parts that could not be read. */
  readonly problems?: readonly string[];
  readonly note?: string;
}

export interface Fact {
  readonly name: string;
  readonly value: string;
  readonly note?: string;
  readonly code?: boolean;
  /** From 0 to 1, drawn as a bar. */
  readonly share?: number;
}

export interface FactGroup {
  readonly title: string;
  readonly facts: readonly Fact[];
}

export interface FactsView extends ViewBase {
  readonly kind: 'facts';
  readonly groups: readonly FactGroup[];
}

export interface ColumnHeader {
  readonly title: string;
  readonly style: 'text' | 'code' | 'path' | 'number';
  /** In characters. */
  readonly width: number;
  readonly grows?: boolean;
  /** If any column sets this, a row's tone colours only those columns. */
  readonly isToned?: boolean;
  /** The action that a click on one of its cells runs. */
  readonly action?: string;
}

export interface SortOrder {
  readonly column: number;
  readonly descending: boolean;
}

export interface TableView extends ViewBase {
  readonly kind: 'table';
  readonly count: number;
  /** What a row is, in the singular. */
  readonly noun: string;
  readonly columns: readonly ColumnHeader[];
  readonly actions?: readonly EditorAction[];
  readonly sort?: SortOrder;
  /** A line above the table. */
  readonly heading?: string;
  /** Shown where there are no rows. */
  readonly empty?: string;
  /** The search box's placeholder, in a table that is never sorted or filtered and where a search jumps to a row. */
  readonly findHint?: string;
  /** Whether the rows answer what is typed into a control, which then replaces the search box. */
  readonly isAnswer?: boolean;
  readonly hasDetail: boolean;
}

export interface TreemapView extends ViewBase {
  readonly kind: 'treemap';
}

/** A token of source code. */
export interface CodeToken {
  readonly text: string;
  readonly role?: 'keyword' | 'type' | 'name' | 'function' | 'number' | 'comment';
  /** Where a click on it leads. */
  readonly link?: Pane;
}

export interface CodeView extends ViewBase {
  readonly kind: 'code';
  readonly lines: readonly (readonly CodeToken[])[];
}

export interface LayoutLine {
  readonly category: 'member' | 'inherited' | 'bits' | 'pointer' | 'hole' | 'unknown';
  /** The nesting level. The deeper lines that follow are nested in this line. */
  readonly depth: number;
  /** The range in bytes, with fractions for bit fields. */
  readonly start: number;
  readonly end: number;
  readonly offset: string;
  readonly size: string;
  /** The member's label in the byte map. */
  readonly label: string;
  readonly tokens: readonly CodeToken[];
  readonly crossesCacheLine: boolean;
  /** The number of the cache line, if a new one has begun since the previous line. */
  readonly cacheLine?: number;
}

/** Where the parts of a struct lie. */
export interface LayoutView extends ViewBase {
  readonly kind: 'layout';
  readonly size: number;
  readonly cacheLineSize: number;
  readonly lines: readonly LayoutLine[];
}

/** The views that are sent whole. */
export type WholeView = FactsView | CodeView | LayoutView;

export type ViewDescription = WholeView | TableView | TreemapView;

export interface RowQuery {
  readonly view: ViewName;
  readonly filter?: string;
  readonly isRegex?: boolean;
  readonly sort?: SortOrder;
}

/** Half-open ranges of positions among the rows that a query returns. */
export type RowRanges = readonly (readonly [start: number, end: number])[];

export type Tone = 'muted' | 'good' | 'warning' | 'error';

export interface TableRow {
  readonly cells: readonly string[];
  readonly tone?: Tone;
  /** The length of each column's bar, from 0 to 1. */
  readonly bars?: Readonly<Record<number, number>>;
}

export interface TreeNode {
  readonly name: string;
  readonly size: number;
  /** The category decides the tile's colour. */
  readonly category: string;
  /** Whether the node has children, even if they are left out of `children`. */
  readonly opens: boolean;
  readonly children?: readonly TreeNode[];
}

export type PageEffect =
  | { readonly kind: 'pane'; readonly pane: Pane }
  /** Sets the page's options, and shows the tab of that label. */
  | { readonly kind: 'options'; readonly options: ControlValues; readonly tab?: string }
  | { readonly kind: 'select'; readonly selection: RowRanges };

export type HostEffect =
  /** Runs a command with the document's URI and then these arguments. It may return a `PageEffect`. */
  | { readonly kind: 'command'; readonly command: string; readonly arguments?: readonly unknown[] }
  /** The line counts from 0. */
  | { readonly kind: 'source'; readonly file: string; readonly line: number }
  | { readonly kind: 'open'; readonly name: string; readonly target: EditorTarget };

export type Effect = PageEffect | HostEffect;

/** Each request's parameters and result. */
export interface EditorRequests {
  page: [object, Page | Notice];
  view: [{ view: ViewName }, ViewDescription];
  rows: [{ query: RowQuery; start: number; count: number }, { total: number; rows: TableRow[] }];
  detail: [{ query: RowQuery; position: number }, Pane | null];
  find: [{ view: ViewName; text: string; after: number }, number | null];
  /** Without `rows`, this runs one of the page's own actions. */
  act: [{ action: string; rows?: { query: RowQuery; selection: RowRanges } }, Effect | null];
  text: [{ query: RowQuery; selection: RowRanges }, string];
  csv: [{ query: RowQuery; destination: string }, null];
  /** The node at `path`, or at as much of it as exists. */
  tree: [{ view: ViewName; path: readonly string[] }, { path: string[]; node: TreeNode; total: number }];
}

export type EditorParams<Name extends keyof EditorRequests> = EditorRequests[Name][0] & {
  readonly target: EditorTarget;
};

export function editorRequest<Name extends keyof EditorRequests>(
  name: Name,
): Request<EditorParams<Name>, EditorRequests[Name][1]> {
  return { method: `binlens/editor/${name}` };
}

/** Lets the server drop what it has read of the file. */
export const editorClosedNotification: Notification<{ file: string }> = { method: 'binlens/editor/closed' };

/** Asks for another build of a file, and makes it the page's `baseline`. */
export const COMPARE_COMMAND = 'binlens.object.compare';
