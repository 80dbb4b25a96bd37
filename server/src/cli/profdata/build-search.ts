import { buildIdPaths } from '../../engine/symbolize/debug-search';
import { Debuginfod, debuginfodSettings } from '../../host/debuginfod';
import type { ToolContext } from '../core';

/** Returns the path of each hexadecimal build ID's binary that a debug folder, or else a debuginfod server, has. */
export async function locateBuilds(
  context: ToolContext,
  buildIds: Iterable<string>,
  debugFolders: readonly string[],
  downloads: boolean,
): Promise<Map<string, string>> {
  const server = downloads ? new Debuginfod(debuginfodSettings()) : undefined;
  const paths = new Map<string, string>();
  for (const digits of buildIds) {
    const id = Buffer.from(digits, 'hex');
    const local = buildIdPaths(id, { debugFolders }).find((path) => context.files.stat(path)?.kind === 'file');
    const download = local === undefined ? await server?.fetch(id) : undefined;
    for (const problem of download?.problems ?? []) context.warn(problem);
    const path = local ?? download?.path;
    if (path !== undefined) paths.set(digits, path);
  }
  return paths;
}
