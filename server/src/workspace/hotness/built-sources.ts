import { basename, dirname, resolve } from 'node:path';
import { type ByteString, toText } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import { decodeText } from '../../engine/bytes/text';
import type { BuiltText } from '../../engine/hotness/source-loops';
import { disk } from '../../host/disk';
import type { Freshness, SourceText } from '../sources/freshness';
import { baseName, isAbsoluteAnywhere } from '../../engine/paths/path-names';
import { type MatchContext, matchSources, SuffixIndex } from '../../engine/paths/source-paths';

/** Where a program's sources may be. It is plain data, so that it can pass between threads. */
export interface SourceSearch extends Pick<MatchContext, 'workspaceFolders' | 'mappings'> {
  /** The files that a recorded path may have moved to. */
  readonly files: readonly string[];
  /** Texts that were seen before, by path. A file that has been edited since may have been built from one. */
  readonly earlierTexts: ReadonlyMap<string, SourceText>;
}

export interface RecordedSource {
  readonly path: ByteString;
  readonly compilationFolder: ByteString | undefined;
  judge(text: SourceText): Freshness;
}

const MAX_NAMED = 3;

/** One program's source files on this machine, and their text as it was built. */
export class BuiltSources {
  private readonly located = new Map<ByteString, { recorded: RecordedSource; path: string | undefined }>();
  private readonly texts = new Map<ByteString, SourceText | undefined>();
  private readonly trouble = {
    missing: [] as string[],
    'other checksum': [] as string[],
    'newer than the binary': [] as string[],
  };

  constructor(
    private readonly programPath: string,
    private readonly search: SourceSearch,
  ) {}

  locate(files: readonly RecordedSource[]): BuiltText {
    let suffixes: SuffixIndex | undefined;
    const names = new Set(files.map(({ path }) => baseName(toText(path))));
    const matches = matchSources(
      files.map(({ path, compilationFolder: folder }) => ({
        path: toText(path),
        compilationFolder: folder && toText(folder),
      })),
      {
        ...this.search,
        binaryPath: this.programPath,
        exists: (file) => disk.stat(file)?.kind === 'file',
        suffixes: () => (suffixes ??= new SuffixIndex(this.search.files.filter((file) => names.has(baseName(file))))),
      },
    );
    files.forEach((recorded, i) =>
      this.located.set(recorded.path, {
        recorded,
        path: matches[i].files.at(0) ?? this.nearProgram(toText(recorded.path)),
      }),
    );
    return (path) => {
      const text = this.textOf(path);
      return text && decodeText(text.bytes);
    };
  }

  pathOf(recorded: ByteString): string | undefined {
    return this.located.get(recorded)?.path;
  }

  /** Undefined where the file is missing, or is known to differ from what was built. */
  textOf(recorded: ByteString): SourceText | undefined {
    if (!this.texts.has(recorded)) this.texts.set(recorded, this.read(recorded));
    return this.texts.get(recorded);
  }

  /** What was wrong with the files whose text has been asked for. */
  notes(): string[] {
    const { missing, 'other checksum': changed, 'newer than the binary': newer } = this.trouble;
    const program = basename(this.programPath);
    return [
      missing.length > 0 &&
        `Not found, so without loops or marks: ${list(missing)}. Map the recorded folder to its place here.`,
      changed.length > 0 &&
        `Changed since ${program} was built, so without loops or marks: ${list(changed)}. Rebuild and run again.`,
      newer.length > 0 &&
        `Newer than ${program}, so figures may be on the wrong loops: ${list(newer)}. Rebuild and run again.`,
    ].filter((note) => note !== false);
  }

  /** A path that was recorded as relative most likely starts at a folder above the program, or at the working one. */
  private nearProgram(recorded: string): string | undefined {
    if (isAbsoluteAnywhere(recorded)) return undefined;
    const folders = [dirname(this.programPath)];
    while (dirname(folders.at(-1)!) !== folders.at(-1)) folders.push(dirname(folders.at(-1)!));
    return [...folders, '.']
      .map((folder) => resolve(folder, recorded))
      .find((file) => disk.stat(file)?.kind === 'file');
  }

  private read(name: ByteString): SourceText | undefined {
    const { recorded, path } = this.located.get(name) ?? {};
    const status = path === undefined ? undefined : disk.stat(path);
    const bytes = status && attempt(() => disk.open(path!).head(status.size));
    if (!recorded || !path || !bytes || bytes instanceof InputError) {
      if (!isOfToolchain(name)) this.trouble.missing.push(toText(name));
      return undefined;
    }
    const saved = { bytes, modified: status.modified };
    const freshness = recorded.judge(saved);
    if (freshness === 'fresh') return saved;
    const kept = this.search.earlierTexts.get(path);
    const earlier = kept && { ...kept, bytes: Buffer.from(kept.bytes) };
    if (earlier && recorded.judge(earlier) === 'fresh') return earlier;
    this.trouble[freshness].push(basename(path));
    return freshness === 'other checksum' ? undefined : saved;
  }
}

/** Rust's standard library is inlined into every program, and its sources are seldom at hand. */
function isOfToolchain(path: ByteString): boolean {
  return /^\/(rustc\/[\da-f]{40}|rust\/deps)\//.test(path);
}

function list(names: readonly string[]): string {
  return (
    names.slice(0, MAX_NAMED).join(', ') + (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '')
  );
}
