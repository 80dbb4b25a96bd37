// Tells whether a source file's text is the one that was compiled.
import { createHash } from 'node:crypto';
import { getOrCreate } from '../../engine/collections/maps';
import { attempt, type ByteString, type FileStatus, InputError, toText } from '../../engine/bytes';
import { type FileChecksum, readFileChecksums } from '../../engine/formats/dwarf/file-checksums';
import type { ObjectFile } from '../../engine/formats/object-file';
import { fileNameOf, namesOf, sharedSuffix } from '../../engine/paths/path-names';
import { disk, realPath } from '../../host/disk';

/** A source file's content at some time. */
export interface SourceText {
  readonly path: string;
  readonly realPath: string;
  readonly id: string;
  readonly modified: number;
  readonly bytes: Buffer;
}

/** A file that a compiler wrote, and that records sources: a binary, gcov's notes, IR or a tracefile. */
export interface CompilerOutput {
  readonly path: string;
  readonly status: FileStatus;
  /** Its line tables may have the MD5 of each source. */
  readonly object?: ObjectFile;
  /** For IR, the MD5 of each source in hexadecimal. */
  readonly md5Of?: (recorded: ByteString) => string | undefined;
}

export type Freshness = 'fresh' | 'other checksum' | 'newer than the binary';

/** Copying or checking out a build leaves its files' times slightly out of order. */
const COPY_MILLISECONDS = 250;

const lineTableChecksums = new WeakMap<ObjectFile, LineTableChecksums>();

/** Undefined where the file cannot be read. */
export function readSourceText(path: string, status: FileStatus | undefined): SourceText | undefined {
  const bytes = status?.kind === 'file' ? readBytes(path) : undefined;
  return bytes && { path, realPath: realPath(path), id: status!.id, modified: status!.modified, bytes };
}

export function readBytes(path: string): Buffer | undefined {
  const bytes = attempt(() => disk.open(path).head(Infinity));
  return bytes instanceof InputError ? undefined : bytes;
}

/** Whether `output` was built from these bytes. Undefined where it has no checksum of the file. */
export function matchesChecksum(
  { object, md5Of }: CompilerOutput,
  recorded: ByteString,
  bytes: Buffer,
): boolean | undefined {
  if (!object) {
    const digest = md5Of?.(recorded);
    return digest === undefined ? undefined : [md5(bytes), ...digestsWithOtherLineEnds(bytes)].includes(digest);
  }
  return getOrCreate(lineTableChecksums, object, () => new LineTableChecksums(object)).matches(toText(recorded), bytes);
}

export function isOlderThan({ modified }: SourceText, { status }: CompilerOutput): boolean {
  return modified <= status.modified + COPY_MILLISECONDS;
}

/** Reads a binary's line tables only as far as the file asked about. */
class LineTableChecksums {
  private readonly units: Iterator<FileChecksum[]>;
  /** The paths that have a checksum, by file name. */
  private readonly paths = new Map<string, Set<ByteString>>();
  /** Each as `FILE NAME/MD5`. */
  private readonly digests = new Set<string>();

  constructor(object: ObjectFile) {
    this.units = readFileChecksums(object);
  }

  matches(recordedPath: string, bytes: Buffer): boolean | undefined {
    const name = fileNameOf(recordedPath);
    const isRecorded = (digest: string): boolean => this.digests.has(`${name}/${digest}`);
    const digest = md5(bytes);
    do {
      if (isRecorded(digest)) return true;
    } while (this.readUnit());
    if (digestsWithOtherLineEnds(bytes).some(isRecorded)) return true;
    const names = namesOf(recordedPath);
    const isThisFile = (other: string[]): boolean =>
      sharedSuffix(names, other) >= Math.min(2, names.length, other.length);
    return [...(this.paths.get(name) ?? [])].some((path) => isThisFile(namesOf(toText(path)))) ? false : undefined;
  }

  /** A damaged line table ends the reading, which leaves the file's time to judge by. */
  private readUnit(): boolean {
    const next = attempt(() => this.units.next());
    if (next instanceof InputError || next.done) return false;
    for (const { path, md5 } of next.value) {
      const name = fileNameOf(toText(path));
      getOrCreate(this.paths, name, () => new Set<ByteString>()).add(path);
      this.digests.add(`${name}/${md5}`);
    }
    return true;
  }
}

/** Git may have given this checkout other line endings than the one that was built. */
function digestsWithOtherLineEnds(bytes: Buffer): string[] {
  const withLf = bytes.toString('latin1').replaceAll('\r\n', '\n');
  return [withLf, withLf.replaceAll('\n', '\r\n')].map((text) => md5(Buffer.from(text, 'latin1')));
}

function md5(bytes: Buffer): string {
  return createHash('md5').update(bytes).digest('hex');
}
