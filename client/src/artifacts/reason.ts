import type { Problem } from '../../../server/src/protocol/workspace';

/** A problem's message without the path that it may start with, for a place that shows the file already. */
export function reasonOf({ path, message }: Problem): string {
  return message.startsWith(`${path}: `) ? message.slice(path.length + 2) : message;
}
