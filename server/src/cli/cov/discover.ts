import * as path from 'node:path';
import { InputError } from '../../engine/bytes/error';
import type { ReportSource } from '../../engine/coverage/counting/report-source';
import { DEFAULT_SETTINGS, type Settings } from '../../protocol/settings';
import { Scope } from '../../workspace/files/scope';
import { Workspace } from '../../workspace/workspace';
import type { ToolContext } from '../core/tool';
import type { Arguments } from './arguments';
import type { InputOptions } from './inputs';
import { parseEquivalence } from './sources';

/** Finds and pairs what the folders hold, as the editor does. Binaries and data that are named replace the search. */
export async function discover(context: ToolContext, named: Arguments, options: InputOptions): Promise<ReportSource> {
  const absolute = (paths: readonly string[]): string[] => paths.map((each) => path.resolve(each));
  const equivalences = options.values('path-equivalence').map(parseEquivalence);
  const settings: Settings = {
    ...DEFAULT_SETTINGS,
    coverage: {
      ...DEFAULT_SETTINGS.coverage,
      binaries: absolute(named.binaries),
      profiles: absolute([...named.profiles, ...named.lineData]),
      pairing: options.flag('pair-all') ? 'all' : 'auto',
      pathMappings: Object.fromEntries(equivalences.map(([from, to]) => [from, path.resolve(to)])),
    },
  };
  const folders = absolute(named.folders).map((folder) => ({ name: path.basename(folder), path: folder, settings }));
  const workspace = new Workspace(new Scope(folders), context.logs, {
    changed() {},
    symbolsChanged() {},
    working: () => () => {},
  });
  await workspace.ready();
  workspace.dispose();

  for (const { kind, message } of workspace.problems()) {
    if (kind === 'skipped' || kind === 'unused') context.warn(message);
    else context.logs.logger('coverage').info(message);
  }
  const source = workspace.coverage.reportSource();
  if (source.files().length > 0) return source;
  const [reason] = workspace.problems().filter(({ kind }) => kind === 'unmatched' || kind === 'notice');
  throw new InputError(
    { file: named.folders.join(', ') },
    `no coverage was found${reason ? `. ${reason.message}` : ''}`,
  );
}
