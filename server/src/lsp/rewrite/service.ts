import { type CancellationToken, type Connection, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import {
  type Applied,
  type ApplyParams,
  type Change,
  type FarApart,
  type Outline,
  type PrepareParams,
  type Preview,
  progressNotification,
  type SymbolChoices,
  type SymbolQuery,
  type Undone,
  type UndoParams,
} from '../../protocol/rewrite';
import { applyPlan } from '../../workspace/rewrite/apply';
import type { Plan } from '../../workspace/rewrite/prepare';
import { UndoStore } from '../../workspace/rewrite/undo-store';
import { runJob, type Watcher } from '../../workspace/rewrite/worker-host';

/** Remembers what each preview promised, until its action is applied or discarded. */
export class RewriteService {
  private readonly prepared = new Map<string, Plan>();
  /** Applying and undoing take turns, so that each sees the files as the one before left them. */
  private writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly connection: Connection) {}

  outline(path: string, token: CancellationToken): Promise<Outline> {
    return this.watched(undefined, token, (watcher) => runJob('outline', path, watcher));
  }

  symbols(query: SymbolQuery, token: CancellationToken): Promise<SymbolChoices> {
    return this.watched(undefined, token, (watcher) => runJob('symbols', query, watcher));
  }

  async prepare(params: PrepareParams, token: CancellationToken): Promise<Preview | FarApart> {
    this.discard(params.id);
    const result = await this.watched(params.id, token, (watcher) => runJob('prepare', params, watcher));
    if (!('plan' in result)) return result;
    this.prepared.set(params.id, result.plan);
    return result.preview;
  }

  apply({ id, undo }: ApplyParams, token: CancellationToken): Promise<Applied> {
    const plan = this.prepared.get(id);
    if (!plan) throw new ResponseError(LSPErrorCodes.RequestFailed, 'The preview has lapsed. Run the action again.');
    this.discard(id);
    return this.inTurn(() => this.watched(id, token, (watcher) => applyPlan(plan, undo, watcher)));
  }

  discard(id: string): void {
    this.prepared.delete(id);
  }

  history(undoFolder: string): Change[] {
    return new UndoStore(undoFolder).changes();
  }

  undo({ undoFolder, id, force = false }: UndoParams, token: CancellationToken): Promise<Undone> {
    const store = new UndoStore(undoFolder);
    return this.inTurn(() => this.watched(id, token, (watcher) => store.undo(id, force, watcher)));
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.writing.then(work);
    this.writing = result.catch(() => {});
    return result;
  }

  private async watched<Result>(
    id: string | undefined,
    token: CancellationToken,
    work: (watcher: Watcher) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const subscription = token.onCancellationRequested(() => controller.abort());
    if (token.isCancellationRequested) controller.abort();
    const report = (message: string): void => {
      if (id !== undefined)
        this.connection.sendNotification(progressNotification.method, { id, message }).catch(() => {});
    };
    try {
      return await work({ signal: controller.signal, report });
    } catch (error) {
      throw controller.signal.aborted ? new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.') : error;
    } finally {
      subscription.dispose();
    }
  }
}
