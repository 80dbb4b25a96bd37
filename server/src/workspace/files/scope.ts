import { homedir } from 'node:os';
import * as path from 'node:path';
import picomatch from 'picomatch/posix';
import { disk } from '../../host/disk';
import type { Settings } from '../../protocol/settings';
import { isInside } from '../../engine/paths/path-names';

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

export type Role = 'binaries' | 'profiles';

/** How a file came to be considered: it lies in the workspace, a glob matches it, or a setting names it outright. */
export type Choice = 'found' | 'matched' | 'named';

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
  private readonly exclusions: readonly ((file: string) => boolean)[];

  constructor(readonly folders: readonly WorkspaceFolder[]) {
    this.patterns = folders.flatMap((folder) =>
      (['binaries', 'profiles'] as const).flatMap((role) =>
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
  }

  /** The innermost workspace folder that holds the file. */
  folderOf(file: string): WorkspaceFolder | undefined {
    return this.folders
      .filter((folder) => isInside(folder.path, file))
      .sort((a, b) => b.path.length - a.path.length)[0];
  }

  /** A file outside the workspace takes the first folder's. */
  settingsFor(file: string): Settings | undefined {
    return (this.folderOf(file) ?? this.folders[0])?.settings;
  }

  /** Whether the search leaves a file or folder out. What a setting asks for by name is never left out. */
  excludes(file: string): boolean {
    return this.exclusions.some((matches) => matches(file));
  }

  /** Undefined where the file is not wanted in that role. */
  choiceOf(file: string, role: Role): Choice | undefined {
    const matching = this.patterns.filter((pattern) => pattern.role === role && pattern.matches(file));
    if (matching.length > 0) return matching.some(({ literal }) => literal === file) ? 'named' : 'matched';
    const folder = this.folderOf(file);
    return folder?.settings.coverage[role].length === 0 && !this.excludes(file) ? 'found' : undefined;
  }

  /** Recorded prefixes with the folders that stand for them, the longest prefix first. */
  pathMappings(): [from: string, to: string][] {
    return this.folders
      .flatMap((folder) =>
        Object.entries({ ...folder.settings.coverage.pathMappings, ...folder.settings.symbols.pathMappings }).map(
          ([from, to]): [string, string] => [from, this.resolve(folder, to)],
        ),
      )
      .sort(([a], [b]) => b.length - a.length);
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
    const isMatch = picomatch([glob, `${glob}/**`], { dot: true, nocase: process.platform === 'win32' });
    const below = (file: string): string => file.slice(base.length).replaceAll(path.sep, '/').replace(/^\//, '');
    return {
      root: { path: base, depth: glob.includes('**') ? Infinity : names.length - firstGlob - 1 },
      literal: undefined,
      matches: (file) => isInside(base, file) && isMatch(below(file)),
    };
  }
}
