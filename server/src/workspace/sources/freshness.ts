import { createHash } from 'node:crypto';
import { toText } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import { type FileChecksum, readFileChecksums } from '../../engine/formats/dwarf/file-checksums';
import type { Binary } from '../binaries/artifacts';
import { namesOf, sharedSuffix } from '../../engine/paths/path-names';
import { type Holder, isBinary } from '../coverage/source-index';

/** A source file's content at some time. */
export interface SourceText {
  readonly bytes: Buffer;
  readonly modified: number;
}

export type Freshness = 'fresh' | 'other checksum' | 'newer than the binary';

/** Copying or checking out a build leaves its files' times slightly out of order. */
const COPY_MILLISECONDS = 250;

const checksums = new WeakMap<Binary, Checksums>();

/** Whether the binary was built from this text: exactly where its line table has the MD5, and otherwise by time. */
export function freshnessOf(text: SourceText, { provider, recorded }: Holder): Freshness {
  const verdict = isBinary(provider) ? checksumsOf(provider).check(toText(recorded.path), text.bytes) : undefined;
  if (verdict !== undefined) return verdict ? 'fresh' : 'other checksum';
  return freshnessByTime(text, provider.modified);
}

export function freshnessByTime(text: SourceText, built: number): Freshness {
  return text.modified <= built + COPY_MILLISECONDS ? 'fresh' : 'newer than the binary';
}

function checksumsOf(binary: Binary): Checksums {
  const known = checksums.get(binary) ?? new Checksums(binary);
  checksums.set(binary, known);
  return known;
}

/** Reads a binary's line tables only as far as the file asked about. */
class Checksums {
  private readonly units: Iterator<FileChecksum[]>;
  /** The paths that have a checksum, by base name. */
  private readonly paths = new Map<string, Set<string>>();
  /** Each as `BASE NAME/MD5`. */
  private readonly digests = new Set<string>();

  constructor(binary: Binary) {
    this.units = readFileChecksums(binary.object);
  }

  /** Undefined where no line table has a checksum of the file. */
  check(recordedPath: string, bytes: Buffer): boolean | undefined {
    const names = namesOf(recordedPath);
    const isSeen = (digest: string): boolean => this.digests.has(`${names.at(-1)}/${digest}`);
    const digest = md5(bytes);
    do {
      if (isSeen(digest)) return true;
    } while (this.readUnit());
    // Git may have given this checkout other line endings than the one that was built.
    const withLf = bytes.toString('latin1').replaceAll('\r\n', '\n');
    const digests = [withLf, withLf.replaceAll('\n', '\r\n')].map((text) => md5(Buffer.from(text, 'latin1')));
    if (digests.some(isSeen)) return true;
    const isThisFile = (other: string[]): boolean =>
      sharedSuffix(names, other) >= Math.min(2, names.length, other.length);
    return [...(this.paths.get(names.at(-1)!) ?? [])].some((path) => isThisFile(namesOf(toText(path))))
      ? false
      : undefined;
  }

  /** A damaged line table ends the reading, which leaves the file's time to judge by. */
  private readUnit(): boolean {
    const next = attempt(() => this.units.next());
    if (next instanceof InputError || next.done) return false;
    for (const { path, md5 } of next.value) {
      const name = toText(path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1));
      this.paths.set(name, (this.paths.get(name) ?? new Set<string>()).add(path));
      this.digests.add(`${name}/${md5}`);
    }
    return true;
  }
}

function md5(bytes: Buffer): string {
  return createHash('md5').update(bytes).digest('hex');
}
