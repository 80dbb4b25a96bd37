import type { ByteString } from '../../engine/bytes/byte-string';
import type { FileStatus } from '../../engine/bytes/file-system';
import type { ByteSource } from '../../engine/bytes/source';
import { objectLines } from '../../engine/coverage/gcov/object-lines';
import type { SourceFile } from '../../engine/formats/covmap/mapping';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { GcovCounts } from '../../engine/formats/gcov/counts';
import { GcovNotes } from '../../engine/formats/gcov/notes';
import { gcovKind } from '../../engine/formats/gcov/records';
import { isTracefile, Tracefile } from '../../engine/formats/lcov/tracefile';
import type { Choice } from '../files/scope';

/** A file that says which lines of which sources hold code. */
export type LineUnit = {
  readonly path: string;
  readonly modified: number;
  readonly files: ReadonlyMap<ByteString, SourceFile>;
} & (
  { readonly kind: 'tracefile'; readonly content: Tracefile } | { readonly kind: 'notes'; readonly content: GcovNotes }
);

export type LineData = LineUnit | { readonly kind: 'counts'; readonly content: GcovCounts };

/** Only these are searched for a tracefile's first lines; a setting may name any file. */
const MAY_BE_TRACEFILE = /\.(info|lcov|dat|cov)$/i;
const MUST_BE_TRACEFILE = /(^|[\\/])lcov\.info$|\.lcov$/i;

/** Undefined where the file is no line coverage, or is not wanted. Notes go with binaries, and the rest with profiles. */
export function readLineData(
  source: ByteSource,
  status: FileStatus,
  asBinary?: Choice,
  asProfile?: Choice,
): LineData | undefined {
  const { name } = source;
  const { modified } = status;
  const kind =
    gcovKind(source.head(4)) ?? (/\.gcno$/i.test(name) ? 'notes' : /\.gcda$/i.test(name) ? 'counts' : undefined);
  if (kind === 'counts') return asProfile && { kind, content: new GcovCounts(source) };
  if (kind === 'notes' && asBinary) {
    const content = new GcovNotes(source);
    return { kind, path: name, modified, content, files: recordedFiles(objectLines({ notes: content, counts: [] })) };
  }
  const isWanted = asProfile === 'found' ? MAY_BE_TRACEFILE.test(name) : asProfile !== undefined;
  if (!isWanted || !(isTracefile(source) || MUST_BE_TRACEFILE.test(name))) return undefined;
  const content = new Tracefile(source);
  return { kind: 'tracefile', path: name, modified, content, files: recordedFiles(content) };
}

function recordedFiles(source: LineCoverageSource): Map<ByteString, SourceFile> {
  const { compilationFolder } = source;
  return new Map(source.sourcePaths().map((path) => [path, { path, compilationFolder }]));
}
