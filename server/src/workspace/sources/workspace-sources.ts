import type { ByteString, FileStatus } from '../../engine/bytes';
import { LruCache } from '../../engine/collections/lru-cache';
import { Derived } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { Scope } from '../files/scope';
import { type BuiltText, BuiltTexts } from './built-texts';
import { type CompilerOutput, readSourceText, type SourceText } from './freshness';
import { SourceLocator, type SourceSettings } from './locator';
import { TextMap } from './text-map';

/** Both caches hold only what can be made again. */
const MAX_CACHED_FILES = 64;

/** The workspace's source files: where they are, what they hold, and what they held when they were built. */
export class WorkspaceSources {
  private readonly locators: Derived<[], SourceLocator>;
  private readonly savedTexts = new LruCache<FileStatus, SourceText | undefined>(MAX_CACHED_FILES);
  private readonly maps = new LruCache<Buffer, { current: string | Buffer | undefined; map: TextMap }>(
    MAX_CACHED_FILES,
  );

  constructor(
    private readonly files: FileIndex,
    readonly builtTexts = new BuiltTexts(),
  ) {
    this.locators = new Derived(
      files,
      (inputs) =>
        new SourceLocator(inputs.setting(sourceSettings), {
          isFile: (file) => inputs.isFile(file),
          filesNamed: (names) => inputs.filesNamed(names),
        }),
    );
  }

  /** It stays the same object for as long as all its answers hold. */
  get locator(): SourceLocator {
    return this.locators.get();
  }

  /** The file as it is on disk at this moment. Undefined where it cannot be read. */
  saved(path: string): SourceText | undefined {
    const status = this.files.current(path);
    return status && this.savedTexts.getOrCreate(status, () => readSourceText(path, status));
  }

  /** The text that `output` was built from, which is remembered from now on. `path` is where the recorded file is. */
  built(output: CompilerOutput, recorded: ByteString, path: string): BuiltText | undefined {
    const saved = this.saved(path);
    return saved && this.builtTexts.store(this.builtTexts.find(output, recorded, saved));
  }

  /** Leads from a built text to the editor's text, or to the saved one where the file is not open. */
  mapOnto({ path, bytes }: SourceText, openText: string | undefined): TextMap {
    const current = openText ?? this.saved(path)?.bytes;
    const known = this.maps.get(bytes);
    if (known && known.current === current) return known.map;
    const map = new TextMap(bytes, current === bytes ? undefined : current, !path.endsWith('.rs'));
    return this.maps.set(bytes, { current, map }).map;
  }
}

export function sourceSettings(scope: Scope): SourceSettings {
  const { folders, pathMappings, command } = scope;
  return {
    workspaceFolders: folders.map(({ path }) => path),
    mappings: pathMappings,
    currentFolder: command?.currentFolder,
  };
}
