import { LruCache } from '../../server/src/engine/collections/lru-cache';
import type { TableRow, RowQuery } from '../../server/src/protocol/editors';
import { ask } from './host';

const PAGE_SIZE = 128;
const MAX_PAGES = 32;
/** Dragging the scroll bar passes many pages that nobody waits for. */
const MAX_REQUESTS = 3;

/** Caches the pages of one query's rows that are on screen or recently were. */
export class RowStore {
  total = 0;
  private readonly pages = new LruCache<number, readonly TableRow[]>(MAX_PAGES);
  private readonly loading = new Set<number>();
  private hasFailed = false;

  constructor(
    readonly query: RowQuery,
    private readonly signal: AbortSignal,
    private readonly listener: { loaded(): void; failed(error: Error): void },
  ) {}

  /** Returns undefined until the row has been loaded, and the listener is told when it has. */
  row(position: number): TableRow | undefined {
    const page = Math.floor(position / PAGE_SIZE);
    const rows = this.pages.get(page);
    const isWanted = !rows && !this.loading.has(page) && !this.hasFailed;
    if (isWanted && this.loading.size < MAX_REQUESTS) void this.load(position);
    return rows?.[position % PAGE_SIZE];
  }

  async load(position: number): Promise<void> {
    const page = Math.floor(position / PAGE_SIZE);
    this.loading.add(page);
    try {
      const { total, rows } = await ask(
        'rows',
        { query: this.query, start: page * PAGE_SIZE, count: PAGE_SIZE },
        this.signal,
      );
      this.total = total;
      this.pages.set(page, rows);
      this.loading.delete(page);
      this.listener.loaded();
    } catch (error) {
      this.hasFailed = true;
      this.listener.failed(error as Error);
    }
  }
}
