import { extractMembersRequest, saveArchiveRequest } from '../../protocol/archive-edits';
import { editorClosedNotification, editorRequest, type EditorRequests } from '../../protocol/editors';
import type { Session } from '../session';
import type { EditorService } from './service';

const NAMES = ['page', 'view', 'rows', 'detail', 'find', 'act', 'text', 'csv', 'tree'] as const;

/** The editors' code is evaluated when the first one opens, so that it costs the server's start nothing. */
export function handleEditorRequests(session: Session): void {
  let loaded: Promise<EditorService> | undefined;
  const service = (): Promise<EditorService> =>
    (loaded ??= import('./service').then(({ EditorService }) => new EditorService(session)));

  const forward = <Name extends keyof EditorRequests>(name: Name): void =>
    session.handle(editorRequest(name), async (params, token) => (await service()).handlers[name](params, token));
  NAMES.forEach(forward);
  session.handle(saveArchiveRequest, async ({ target, destination }) =>
    (await import('./archive/writing')).saveArchive(target, destination),
  );
  session.handle(extractMembersRequest, async (params) => (await import('./archive/writing')).extractMembers(params));
  session.connection.onNotification(editorClosedNotification.method, async ({ file }: { file: string }) =>
    (await loaded)?.forget(file),
  );
}
