import { basename, resolve } from 'node:path';
import { getOrCreate } from '../../engine/collections/maps';
import { type ByteString, decodeText, type FileStatus, toText } from '../../engine/bytes';
import type { MappedFile } from '../../engine/formats/covmap/mapping';
import { disk } from '../../host/disk';
import type { BuiltText, BuiltTexts } from '../sources/built-texts';
import { type CompilerOutput, readSourceText } from '../sources/freshness';
import type { SourceLocator } from '../sources/locator';
import { listed } from '../sources/wording';

/** Rust's standard library is inlined into every program, and its sources are seldom at hand. */
const TOOLCHAIN_SOURCE = /^\/(rustc\/[\da-f]{40}|rust\/deps)\//;

/** One program's source files on this machine, and their text as it was built. */
export class ProgramSources {
  /** The files that are not known to be as they were built, each with the version that was read. */
  readonly changedFiles = new Map<string, string | undefined>();
  private readonly located = new Map<ByteString, { output: CompilerOutput; path: string; status?: FileStatus }>();
  private readonly byFileId = new Map<string, ByteString>();
  private readonly canonicalPaths = new Map<ByteString, ByteString>();
  private readonly texts = new Map<ByteString, BuiltText | undefined>();
  private readonly names = {
    missing: [] as string[],
    'other checksum': [] as string[],
    'newer than the binary': [] as string[],
  };

  constructor(
    private readonly programPath: string,
    private readonly locator: SourceLocator,
    private readonly builtTexts: BuiltTexts,
  ) {}

  /** Finds the files that some compiler outputs record. Where several record a file, the newest speaks for it. */
  locate(outputs: ReadonlyMap<CompilerOutput, readonly MappedFile[]>): void {
    for (const files of outputs.values()) this.locator.expect(files);
    for (const [output, files] of [...outputs].sort(([a], [b]) => a.status.modified - b.status.modified)) {
      this.locator.locate(files, resolve(output.path)).forEach(({ files: [path] }, i) => {
        if (path !== undefined) this.located.set(files[i].path, { output, path, status: disk.stat(path) });
      });
    }
  }

  pathOf(recorded: ByteString): string | undefined {
    return this.located.get(recorded)?.path;
  }

  /** Returns the same recorded path for all those that lead to one file. */
  canonicalPath = (recorded: ByteString): ByteString =>
    getOrCreate(this.canonicalPaths, recorded, () => {
      const id = this.located.get(recorded)?.status?.id;
      return id ? getOrCreate(this.byFileId, id, () => recorded) : recorded;
    });

  /** Undefined where the file is missing, or is known to differ from what was built. */
  builtText(recorded: ByteString): BuiltText | undefined {
    if (!this.texts.has(recorded)) this.texts.set(recorded, this.read(recorded));
    return this.texts.get(recorded);
  }

  decodedText = (recorded: ByteString): ByteString | undefined => {
    const built = this.builtText(recorded);
    return built && decodeText(built.text.bytes);
  };

  /** What was wrong with the files whose text has been asked for. */
  notes(): string[] {
    const { missing, 'other checksum': changed, 'newer than the binary': newer } = this.names;
    const program = basename(this.programPath);
    return [
      missing.length > 0 &&
        `Not found, so without loops or marks: ${listed(missing)}. Map the recorded folder to its place here.`,
      changed.length > 0 &&
        `Changed since ${program} was built, so without loops or marks: ${listed(changed)}. Rebuild and run again.`,
      newer.length > 0 &&
        `Newer than ${program}, so figures may be on the wrong loops: ${listed(newer)}. Rebuild and run again.`,
    ].filter((note) => note !== false);
  }

  private read(recorded: ByteString): BuiltText | undefined {
    const { output, path, status } = this.located.get(recorded) ?? {};
    const saved = status && readSourceText(path!, status);
    const built = saved && this.builtTexts.find(output!, recorded, saved);
    if (built?.freshness === 'fresh') return built;
    if (path !== undefined) this.changedFiles.set(path, status?.version);
    if (built) this.names[built.freshness].push(basename(path!));
    else if (!TOOLCHAIN_SOURCE.test(recorded)) this.names.missing.push(toText(recorded));
    return built?.freshness === 'newer than the binary' ? built : undefined;
  }
}
