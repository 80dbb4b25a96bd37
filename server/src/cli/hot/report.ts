import { toText } from '../../engine/bytes/byte-string';
import type { Place } from '../../engine/hotness/program';
import type { Measures, Ranking } from '../../engine/hotness/ranking';
import type { BuiltSources } from '../../workspace/hotness/built-sources';

/** The part of a ranking that is printed. */
export interface Report extends Ranking {
  /** The file's path on this machine, or else as it was recorded. */
  fileOf(place: Place): string;
}

export function reportOf(ranking: Ranking, sources: BuiltSources, smallestShare: number, most: number): Report {
  const choose = <T extends Measures>(items: readonly T[]): T[] =>
    items.filter(({ coverage }) => coverage >= smallestShare).slice(0, most);
  return {
    ...ranking,
    functions: choose(ranking.functions),
    loops: choose(ranking.loops),
    cycles: choose(ranking.cycles),
    notes: [...ranking.notes, ...sources.notes()],
    fileOf: ({ file }) => sources.pathOf(file) ?? toText(file),
  };
}
