import { mergeProfilesRequest } from '../../protocol/profiles';
import type { Session } from '../session';

export function handleProfileRequests(session: Session): void {
  session.handle(mergeProfilesRequest, async (params, token) => (await import('./merge')).mergeProfiles(params, token));
}
