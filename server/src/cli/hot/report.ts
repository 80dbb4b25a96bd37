import { toText } from '../../engine/bytes';
import type { ProfiledPlace } from '../../engine/hotness/program';
import type { WorkMeasures, Ranking } from '../../engine/hotness/ranking';
import type { ProgramSources } from '../../workspace/hotness/program-sources';

/** The part of a ranking that is printed. */
export interface Report extends Ranking {
  /** The file's path on this machine, or else as it was recorded. */
  fileOf(place: ProfiledPlace): string;
}

export function reportOf(ranking: Ranking, sources: ProgramSources, minShare: number, maxRows: number): Report {
  const choose = <T extends WorkMeasures>(items: readonly T[]): T[] =>
    items.filter(({ coverage }) => coverage >= minShare).slice(0, maxRows);
  return {
    ...ranking,
    functions: choose(ranking.functions),
    loops: choose(ranking.loops),
    cycles: choose(ranking.cycles),
    notes: [...ranking.notes, ...sources.notes()],
    fileOf: ({ file }) => sources.pathOf(file) ?? toText(file),
  };
}
