import * as path from 'node:path';
import type { GcovObject } from '../../../engine/coverage/gcov/tally';
import { GcovNotes } from '../../../engine/formats/gcov/notes';
import type { Failures, ToolContext } from '../../core';
import { readGcovCounts, withoutExtension } from '../line-data';
import type { GcovOptions } from './options';

export interface GcovInput extends GcovObject {
  /** The path of the counts if there is such a file, even one that could not be used. */
  readonly countsFile: string | undefined;
}

export interface DataPaths {
  readonly notes: string;
  readonly counts: string;
}

/** Returns where the data of the source or object `name` is. */
export function dataPaths({ files }: ToolContext, options: GcovOptions, name: string): DataPaths {
  const place = options.value('object-directory');
  const isFolder = place && files.stat(place)?.kind === 'folder';
  const stem = isFolder ? `${place.replace(/[\\/]$/, '')}/${path.parse(name).name}` : withoutExtension(place || name);
  return { notes: options.value('gcno') ?? `${stem}.gcno`, counts: options.value('gcda') ?? `${stem}.gcda` };
}

/**
 * Counts that are stale or damaged are an error, but their object is still listed, as not run. gcovr 5 heeds neither the
 * error nor the status, and without the object it would report a higher coverage.
 */
export function readInput(context: ToolContext, paths: DataPaths, failures: Failures): GcovInput {
  const notes = new GcovNotes(context.open(paths.notes));
  if (!context.files.stat(paths.counts)) return { notes, counts: [], countsFile: undefined };
  const counts = failures.guard(() => {
    const read = readGcovCounts(context, notes, paths.counts);
    read.checkChecksums(notes);
    return [read];
  });
  return { notes, counts: counts ?? [], countsFile: paths.counts };
}
