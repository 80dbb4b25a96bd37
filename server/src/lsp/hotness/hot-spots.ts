import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toText } from '../../engine/bytes';
import type { ProfiledPlace } from '../../engine/hotness/program';
import type { HotLoop, WorkMeasures } from '../../engine/hotness/ranking';
import { formatAmount, describeUnit, formatShare } from '../../engine/hotness/wording';
import type { HotProgram, HotSpot } from '../../protocol/hotness';
import type { HotSettings } from '../../protocol/settings';
import type { RankedProgram } from '../../workspace/hotness/jobs';
import type { SourceText } from '../../workspace/sources/freshness';
import type { TextMap } from '../../workspace/sources/text-map';
import { shorten } from '../markdown';
import { positionOf } from './annotations';
import { functionDetails, loopDetails, shortName } from './wording';

const MAX_ROWS = 200;
const MAX_LABEL_LENGTH = 48;

/** One program's rows of the Hot Spots view. `mapOnto` leads from a built text to the editor's. */
export function hotProgram(
  program: RankedProgram,
  { threshold, minimumWork }: HotSettings,
  mapOnto: (built: SourceText) => TextMap,
): HotProgram {
  const { ranking, path, name } = program;
  const choose = <T extends WorkMeasures>(items: readonly T[]): T[] =>
    items.filter(({ coverage }) => coverage >= threshold / 100).slice(0, MAX_ROWS);

  const locate = (
    place: ProfiledPlace | undefined,
  ): { where: string; code?: string; location?: HotSpot['location'] } => {
    const file = place && program.sources.get(place.file)?.text;
    if (!place || !file) return { where: place ? `${basename(toText(place.file))}:${place.line}` : 'no line' };
    const map = mapOnto(file);
    const placed = positionOf(place, map);
    const position = placed ?? { line: place.line - 1, character: 0 };
    return {
      where: `${basename(file.path)}:${position.line + 1}`,
      code:
        placed && shorten(map.lines[placed.line].slice(placed.character).replace(/\s*\{\s*$/, ''), MAX_LABEL_LENGTH),
      location: { uri: pathToFileURL(file.path).href, position },
    };
  };

  // A header's static function has one name and place in every file that includes it.
  const uses = new Map<string, number>();
  const uniqueKey = (identity: unknown): string => {
    const key = JSON.stringify(identity ?? null);
    uses.set(key, (uses.get(key) ?? 0) + 1);
    return `${key}#${uses.get(key)}`;
  };

  const hotLoops = choose(ranking.loops);
  const loopsIn = (parent: HotLoop | undefined): HotSpot[] =>
    hotLoops
      .filter((loop) => (loop.parent && hotLoops.includes(loop.parent) ? loop.parent : undefined) === parent)
      .map((loop) => {
        const { where, code = 'loop', location } = locate(loop.place);
        return {
          key: uniqueKey(loop.place),
          label: `${formatShare(loop.coverage)}  ${code}`,
          description: `${where} · ${shortName(loop.function)}`,
          details: loopDetails(loop, program),
          coverage: loop.coverage,
          location,
          children: loopsIn(loop),
        };
      });
  const functions = choose(ranking.functions).map((each): HotSpot => {
    const { where, location } = locate(each.place);
    return {
      key: uniqueKey([each.name, each.place]),
      label: `${formatShare(each.coverage)}  ${shortName(each.name)}`,
      description: `${formatShare(each.self / ranking.total)} in itself · ${where}`,
      details: functionDetails([each], program),
      coverage: each.coverage,
      location,
      children: [],
    };
  });
  const tooLittle =
    'It did too little work for its files to be marked. The setting binlens.hot.minimumWork says how much is needed.';
  const notes = [...ranking.notes, ...(ranking.total < minimumWork ? [tooLittle] : [])];
  return {
    path,
    name,
    description: `${formatAmount(ranking.total)} ${describeUnit(ranking)}`,
    loops: loopsIn(undefined),
    functions,
    notes,
  };
}
