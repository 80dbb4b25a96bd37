// The interfaces that an editor implements. Everything else, from sorting to drawing, is shared.
import type { ByteSource } from '../../../engine/bytes';
import type {
  EditorAction,
  Effect,
  ControlValues,
  Page,
  Pane,
  TableView,
  EditorTarget,
  Tone,
  TreemapView,
  WholeView,
} from '../../../protocol/editors';
import type { Session } from '../../session';

export interface Editor {
  /** Its view type is `binlens.ID`. */
  readonly id: string;
  recognises(source: ByteSource): boolean;
  /** Reads as little as it can: views are built when they are first shown. */
  open(context: EditorContext): EditorModel | Promise<EditorModel>;
}

export interface EditorContext {
  /** The file, or the member or slice of it that is shown. */
  readonly source: ByteSource;
  /** Its `inside` leads all the way to `source`. */
  readonly target: EditorTarget;
  readonly session: Session;
}

export interface EditorModel extends Pick<Page, 'summary' | 'tabs'>, Partial<Pick<Page, 'controls' | 'problems'>> {
  /** Buttons in the page's header. */
  readonly actions?: readonly (EditorAction & { run(): Effect | Promise<Effect> })[];
  /** The builders by `ViewName.name`. If one throws an `InputError`, only its view shows the error. */
  readonly views: Readonly<Record<string, ViewBuilder>>;
}

export type ViewBuilder = (options: ControlValues, argument: string) => ViewModel | Promise<ViewModel>;

export type ViewModel = WholeView | TableModel | TreemapModel;

export type CellValue = string | number | bigint | undefined;

export interface TableColumn<Item = number> {
  readonly title: string;
  /**
   * `code` is text in the editor's font, and `path` the same, cut short at its start. `address` and `number` sort by
   * value; only `number` is not searched.
   */
  readonly type: 'text' | 'code' | 'path' | 'address' | 'number';
  value(item: Item): CellValue;
  /** Overrides how the column's type formats a number. */
  format?(value: number | bigint): string;
  /** Whether the column takes the width that the others leave. */
  readonly grows?: boolean;
  /** Draws a bar in each cell, which is full at this value. */
  readonly peak?: number;
  /** The limit in characters. Longer cells are truncated until the user drags the column wider. */
  readonly maxWidth?: number;
  /** If any column sets this, a row's tone colours only those columns. */
  readonly isToned?: boolean;
  /** A fixed width in characters, for a column whose cells are too costly to sample. */
  readonly width?: number;
  /** Whether the filter ignores this column. */
  readonly isUnsearched?: boolean;
  /** The key in the table's `links` that a click on a cell follows. */
  readonly action?: string;
}

export interface RowAction<Item = number> extends EditorAction {
  run(items: Item[]): ActionOutcome | Promise<ActionOutcome>;
}

/** `row` selects another row of the same table. */
export type ActionOutcome = Effect | { readonly kind: 'row'; readonly row: number } | undefined;

export interface TableDefinition<Item> extends Omit<TableView, 'kind' | 'count' | 'columns' | 'actions' | 'hasDetail'> {
  readonly columns: readonly TableColumn<Item>[];
  readonly actions?: readonly RowAction<Item>[];
  readonly links?: Readonly<Record<string, (item: Item) => ActionOutcome | Promise<ActionOutcome>>>;
  tone?(item: Item): Tone | undefined;
  /** More text that the filter looks at, such as a mangled name. */
  keywords?(item: Item): string;
  /** Returns the pane that opens under the table when the row is selected. */
  detail?(item: Item): Pane | undefined;
  /** Returns the next row that matches the typed text. It is used only with `findHint`. */
  find?(text: string, after: number): number | undefined | Promise<number | undefined>;
}

/** Rows are numbers from 0, and a cell is computed when it is shown, sorted by or searched. */
export interface TableModel extends TableDefinition<number> {
  readonly kind: 'table';
  readonly count: number;
}

export interface TreemapModel extends TreemapView {
  readonly root: SizeTree;
}

export interface SizeTree {
  readonly name: string;
  readonly size: number;
  readonly category: string;
  readonly children?: ReadonlyMap<string, SizeTree>;
}

/** Returns a table with a row for each item. */
export function tableOf<Item>(items: ArrayLike<Item>, table: TableDefinition<Item>): TableModel {
  const { tone, keywords, detail } = table;
  return {
    ...table,
    kind: 'table',
    count: items.length,
    columns: table.columns.map((column) => ({ ...column, value: (row) => column.value(items[row]) })),
    actions: table.actions?.map((action) => ({ ...action, run: (rows) => action.run(rows.map((row) => items[row])) })),
    links: Object.fromEntries(
      Object.entries(table.links ?? {}).map(([id, follow]) => [id, (row: number) => follow(items[row])]),
    ),
    tone: tone && ((row) => tone(items[row])),
    keywords: keywords && ((row) => keywords(items[row])),
    detail: detail && ((row) => detail(items[row])),
  };
}
