import { type CancellationToken, type Connection, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import * as protocol from '../../protocol/rewrite';
import { applyPlan } from '../../workspace/rewrite/apply';
import type { PreparedRewrite } from '../../workspace/rewrite/prepare';
import { UndoStore } from '../../workspace/rewrite/undo-store';
import type { JobMonitor } from '../../host/worker';
import { runRewriteJob } from '../../workspace/rewrite/thread';
import { RequestFailure } from '../request-failure';

/** Remembers what each preview promised, until its action is applied or discarded. */
export class RewriteService {
  private readonly prepared = new Map<string, PreparedRewrite>();
  /** Applying and undoing take turns, so that each sees the files as the one before left them. */
  private writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly connection: Connection) {}

  outline(path: string, token: CancellationToken): Promise<protocol.FileOutline> {
    return this.monitored(undefined, token, (monitor) => runRewriteJob('outline', path, monitor));
  }

  symbols(query: protocol.SymbolQuery, token: CancellationToken): Promise<protocol.SymbolChoices> {
    return this.monitored(undefined, token, (monitor) => runRewriteJob('symbols', query, monitor));
  }

  async prepare(
    params: protocol.PrepareParams,
    token: CancellationToken,
  ): Promise<protocol.RewritePreview | protocol.GapWarning> {
    this.discard(params.id);
    const result = await this.monitored(params.id, token, (monitor) => runRewriteJob('prepare', params, monitor));
    if (!('plan' in result)) return result;
    this.prepared.set(params.id, result.plan);
    return result.preview;
  }

  apply({ id, undo }: protocol.ApplyParams, token: CancellationToken): Promise<protocol.ApplyResult> {
    const plan = this.prepared.get(id);
    if (!plan) throw new RequestFailure('The preview has lapsed. Run the action again.');
    this.discard(id);
    return this.inTurn(() => this.monitored(id, token, (monitor) => applyPlan(plan, undo, monitor)));
  }

  discard(id: string): void {
    this.prepared.delete(id);
  }

  history(undoFolder: string): protocol.UndoableChange[] {
    return new UndoStore(undoFolder).changes();
  }

  undo({ undoFolder, id, force = false }: protocol.UndoParams, token: CancellationToken): Promise<protocol.UndoResult> {
    const store = new UndoStore(undoFolder);
    return this.inTurn(() => this.monitored(id, token, (monitor) => store.undo(id, force, monitor)));
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.writing.then(work);
    this.writing = result.catch(() => {});
    return result;
  }

  private async monitored<Result>(
    id: string | undefined,
    token: CancellationToken,
    work: (monitor: JobMonitor) => Promise<Result>,
  ): Promise<Result> {
    const controller = new AbortController();
    const subscription = token.onCancellationRequested(() => controller.abort());
    if (token.isCancellationRequested) controller.abort();
    const report = (message: string): void => {
      if (id !== undefined)
        this.connection.sendNotification(protocol.progressNotification.method, { id, message }).catch(() => {});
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
