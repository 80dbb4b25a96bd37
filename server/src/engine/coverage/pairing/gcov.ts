import * as path from 'node:path';
import { attempt } from '../../bytes/error';
import { objectLines } from '../gcov/object-lines';
import type { GcovCounts } from '../../formats/gcov/counts';
import type { Problem } from '../../../protocol/workspace';
import type { Artifact } from '../../../workspace/binaries/artifacts';
import { namesOf, sharedSuffix } from '../../paths/path-names';
import type { CountedUnit } from '../../../workspace/coverage/counts';
import type { LineUnit } from '../../../workspace/binaries/line-units';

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
  const notes = new NotesIndex(artifacts);
  const problems: Problem[] = [];
  const countsOf = new Map<NotesUnit, GcovCounts[]>();
  // An object whose only counts are stale or unreadable has run, so it must not show as 0%.
  const withoutUsableCounts = new Set<NotesUnit>();
  for (const { path: file, lineData, error } of artifacts) {
    const counts = lineData?.kind === 'counts' ? lineData.content : undefined;
    const own = counts && notes.nearest(file, counts.stamp);
    const cut = own && attempt(() => counts.checkComplete(own.content));
    if (cut) {
      withoutUsableCounts.add(own);
      problems.push({ path: file, message: `${cut.message}.`, kind: 'skipped' });
    } else if (counts && own) {
      countsOf.set(own, [...(countsOf.get(own) ?? []), counts]);
    } else if (counts || (error && /\.gcda$/i.test(file))) {
      const other = notes.nearest(file);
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

class NotesIndex {
  private readonly byStem = new Map<string, NotesUnit>();
  /** By the object's name, and by that with the stamp. */
  private readonly namesakes = new Map<string, NotesUnit[]>();

  constructor(artifacts: readonly Artifact[]) {
    for (const { lineData: unit } of artifacts) {
      if (unit?.kind !== 'notes') continue;
      const stem = stemOf(unit.path);
      this.byStem.set(stem, unit);
      for (const key of [keyOf(stem), keyOf(stem, unit.content.stamp)])
        if (!this.namesakes.get(key)?.push(unit)) this.namesakes.set(key, [unit]);
    }
  }

  /** Of the notes with the name of a file of counts, and with the stamp if given, those whose folder ends most like its. */
  nearest(countsFile: string, stamp?: number): NotesUnit | undefined {
    const stem = stemOf(countsFile);
    const beside = this.byStem.get(stem);
    if (beside && (stamp === undefined || beside.content.stamp === stamp)) return beside;
    const names = namesOf(stem);
    const similarity = (unit: NotesUnit): number => sharedSuffix(names, namesOf(stemOf(unit.path)));
    return this.namesakes
      .get(keyOf(stem, stamp))
      ?.reduce((best, unit) => (similarity(unit) > similarity(best) ? unit : best));
  }
}

function stemOf(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}

function keyOf(stem: string, stamp?: number): string {
  return `${path.basename(stem)}/${stamp}`;
}
