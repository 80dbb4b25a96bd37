// Decides which object's gcov notes each file of counts belongs to.
import * as path from 'node:path';
import { append } from '../../collections/maps';
import { attempt } from '../../bytes';
import type { GcovCounts } from '../../formats/gcov/counts';
import type { GcovNotes } from '../../formats/gcov/notes';
import { namesOf, sharedSuffix } from '../../paths/path-names';
import type { PairingProblem } from './profiles';

export interface NotesFile {
  readonly path: string;
  readonly content: GcovNotes;
}

export interface CountsFile {
  readonly path: string;
  /** Undefined where the file cannot be read. */
  readonly content: GcovCounts | undefined;
}

const STALE =
  'it is stale, from another build than its .gcno: the stamps differ. Run the program again, or delete this file.';
const ORPHANED =
  'no .gcno file in the workspace goes with it. If the build is elsewhere, name it in the setting binlens.coverage.binaries.';

/**
 * Gives each object's notes their counts, by name and stamp, so also those that `GCOV_PREFIX` has moved. An object whose
 * only counts are stale or unreadable is left out: it has run, so it must not show as 0%.
 */
export function pairGcovFiles<Notes extends NotesFile>(
  notes: readonly Notes[],
  counts: readonly CountsFile[],
): { objects: Map<Notes, GcovCounts[]>; problems: PairingProblem[] } {
  const index = new NotesIndex(notes);
  const objects = new Map(notes.map((each): [Notes, GcovCounts[]] => [each, []]));
  const problems: PairingProblem[] = [];
  const withUnusableCounts = new Set<Notes | undefined>();
  for (const { path: file, content } of counts) {
    const own = content && index.closest(file, content.stamp);
    const truncation = own && attempt(() => content.checkComplete(own.content));
    if (own && !truncation) {
      objects.get(own)!.push(content);
      continue;
    }
    const other = own ?? index.closest(file);
    withUnusableCounts.add(other);
    const message = truncation ? `${truncation.message}.` : `${file}: ${other ? STALE : ORPHANED}`;
    if (content) problems.push({ path: file, message, kind: 'skipped' });
  }
  for (const each of withUnusableCounts) if (each && objects.get(each)!.length === 0) objects.delete(each);
  return { objects, problems };
}

class NotesIndex<Notes extends NotesFile> {
  private readonly byStem = new Map<string, Notes>();
  /** By the object's name, and by that with the stamp. */
  private readonly byName = new Map<string, Notes[]>();

  constructor(files: readonly Notes[]) {
    for (const file of files) this.byStem.set(stemOf(file.path), file);
  }

  /** Of the notes that have the name of `countsFile`, and the stamp if given, returns those with the most similar path. */
  closest(countsFile: string, stamp?: number): Notes | undefined {
    const stem = stemOf(countsFile);
    const beside = this.byStem.get(stem);
    if (beside && (stamp === undefined || beside.content.stamp === stamp)) return beside;
    if (this.byName.size === 0) this.indexByName();
    const names = namesOf(stem);
    const similarity = (file: Notes): number => sharedSuffix(names, namesOf(stemOf(file.path)));
    return this.byName
      .get(keyOf(stem, stamp))
      ?.reduce((best, file) => (similarity(file) > similarity(best) ? file : best));
  }

  private indexByName(): void {
    for (const [stem, file] of this.byStem)
      for (const key of [keyOf(stem), keyOf(stem, file.content.stamp)]) append(this.byName, key, file);
  }
}

function stemOf(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}

function keyOf(stem: string, stamp?: number): string {
  return `${path.basename(stem)}/${stamp}`;
}
