import type { Notification } from './message';

/** From the client, once the server is running and whenever the editor's window gains or loses the focus. */
export const windowFocusNotification: Notification<{ focused: boolean }> = { method: 'binlens/windowFocus' };
