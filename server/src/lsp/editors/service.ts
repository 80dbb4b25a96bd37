import type { CancellationToken } from 'vscode-languageserver';
import { disk } from '../../host/disk';
import type { EditorParams, EditorRequests, EditorTarget, ViewName } from '../../protocol/editors';
import type { Session } from '../session';
import { OpenDocument } from './document';
import { LruCache } from '../../engine/collections/lru-cache';
import { RequestFailure } from '../request-failure';
import { copiedText, writeCsv } from './tables/table-export';
import { TableRows } from './tables/table-rows';
import { treeAt } from './views/treemap';

type Handlers = {
  [Name in keyof EditorRequests]: (
    params: EditorParams<Name>,
    token: CancellationToken,
  ) => Promise<EditorRequests[Name][1]>;
};

const MAX_DOCUMENTS = 12;

/** Answers every editor's requests. */
export class EditorService {
  readonly handlers: Handlers = {
    page: ({ target }) => this.document(target).page(),
    view: async ({ target, view }) => {
      const built = await this.document(target).view(view);
      if (built instanceof TableRows) return built.describe();
      if (built.kind !== 'treemap') return built;
      const { root: _root, ...description } = built;
      return description;
    },
    rows: async ({ target, query, start, count }, token) =>
      (await this.table(target, query.view)).window(query, start, count, token),
    detail: async ({ target, query, position }, token) => {
      const rows = await this.table(target, query.view);
      const [row] = await rows.selected(query, [[position, position + 1]], token);
      return (row !== undefined && rows.table.detail?.(row)) || null;
    },
    find: async ({ target, view, text, after }) =>
      (await (await this.table(target, view)).table.find?.(text, after)) ?? null,
    act: async ({ target, action, rows: chosen }, token) => {
      if (!chosen) return (await this.document(target).act(action)) ?? null;
      return (await this.table(target, chosen.query.view)).act(action, chosen.query, chosen.selection, token);
    },
    text: async ({ target, query, selection }, token) => {
      const rows = await this.table(target, query.view);
      return copiedText(rows.table, await rows.selected(query, selection, token), token);
    },
    csv: async ({ target, query, destination }, token) => {
      const rows = await this.table(target, query.view);
      await writeCsv(rows.table, await rows.selected(query, [[0, rows.table.count]], token), destination, token);
      return null;
    },
    tree: async ({ target, view, path }) => {
      const built = await this.document(target).view(view);
      if (built instanceof TableRows || built.kind !== 'treemap')
        throw new RequestFailure('This view is not a treemap.');
      return treeAt(built.root, path);
    },
  };

  private readonly documents = new LruCache<string, OpenDocument>(MAX_DOCUMENTS);

  constructor(private readonly session: Session) {}

  forget(file: string): void {
    this.documents.deleteWhere(({ target }) => target.file === file);
  }

  /** Checks the file's version on every request, so that no answer comes from contents that have been replaced. */
  private document(target: EditorTarget): OpenDocument {
    const version = disk.stat(target.copy ?? target.file)?.version;
    const key = JSON.stringify(target);
    const known = this.documents.get(key);
    if (known && known.version === version) return known;
    return this.documents.set(key, new OpenDocument(target, version, this.session));
  }

  private async table(target: EditorTarget, view: ViewName): Promise<TableRows> {
    const built = await this.document(target).view(view);
    if (built instanceof TableRows) return built;
    throw new RequestFailure('This view is not a table.');
  }
}
