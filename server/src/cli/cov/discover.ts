import * as path from 'node:path';
import { InputError } from '../../engine/bytes';
import type { ReportSource } from '../../engine/coverage/counting/report-source';
import { DEFAULT_SETTINGS, type Settings } from '../../protocol/settings';
import { Catalog } from '../../workspace/binaries/catalog';
import { WorkspaceCoverage } from '../../workspace/coverage/workspace-coverage';
import { FileIndex } from '../../workspace/files/file-index';
import { Scope } from '../../workspace/files/scope';
import { WorkspaceSources } from '../../workspace/sources/workspace-sources';
import type { ToolContext } from '../core';
import type { CovArguments } from './arguments';
import type { InputOptions } from './inputs';
import { parseEquivalence } from './sources';

/** Finds and pairs what the folders hold, as the editor does. Binaries and data that are named replace the search. */
export async function discover(
  context: ToolContext,
  named: CovArguments,
  options: InputOptions,
): Promise<ReportSource> {
  const absolute = (paths: readonly string[]): string[] => paths.map((each) => path.resolve(each));
  const settings: Settings = {
    ...DEFAULT_SETTINGS,
    coverage: {
      ...DEFAULT_SETTINGS.coverage,
      binaries: absolute(named.binaries),
      profiles: absolute([...named.profiles, ...named.lineData]),
      pairing: options.flag('pair-all') ? 'all' : 'auto',
    },
  };
  const mappings = options.values('path-equivalence').map(parseEquivalence);
  const files = new FileIndex(
    Scope.ofCommand(
      named.folders,
      mappings.map(([from, to]) => [from, path.resolve(to)]),
      settings,
    ),
  );
  await files.ready();
  const log = context.logs.logger('coverage');
  const catalog = new Catalog(files, context.logs.logger('discovery'));
  const coverage = new WorkspaceCoverage(files, catalog, new WorkspaceSources(files), log);

  const [problems, repeats] = [await coverage.problems(), new Set(await coverage.repeatedCounts())];
  for (const problem of problems) {
    if (problem.kind === 'skipped' || problem.kind === 'unused' || repeats.has(problem)) context.warn(problem.message);
    else log.info(problem.message);
  }
  const source = await coverage.reportSource();
  if (source.files().length > 0) return source;
  const reason = problems.find(({ kind }) => kind === 'unmatched' || kind === 'notice');
  throw new InputError(
    { file: named.folders.join(', ') },
    `no coverage was found${reason ? `. ${reason.message}` : ''}`,
  );
}
