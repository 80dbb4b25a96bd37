import { homedir } from 'node:os';
import * as path from 'node:path';
import picomatch from 'picomatch/posix';
import { isInside } from '../../engine/paths/path-names';
import type { PathMapping } from '../../engine/paths/source-paths';
import { disk } from '../../host/disk';
import { DEFAULT_SETTINGS, type Settings } from '../../protocol/settings';

export interface WorkspaceFolder {
  readonly name: string;
  readonly path: string;
  readonly settings: Settings;
}

/** A folder to search, and how many levels of folders below it. */
export interface SearchRoot {
  readonly path: string;
  readonly depth: number;
}

/** What a command has in place of the editor's settings. */
interface CommandScope {
  readonly mappings: readonly PathMapping[];
  readonly settings: Settings;
  readonly currentFolder: string;
}

const ROLES = ['binaries', 'profiles'] as const;
export type Role = (typeof ROLES)[number];

/** How a file came to be considered: it lies in the workspace, a glob matches it, or a setting names it outright. */
export type Selection = 'found' | 'matched' | 'named';

interface Pattern {
  /** As the user wrote it. */
  readonly text: string;
  readonly role: Role;
  readonly root: SearchRoot;
  readonly literal: string | undefined;
  readonly matches: (file: string) => boolean;
}

/** Where to look for artifacts, and what for: the workspace's folders with their settings resolved. */
export class Scope {
  readonly roots: readonly SearchRoot[];
  readonly patterns: readonly Pattern[];
  /** The one table of path mappings, which both settings and the commands' options feed. The longest prefix is first. */
  readonly pathMappings: readonly PathMapping[];
  /** Equal for two scopes that list the same files and ask for the same ones. */
  readonly searchKey: string;
  private readonly innermostFirst: readonly WorkspaceFolder[];
  private readonly exclusions: readonly ((file: string) => boolean)[];

  /** For a command, which searches these folders or files. */
  static ofCommand(roots: readonly string[], mappings: readonly PathMapping[], settings = DEFAULT_SETTINGS): Scope {
    const folders = roots.map((root) => ({ name: path.basename(root), path: path.resolve(root), settings }));
    return new Scope(folders, { mappings, settings, currentFolder: process.cwd() });
  }

  constructor(
    readonly folders: readonly WorkspaceFolder[],
    readonly command?: CommandScope,
  ) {
    this.innermostFirst = folders.toSorted((a, b) => b.path.length - a.path.length);
    this.patterns = folders.flatMap((folder) =>
      ROLES.flatMap((role) =>
        folder.settings.coverage[role].map((text) => ({ text, role, ...this.compile(folder, text) })),
      ),
    );
    this.exclusions = folders.flatMap((folder) =>
      folder.settings.coverage.exclude.map((text) => this.compile(folder, text).matches),
    );
    const symbolRoots = folders.flatMap((folder) =>
      folder.settings.symbols.searchPaths.map((text) => ({ path: this.resolve(folder, text), depth: Infinity })),
    );
    const extraRoots = [...this.patterns.map(({ root }) => root), ...symbolRoots].filter(
      (root) => !this.folderOf(root.path) || this.excludes(root.path),
    );
    this.roots = [...folders.map((folder) => ({ path: folder.path, depth: Infinity })), ...extraRoots];
    const inSettings = folders.flatMap((folder) =>
      Object.entries({ ...folder.settings.coverage.pathMappings, ...folder.settings.symbols.pathMappings }).map(
        ([from, to]): PathMapping => [from, this.resolve(folder, to)],
      ),
    );
    this.pathMappings = [...(command?.mappings ?? []), ...inSettings].sort(([a], [b]) => b.length - a.length);
    const globs = folders.map(({ settings: { coverage } }) => [coverage.binaries, coverage.profiles, coverage.exclude]);
    this.searchKey = JSON.stringify([this.roots, globs, folders.map(({ name }) => name)]);
  }

  /** The innermost workspace folder that holds the file. */
  folderOf(file: string): WorkspaceFolder | undefined {
    return this.innermostFirst.find((folder) => isInside(folder.path, file));
  }

  /** A file outside the workspace takes the first folder's settings. */
  settingsFor(file: string): Settings {
    return (this.folderOf(file) ?? this.folders.at(0))?.settings ?? this.command?.settings ?? DEFAULT_SETTINGS;
  }

  /** Whether the search leaves a file or folder out. What a setting asks for by name is never left out. */
  excludes(file: string): boolean {
    return this.exclusions.some((matches) => matches(file));
  }

  /** Whether a setting asks for the file, by a glob or by name. */
  isAskedFor(file: string): boolean {
    return this.patterns.some(({ matches }) => matches(file));
  }

  /** As a binary, and as a profile. Undefined where the file is not wanted in that role. */
  selectionsOf(file: string): (Selection | undefined)[] {
    const folder = this.excludes(file) ? undefined : this.folderOf(file);
    return ROLES.map((role) => {
      const matching = this.patterns.filter((pattern) => pattern.role === role && pattern.matches(file));
      if (matching.length > 0) return matching.some(({ literal }) => literal === file) ? 'named' : 'matched';
      return folder?.settings.coverage[role].length === 0 ? 'found' : undefined;
    });
  }

  resolve(folder: WorkspaceFolder, text: string): string {
    const expanded = text
      .replace(/^~(?=[\\/]|$)/, () => homedir())
      .replace(/\$\{workspaceFolder(?::([^}]*))?\}/g, (whole, name?: string) =>
        name === undefined ? folder.path : (this.folders.find((other) => other.name === name)?.path ?? whole),
      );
    return path.resolve(folder.path, expanded);
  }

  /** Only the user's own text is a glob: the brackets in a folder called `[old]` stay brackets. */
  private compile(folder: WorkspaceFolder, text: string): Pick<Pattern, 'root' | 'literal' | 'matches'> {
    const names = text.split(/[\\/]/);
    const firstGlob = names.findIndex((name) => /[*?[{]/.test(name.replace(/\$\{[^}]*\}/g, '')));
    if (firstGlob < 0 || disk.stat(this.resolve(folder, text))) {
      const literal = this.resolve(folder, text);
      return { root: { path: literal, depth: Infinity }, literal, matches: (file) => isInside(literal, file) };
    }
    const base = this.resolve(folder, names.slice(0, firstGlob).join('/') + (firstGlob > 0 ? '/' : ''));
    const glob = names.slice(firstGlob).join('/');
    const { source, flags } = picomatch.makeRe(glob, { dot: true, nocase: process.platform === 'win32' });
    // What matches a folder also matches everything in it.
    const pattern = new RegExp(source.replace(/\$$/, '(?:/|$$)'), flags);
    const start = path.join(base, path.sep).length;
    return {
      root: { path: base, depth: glob.includes('**') ? Infinity : names.length - firstGlob - 1 },
      literal: undefined,
      matches: (file) => isInside(base, file) && pattern.test(file.slice(start)),
    };
  }
}
