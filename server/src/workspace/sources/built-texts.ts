import { getOrCreate } from '../../engine/collections/maps';
import type { ByteString } from '../../engine/bytes';
import { type CompilerOutput, type Freshness, isOlderThan, matchesChecksum, type SourceText } from './freshness';

/** A source file as one compiler output saw it. It is plain data, so that it can pass between threads. */
export interface BuiltText {
  readonly recorded: ByteString;
  readonly outputPath: string;
  readonly outputVersion: string;
  /** Unless `freshness` is `fresh`, the built text is unknown, and this is the file as it was first read. */
  readonly text: SourceText;
  readonly freshness: Freshness;
  /** A time at which the file still had this text. */
  readonly seenAt: number;
}

/**
 * The text that each build saw, so that marks follow edits also after they are saved. Once a file has been edited, its
 * built text is nowhere else, so nothing is evicted: an entry lasts until its compiler output is built again.
 */
export class BuiltTexts {
  /** By recorded path, and then by the path of the compiler output. */
  private readonly entries = new Map<ByteString, Map<string, BuiltText>>();

  /** Returns the text that `output` was built from, given the file as it is saved now. It stores nothing. */
  find(output: CompilerOutput, recorded: ByteString, saved: SourceText): BuiltText {
    const stored = this.stored(output, recorded);
    const known = stored && isSameFile(stored.text, saved) ? following(stored, saved) : undefined;
    // A file saved straight after the link passes for fresh by its time, so what was seen before that counts for more.
    if (known?.freshness === 'fresh' || known?.text.bytes === saved.bytes) return known;

    const identity = { recorded, outputPath: output.path, outputVersion: output.status.version };
    const hasChecksum = matchesChecksum(output, recorded, saved.bytes);
    if (hasChecksum ?? isOlderThan(saved, output))
      return { ...identity, text: saved, freshness: 'fresh', seenAt: Date.now() };

    // Without a checksum, an earlier text counts only if the file had it both before and after the build.
    const wasBuilt = ({ text, seenAt }: BuiltText): boolean =>
      isSameFile(text, saved) &&
      (matchesChecksum(output, recorded, text.bytes) ??
        (isOlderThan(text, output) && seenAt >= output.status.modified));
    const earlier = [...(this.entries.get(recorded)?.values() ?? [])].find(wasBuilt);
    if (earlier) return { ...following(earlier, saved), ...identity, freshness: 'fresh' };
    const freshness = hasChecksum === undefined ? 'newer than the binary' : 'other checksum';
    return known ?? { ...identity, text: saved, freshness, seenAt: Date.now() };
  }

  stored({ path, status }: CompilerOutput, recorded: ByteString): BuiltText | undefined {
    const entry = this.entries.get(recorded)?.get(path);
    return entry?.outputVersion === status.version ? entry : undefined;
  }

  store(built: BuiltText): BuiltText {
    getOrCreate(this.entries, built.recorded, () => new Map<string, BuiltText>()).set(built.outputPath, built);
    return built;
  }

  all(): BuiltText[] {
    return [...this.entries.values()].flatMap((byOutput) => [...byOutput.values()]);
  }
}

/** A Buffer from another thread arrives as a plain Uint8Array. This mends it in place. */
export function restoreBuffer(built: BuiltText): BuiltText {
  const { buffer, byteOffset, length } = built.text.bytes;
  Object.assign(built.text, { bytes: Buffer.from(buffer, byteOffset, length) });
  return built;
}

/** A save by renaming keeps the real path, and a move or a hard link keeps the ID. */
function isSameFile(a: SourceText, b: SourceText): boolean {
  return a.realPath === b.realPath || a.id === b.id;
}

/** The text takes on the file's present identity, so that it is still found after both a save and a move. */
function following(built: BuiltText, { path, realPath, id }: SourceText): BuiltText {
  const { text } = built;
  const isSame = text.path === path && text.realPath === realPath && text.id === id;
  return isSame ? built : { ...built, text: { ...text, path, realPath, id } };
}
