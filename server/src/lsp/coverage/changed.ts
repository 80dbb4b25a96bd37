import { pathToFileURL } from 'node:url';
import { InputError } from '../../engine/bytes';
import { changedLines } from '../../host/git';
import type { ChangedCoverage } from '../../protocol/coverage';
import { Pacer } from '../../host/pacer';
import type { Workspace } from '../../workspace/workspace';

/** The coverage of the changed lines, in the files as saved. A folder in which git fails is passed over, unless it fails in all. */
export async function changedCoverage({ scope, coverage }: Workspace, revision: string): Promise<ChangedCoverage> {
  const outcomes = await Promise.allSettled(scope.folders.map(({ path }) => changedLines(path, revision)));
  const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as Error] : []));
  const fatal =
    failures.length === outcomes.length ? failures[0] : failures.find((error) => !(error instanceof InputError));
  if (fatal) throw fatal;

  const files: ChangedCoverage['files'][number][] = [];
  const pacer = new Pacer();
  for (const [path, changed] of new Map(
    outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [...outcome.value] : [])),
  )) {
    if (pacer.isDue) await pacer.rest();
    const placed = await coverage.of(path, undefined);
    if (!placed) continue;
    const { map } = placed;
    const counted = (changed === 'all' ? [...map.lines.keys()] : changed).flatMap((line) => {
      const count = placed.coverage.lines[map.builtLine(line) ?? -1]?.count;
      return count === undefined ? [] : [{ line, count }];
    });
    const uncovered = counted
      .filter(({ count }) => count === 0)
      .map(({ line }) => ({ line, text: map.lines[line].trim() }));
    const lines = { covered: counted.length - uncovered.length, total: counted.length };
    const stale = placed.staleReason !== undefined;
    if (lines.total > 0 || stale) files.push({ uri: pathToFileURL(path).href, lines, uncovered, stale });
  }
  return { files };
}
