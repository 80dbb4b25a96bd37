import {
  applyRequest,
  discardNotification,
  historyRequest,
  outlineRequest,
  prepareRequest,
  symbolChoicesRequest,
  undoRequest,
} from '../../protocol/rewrite';
import type { Session } from '../session';
import type { RewriteService } from './service';

/** The service is loaded on first use, and the rewriters only ever in its worker threads. */
export function handleRewriteRequests(session: Session): void {
  let loading: Promise<RewriteService> | undefined;
  const service = (): Promise<RewriteService> =>
    (loading ??= import('./service').then(({ RewriteService }) => new RewriteService(session.connection)));

  session.handle(outlineRequest, async ({ path }, token) => (await service()).outline(path, token));
  session.handle(symbolChoicesRequest, async (query, token) => (await service()).symbols(query, token));
  session.handle(prepareRequest, async (params, token) => (await service()).prepare(params, token));
  session.handle(applyRequest, async (params, token) => (await service()).apply(params, token));
  session.handle(historyRequest, async ({ undoFolder }) => (await service()).history(undoFolder));
  session.handle(undoRequest, async (params, token) => (await service()).undo(params, token));
  session.connection.onNotification(discardNotification.method, async ({ id }: { id: string }) =>
    (await service()).discard(id),
  );
}
