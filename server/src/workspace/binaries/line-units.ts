import type { ByteSource, ByteString, FileStatus } from '../../engine/bytes';
import type { FlowSolver } from '../../engine/coverage/gcov/flow';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import type { MappedFile } from '../../engine/formats/covmap/mapping';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import { Tracefile } from '../../engine/formats/lcov/tracefile';

/** A file that says which lines of which sources hold code: an object's gcov notes, or an lcov tracefile. */
export type LineUnit = {
  readonly path: string;
  readonly status: FileStatus;
  readonly files: ReadonlyMap<ByteString, MappedFile>;
} & (
  { readonly kind: 'tracefile'; readonly content: Tracefile } | { readonly kind: 'notes'; readonly content: GcovNotes }
);

export function readGcovNotes(source: ByteSource, status: FileStatus, flow: FlowSolver): LineUnit {
  const content = new GcovNotes(source);
  const files = recordedFiles(objectLines({ notes: content, counts: [] }, flow));
  return { kind: 'notes', path: source.name, status, content, files };
}

export function readTracefile(source: ByteSource, status: FileStatus): LineUnit {
  const content = new Tracefile(source);
  return { kind: 'tracefile', path: source.name, status, content, files: recordedFiles(content) };
}

function recordedFiles(source: LineCoverageSource): Map<ByteString, MappedFile> {
  const { compilationFolder } = source;
  return new Map(source.sourcePaths().map((path) => [path, { path, compilationFolder }]));
}
