import * as path from 'node:path';
import { InputError } from '../../engine/bytes/error';
import type { ByteSource } from '../../engine/bytes/source';
import { FlowSolver } from '../../engine/coverage/gcov/flow';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import type { GcovObject } from '../../engine/coverage/gcov/tally';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import { gcovKind } from '../../engine/formats/gcov/records';
import { isTracefile, Tracefile } from '../../engine/formats/lcov/tracefile';
import type { ToolContext } from '../core/tool';

export function isLineData(source: ByteSource): boolean {
  return gcovKind(source.head(4)) !== undefined || isTracefile(source);
}

/** Either of an object's gcov files stands for both, and naming both counts them once. */
export function readLineData(context: ToolContext, paths: readonly string[]): LineCoverageSource[] {
  const objects = new Map<string, [notes: string, counts: string]>();
  const tracefiles: Tracefile[] = [];
  for (const file of paths) {
    const source = context.open(file);
    const kind = gcovKind(source.head(4)) ?? { '.gcno': 'notes', '.gcda': 'counts' }[path.extname(file)];
    const stem = withoutExtension(file);
    if (kind === undefined) tracefiles.push(new Tracefile(source));
    else objects.set(path.resolve(stem), kind === 'notes' ? [file, `${stem}.gcda`] : [`${stem}.gcno`, file]);
  }
  const flow = new FlowSolver();
  const gcovObjects = [...objects.values()].map(([notes, counts]) => readGcovObject(context, notes, counts));
  return [...tracefiles, ...gcovObjects.map((object) => objectLines(object, flow))];
}

/** Without the file of counts, nothing has run. */
export function readGcovObject(context: ToolContext, notesPath: string, countsPath: string): GcovObject {
  const notes = new GcovNotes(context.open(notesPath));
  if (!context.files.stat(countsPath)) return { notes, counts: [] };
  const counts = new GcovCounts(context.open(countsPath));
  if (counts.stamp !== notes.stamp) {
    const reason = `it is from another build than ${notesPath}: the stamps differ. Run the program again`;
    throw new InputError({ file: countsPath }, reason);
  }
  counts.checkComplete(notes);
  return { notes, counts: [counts] };
}

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - path.extname(file).length);
}
