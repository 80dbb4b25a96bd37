import * as path from 'node:path';
import { attempt } from '../../engine/bytes/error';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import type { GcovCounts } from '../../engine/formats/gcov/counts';
import type { Problem } from '../../protocol/workspace';
import type { Artifact } from '../artifacts';
import { namesOf, sharedSuffix } from '../paths';
import type { CountedUnit } from './counts';
import type { LineUnit } from './line-data';

type NotesUnit = Extract<LineUnit, { kind: 'notes' }>;

const STALE =
  'it is stale, from another build than its .gcno: the stamps differ. Run the program again, or delete this file.';
const ORPHANED =
  'no .gcno file in the workspace goes with it. If the build is elsewhere, name it in the setting binlens.coverage.binaries.';

/** Gives each object's notes their counts, by name and stamp, so also those that `GCOV_PREFIX` has moved. */
export function pairLineData(artifacts: readonly Artifact[]): {
  units: Map<LineUnit, CountedUnit>;
  problems: Problem[];
} {
  const notesByName = new Map<string, NotesUnit[]>();
  for (const { lineData } of artifacts) {
    if (lineData?.kind === 'notes')
      notesByName.set(objectName(lineData.path), [...(notesByName.get(objectName(lineData.path)) ?? []), lineData]);
  }

  const problems: Problem[] = [];
  const countsOf = new Map<NotesUnit, GcovCounts[]>();
  // An object whose only counts are stale or unreadable has run, so it must not show as 0%.
  const withoutUsableCounts = new Set<NotesUnit>();
  for (const { path: file, lineData, error } of artifacts) {
    const namesakes = notesByName.get(objectName(file)) ?? [];
    const counts = lineData?.kind === 'counts' ? lineData.content : undefined;
    const own = nearest(
      file,
      namesakes.filter(({ content }) => content.stamp === counts?.stamp),
    );
    const cut = own && attempt(() => counts!.checkComplete(own.content));
    if (cut) {
      withoutUsableCounts.add(own);
      problems.push({ path: file, message: `${cut.message}.`, kind: 'skipped' });
    } else if (counts && own) {
      countsOf.set(own, [...(countsOf.get(own) ?? []), counts]);
    } else if (counts || (error && /\.gcda$/i.test(file))) {
      const other = nearest(file, namesakes);
      if (other) withoutUsableCounts.add(other);
      if (counts) problems.push({ path: file, message: `${file}: ${other ? STALE : ORPHANED}`, kind: 'skipped' });
    }
  }

  const units = new Map<LineUnit, CountedUnit>();
  for (const { lineData: unit } of artifacts) {
    if (unit?.kind === 'tracefile') units.set(unit, { source: unit.content, dataFiles: [unit.path] });
    if (unit?.kind !== 'notes' || (withoutUsableCounts.has(unit) && !countsOf.has(unit))) continue;
    const counts = countsOf.get(unit) ?? [];
    units.set(unit, {
      source: objectLines({ notes: unit.content, counts }),
      dataFiles: counts.map(({ file }) => file),
    });
  }
  return { units, problems };
}

function objectName(file: string): string {
  return path.parse(file).name;
}

/** The notes whose folder ends most like that of the counts. */
function nearest(countsFile: string, candidates: readonly NotesUnit[]): NotesUnit | undefined {
  const folder = namesOf(path.dirname(countsFile));
  const likeness = (unit: NotesUnit): number => sharedSuffix(folder, namesOf(path.dirname(unit.path)));
  return candidates.length < 2
    ? candidates[0]
    : candidates.reduce((best, unit) => (likeness(unit) > likeness(best) ? unit : best));
}
