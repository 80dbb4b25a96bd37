import type { CancellationToken } from 'vscode-languageserver';
import type {
  ColumnHeader,
  Effect,
  TableRow,
  RowQuery,
  RowRanges,
  SortOrder,
  TableView,
} from '../../../protocol/editors';
import { Pacer } from '../../../host/pacer';
import { cellText, shownText } from './cells';
import type { TableColumn, TableModel, CellValue } from '../views/model';
import { LruCache } from '../../../engine/collections/lru-cache';
import { RequestFailure, yieldOrCancel } from '../../request-failure';
import { textFilter } from './text-filter';

const MAX_WINDOW_ROWS = 1000;
const MAX_SELECTED_ROWS = 1 << 24;
const BATCH_SIZE = 1024;
const SAMPLED_ROWS = 40;
const MAX_COLUMN_WIDTH = 32;

/** Sorts and filters a table's rows, and caches the results. An undefined order means all rows, unsorted. */
export class TableRows {
  private readonly sorted = new LruCache<string, Uint32Array>(2);
  private readonly filtered = new LruCache<string, Uint32Array>(4);

  constructor(readonly table: TableModel) {}

  describe(): TableView {
    const { count, noun, sort, heading, empty, findHint, controls, problems, note, detail, columns, actions } =
      this.table;
    return {
      kind: 'table',
      ...{ count, noun, sort, heading, empty, findHint, controls, problems, note },
      columns: columns.map((column) => this.header(column)),
      actions: actions?.map(({ run: _run, ...action }) => action),
      isAnswer: this.table.isAnswer,
      hasDetail: detail !== undefined,
    };
  }

  async window(
    query: RowQuery,
    start: number,
    count: number,
    token: CancellationToken,
  ): Promise<{ total: number; rows: TableRow[] }> {
    const order = await this.order(query, token);
    const rows = this.pick(order, [[start, start + Math.min(count, MAX_WINDOW_ROWS)]]);
    return { total: order?.length ?? this.table.count, rows: rows.map((row) => this.row(row)) };
  }

  async selected(query: RowQuery, selection: RowRanges, token: CancellationToken): Promise<number[]> {
    return this.pick(await this.order(query, token), selection);
  }

  async act(id: string, query: RowQuery, selection: RowRanges, token: CancellationToken): Promise<Effect | null> {
    const order = await this.order(query, token);
    const rows = this.pick(order, selection);
    const action = this.table.actions?.find((candidate) => candidate.id === id);
    if (rows.length === 0 && (!action || action.needs)) return null;
    const outcome = await (action ? action.run(rows) : this.table.links?.[id]?.(rows[0]));
    if (outcome?.kind !== 'row') return outcome ?? null;
    const position = order ? order.indexOf(outcome.row) : outcome.row;
    if (position < 0) throw new RequestFailure('The filter hides that row.');
    return { kind: 'select', selection: [[position, position + 1]] };
  }

  private pick(order: Uint32Array | undefined, selection: RowRanges): number[] {
    const rows: number[] = [];
    for (const [start, end] of selection) {
      const last = Math.min(end, order?.length ?? this.table.count);
      if (rows.length + last - start > MAX_SELECTED_ROWS)
        throw new RequestFailure('These are too many rows to take at once.');
      for (let at = Math.max(0, start); at < last; at++) rows.push(order ? order[at] : at);
    }
    return rows;
  }

  private row(row: number): TableRow {
    const { columns, tone } = this.table;
    let bars: Record<number, number> | undefined;
    const cells = columns.map((column, index) => {
      const value = column.value(row);
      if (column.peak && value) (bars ??= {})[index] = Math.min(1, Math.abs(Number(value)) / column.peak);
      return shownText(column, value);
    });
    return { cells, tone: tone?.(row), bars };
  }

  /** Sizes the column to fit the first rows and a sample spread over the rest. */
  private header(column: TableColumn): ColumnHeader {
    const { title, type, grows, isToned, action, peak, maxWidth = MAX_COLUMN_WIDTH } = column;
    const { count } = this.table;
    let width = column.width ?? (peak ? cellText(column, peak).length : 0);
    for (let sample = 0; column.width === undefined && sample < Math.min(count, SAMPLED_ROWS); sample++) {
      const spread = count - 1 - Math.floor((sample * count) / SAMPLED_ROWS);
      for (const row of [sample, spread]) width = Math.max(width, cellText(column, column.value(row)).length);
    }
    const style = type === 'address' ? 'code' : type;
    return { title, style, width: Math.max(title.length + 2, Math.min(width, maxWidth)), grows, isToned, action };
  }

  private async order(query: RowQuery, token: CancellationToken): Promise<Uint32Array | undefined> {
    const { filter, isRegex = false, sort } = query;
    if (this.table.findHint !== undefined) return undefined;
    const sortKey = JSON.stringify(sort ?? null);
    const all = sort && (this.sorted.get(sortKey) ?? this.sorted.set(sortKey, await this.sort(sort, token)));
    if (!filter) return all;
    const key = JSON.stringify([sortKey, filter, isRegex]);
    return this.filtered.get(key) ?? this.filtered.set(key, await this.filter(all, filter, isRegex, token));
  }

  /** Empty cells come last in both directions, and equal cells keep the table's order. */
  private async sort({ column: index, descending }: SortOrder, token: CancellationToken): Promise<Uint32Array> {
    const { count, columns } = this.table;
    const column = columns[index] ?? columns[0];
    const keys = new Array<CellValue>(count);
    const [filled, empty]: number[][] = [[], []];
    const pacer = new Pacer();
    for (let row = 0; row < count; row++) {
      const value = column.value(row);
      // Numbers compare faster than bigints, and still compare exactly with the values that remain bigints.
      keys[row] = typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
      (value === undefined || value === '' ? empty : filled).push(row);
      if (row % BATCH_SIZE === 0 && pacer.isDue) await yieldOrCancel(pacer, token);
    }
    const sign = descending ? -1 : 1;
    filled.sort((a, b) => (keys[a]! < keys[b]! ? -sign : keys[a]! > keys[b]! ? sign : 0));
    return Uint32Array.from(filled.concat(empty));
  }

  private async filter(
    order: Uint32Array | undefined,
    filter: string,
    isRegex: boolean,
    token: CancellationToken,
  ): Promise<Uint32Array> {
    const { count, columns, keywords } = this.table;
    const searched = columns.filter(({ type, isUnsearched }) => type !== 'number' && !isUnsearched);
    const textsOf = (row: number): string[] => {
      const texts = searched.map((column) => cellText(column, column.value(row)));
      if (keywords) texts.push(keywords(row));
      return texts;
    };
    const matching = textFilter(filter, isRegex);
    const kept: number[] = [];
    const pacer = new Pacer();
    for (let start = 0; start < count; start += BATCH_SIZE) {
      const rows = this.pick(order, [[start, start + BATCH_SIZE]]);
      const matches = matching(rows.map(textsOf));
      kept.push(...rows.filter((_, at) => matches[at]));
      if (pacer.isDue) await yieldOrCancel(pacer, token);
    }
    return Uint32Array.from(kept);
  }
}
