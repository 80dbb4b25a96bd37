import { artifactsRequest, reloadRequest, statusRequest } from '../protocol/workspace';
import type { Session } from './session';

export function handleWorkspaceRequests(session: Session): void {
  session.handle(statusRequest, async () => {
    const { coverage } = await session.workspace();
    const { binaries, profiles } = await coverage.artifacts();
    return {
      problems: (await coverage.problems()).filter(({ kind }) => kind !== 'notice'),
      binaries: binaries.filter((binary) => binary.profiles.length > 0).length,
      profiles: profiles.length,
    };
  });
  session.handle(artifactsRequest, async () => {
    const { coverage } = await session.workspace();
    return { ...(await coverage.artifacts()), problems: await coverage.problems() };
  });
  session.handle(reloadRequest, async () => {
    session.reopen(true);
    await (await session.workspace()).coverage.state();
    return null;
  });
}
