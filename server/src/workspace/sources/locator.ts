import * as path from 'node:path';
import { getOrCreate } from '../../engine/collections/maps';
import { toText } from '../../engine/bytes';
import type { MappedFile } from '../../engine/formats/covmap/mapping';
import {
  baseName,
  isAbsoluteAnywhere,
  isInside,
  isNetworkPath,
  namesOf,
  sharedSuffix,
} from '../../engine/paths/path-names';
import {
  applyMappings,
  matchSources,
  type PathMapping,
  type RecordedFile,
  type SourceMatch,
  SuffixIndex,
} from '../../engine/paths/source-paths';

/** The settings that finding a source depends on. It is plain data, so that it can pass between threads. */
export interface SourceSettings {
  readonly workspaceFolders: readonly string[];
  readonly mappings: readonly PathMapping[];
  /** Where a command was started. The server has none. */
  readonly currentFolder: string | undefined;
}

/** The files among which sources are looked for. */
export interface SourceFiles {
  isFile(file: string): boolean;
  /** The workspace's files that have one of these `baseName`s. */
  filesNamed(names: readonly string[]): string[];
}

/** Finds the files on this machine that recorded paths stand for. It assumes that no file comes or goes meanwhile. */
export class SourceLocator {
  private readonly existence = new Map<string, boolean>();
  private readonly suffixes = new SuffixIndex();
  private readonly indexedNames = new Set<string>();
  private expectedPaths: string[] = [];

  constructor(
    private readonly settings: SourceSettings,
    private readonly files: SourceFiles,
  ) {}

  /** Announces paths that will be located, so that one search of the workspace serves them all. */
  expect(recorded: Iterable<MappedFile>): void {
    for (const file of recorded) this.expectedPaths.push(toText(file.path));
  }

  /** Locates all the files that one binary, object or tracefile records. */
  locate(recorded: readonly MappedFile[], binaryPath: string): SourceMatch[] {
    const asText = recorded.map(({ path: file, compilationFolder: folder }) => ({
      path: toText(file),
      compilationFolder: folder && toText(folder),
    }));
    return this.match(asText, binaryPath);
  }

  /** Locates one path that a binary records. A path in a log has no binary. */
  find(recorded: string, binaryPath: string | undefined): string | undefined {
    const [{ files }] = this.match([{ path: recorded, compilationFolder: undefined }], binaryPath);
    if (binaryPath === undefined || this.sameName(binaryPath).includes(binaryPath)) {
      // A log has only the file's name where the program was built in its folder, and lldb and Xcode never give more.
      const isBareName = !isAbsoluteAnywhere(recorded) && namesOf(recorded).length === 1;
      return (
        files.at(0) ?? (isBareName && this.sameName(recorded).length === 1 ? this.sameName(recorded)[0] : undefined)
      );
    }
    // The `util.c` of a system's library is not the workspace's, and a name alone is all that they have in common.
    return files.find(
      (file) =>
        file === path.resolve(path.dirname(binaryPath), recorded) ||
        applyMappings(recorded, this.settings.mappings) === file ||
        !this.sameName(recorded).includes(file) ||
        sharedSuffix(namesOf(file), namesOf(recorded)) > 1,
    );
  }

  private match(recorded: readonly RecordedFile[], binaryPath: string | undefined): SourceMatch[] {
    const { workspaceFolders, mappings } = this.settings;
    let hasIndexed = false;
    const matches = matchSources(recorded, {
      binaryPath: binaryPath ?? workspaceFolders[0] ?? path.sep,
      workspaceFolders,
      mappings,
      exists: (file) => this.isFile(file),
      // A project that was built where it is never needs the index.
      suffixes: () => {
        if (!hasIndexed) this.index(recorded.map((file) => file.path));
        hasIndexed = true;
        return this.suffixes;
      },
    });
    return matches.map((match, i) => {
      const name = recorded[i].path;
      const isRelative = !isAbsoluteAnywhere(name) && applyMappings(name, mappings) === undefined;
      const file = isRelative ? this.findRelative(name, binaryPath, match.files.at(0)) : undefined;
      return file === undefined ? match : { files: [file], ambiguous: [] };
    });
  }

  /** A relative path starts where the compiler ran: beside the binary, above it, or in a folder of the workspace. */
  private findRelative(
    recorded: string,
    binaryPath: string | undefined,
    bySuffix: string | undefined,
  ): string | undefined {
    const { workspaceFolders, currentFolder } = this.settings;
    const filesIn = (folders: readonly string[]): string[] =>
      folders.map((folder) => path.resolve(folder, recorded)).filter((file) => this.isFile(file));
    const inPlace = filesIn(binaryPath === undefined ? workspaceFolders : [path.dirname(binaryPath)]);
    if (inPlace.length === 1) return inPlace[0];
    if (bySuffix !== undefined) return bySuffix;

    const folders: string[] = [];
    for (let folder = binaryPath; folder && folder !== path.dirname(folder);)
      folders.push((folder = path.dirname(folder)));
    return filesIn(currentFolder ? [...folders, currentFolder] : folders).at(0);
  }

  private sameName(file: string): readonly string[] {
    this.index([file]);
    return this.suffixes.longestMatch([baseName(file)]).files;
  }

  private index(paths: readonly string[]): void {
    const names = new Set(this.expectedPaths.concat(paths).map(baseName));
    const unknown = [...names].filter((name) => !this.indexedNames.has(name));
    this.expectedPaths = [];
    for (const name of unknown) this.indexedNames.add(name);
    if (unknown.length > 0) this.suffixes.add(this.files.filesNamed(unknown));
  }

  /** Every object of a GCC build records the same system headers, so the answers are kept. */
  private isFile(file: string): boolean {
    const { workspaceFolders, mappings } = this.settings;
    const isTrusted = (): boolean =>
      [...workspaceFolders, ...mappings.map(([, to]) => to)].some((folder) => isInside(folder, file));
    return getOrCreate(this.existence, file, () => (!isNetworkPath(file) || isTrusted()) && this.files.isFile(file));
  }
}
