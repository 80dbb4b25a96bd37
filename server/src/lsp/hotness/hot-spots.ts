import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { toText } from '../../engine/bytes/byte-string';
import type { Place } from '../../engine/hotness/program';
import type { HotLoop, Measures } from '../../engine/hotness/ranking';
import { amount, describeUnit, share } from '../../engine/hotness/wording';
import type { HotProgram, HotSpot } from '../../protocol/hotness';
import type { HotSettings } from '../../protocol/settings';
import type { Heat } from '../../workspace/hotness/heat';
import type { RankedProgram } from '../../workspace/hotness/jobs';
import { shorten } from '../markdown';
import { positionOf } from './annotations';
import { functionDetails, loopDetails, shortName } from './wording';

const MAX_ROWS = 200;
const LONGEST_LABEL = 48;

/** One program's rows of the Hot Spots view. `openText` gives the editor's text of a file. */
export function hotProgram(
  program: RankedProgram,
  heat: Heat,
  { threshold, minimumWork }: HotSettings,
  openText: (path: string) => string | undefined,
): HotProgram {
  const { ranking, path, name } = program;
  const choose = <T extends Measures>(items: readonly T[]): T[] =>
    items.filter(({ coverage }) => coverage >= threshold / 100).slice(0, MAX_ROWS);

  const locate = (place: Place | undefined): { where: string; code?: string; location?: HotSpot['location'] } => {
    const file = place && heat.inProgram(program, place.file);
    if (!place || !file) return { where: place ? `${basename(toText(place.file))}:${place.line}` : 'no line' };
    const map = file.mapOnto(openText(file.path));
    const placed = positionOf(place, map);
    const position = placed ?? { line: place.line - 1, character: 0 };
    return {
      where: `${basename(file.path)}:${position.line + 1}`,
      code: placed && shorten(map.lines[placed.line].slice(placed.character).replace(/\s*\{\s*$/, ''), LONGEST_LABEL),
      location: { uri: pathToFileURL(file.path).href, position },
    };
  };

  const hotLoops = choose(ranking.loops);
  const loopsIn = (parent: HotLoop | undefined): HotSpot[] =>
    hotLoops
      .filter((loop) => (loop.parent && hotLoops.includes(loop.parent) ? loop.parent : undefined) === parent)
      .map((loop) => {
        const { where, code = 'loop', location } = locate(loop.place);
        return {
          key: JSON.stringify(loop.place ?? hotLoops.indexOf(loop)),
          label: `${share(loop.coverage)}  ${code}`,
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
      key: JSON.stringify([each.name, each.place]),
      label: `${share(each.coverage)}  ${shortName(each.name)}`,
      description: `${share(each.self / ranking.total)} in itself · ${where}`,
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
    description: `${amount(ranking.total)} ${describeUnit(ranking)}`,
    loops: loopsIn(undefined),
    functions,
    notes,
  };
}
