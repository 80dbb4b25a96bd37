import type { Problem } from '../../../server/src/protocol/workspace';

/** Returns a problem's message without its leading path, for places that already show the file. */
export function reasonOf({ path, message }: Problem): string {
  return message.startsWith(`${path}: `) ? message.slice(path.length + 2) : message;
}
