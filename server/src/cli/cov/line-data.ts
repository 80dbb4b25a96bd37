import * as path from 'node:path';
import { type ByteSource, InputError } from '../../engine/bytes';
import { FlowSolver } from '../../engine/coverage/gcov/flow';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import type { GcovObject } from '../../engine/coverage/gcov/tally';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { type FileFormat, isNamedLike } from '../../engine/formats/file-names';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import { Tracefile } from '../../engine/formats/lcov/tracefile';
import { formatOf } from '../../engine/formats/registry';
import type { ToolContext } from '../core';

const GCOV_FORMATS = ['gcov-notes', 'gcov-counts'] as const;
export const LINE_DATA_FORMATS: readonly FileFormat[] = [...GCOV_FORMATS, 'lcov'];

export function isLineData(source: ByteSource): boolean {
  const format = formatOf(source, (text) => text === 'lcov');
  return format !== undefined && LINE_DATA_FORMATS.includes(format);
}

/** Reads tracefiles and gcov files. Naming an object's `.gcno`, its `.gcda` or both reads the pair once. */
export function readLineData(context: ToolContext, paths: readonly string[]): LineCoverageSource[] {
  const objects = new Map<string, [notes: string, counts: string]>();
  const tracefiles: Tracefile[] = [];
  for (const file of paths) {
    const source = context.open(file);
    const content = formatOf(source, () => false);
    const format =
      GCOV_FORMATS.find((each) => each === content) ?? GCOV_FORMATS.find((each) => isNamedLike(file, each));
    const stem = withoutExtension(file);
    if (format === undefined) tracefiles.push(new Tracefile(source));
    else objects.set(path.resolve(stem), format === 'gcov-notes' ? [file, `${stem}.gcda`] : [`${stem}.gcno`, file]);
  }
  const flow = new FlowSolver();
  const gcovObjects = [...objects.values()].map(([notes, counts]) => readGcovObject(context, notes, counts));
  return [...tracefiles, ...gcovObjects.map((object) => objectLines(object, flow))];
}

/** Reads an object's `.gcno` and `.gcda`. A missing `.gcda` means that nothing has run. */
function readGcovObject(context: ToolContext, notesPath: string, countsPath: string): GcovObject {
  const notes = new GcovNotes(context.open(notesPath));
  return { notes, counts: context.files.stat(countsPath) ? [readGcovCounts(context, notes, countsPath)] : [] };
}

export function readGcovCounts(context: ToolContext, notes: GcovNotes, countsPath: string): GcovCounts {
  const counts = new GcovCounts(context.open(countsPath));
  if (counts.stamp !== notes.stamp) {
    const reason = `it is from another build than ${notes.file}: the stamps differ. Run the program again`;
    throw new InputError({ file: countsPath }, reason);
  }
  counts.checkComplete(notes);
  return counts;
}

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}
