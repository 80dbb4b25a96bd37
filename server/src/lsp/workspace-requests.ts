import { artifactsRequest, reloadRequest, statusRequest } from '../protocol/workspace';
import type { Session } from './session';

export function handleWorkspaceRequests(session: Session): void {
  session.handle(statusRequest, async () => {
    const workspace = await session.workspace();
    const { binaries, profiles } = workspace.coverage.artifacts();
    return {
      problems: workspace.problems().filter(({ kind }) => kind !== 'notice'),
      binaries: binaries.filter((binary) => binary.profiles.length > 0).length,
      profiles: profiles.length,
    };
  });
  session.handle(artifactsRequest, async () => {
    const workspace = await session.workspace();
    return { ...workspace.coverage.artifacts(), problems: workspace.problems() };
  });
  session.handle(reloadRequest, async () => {
    session.reopen(true);
    await session.workspace();
    return null;
  });
}
