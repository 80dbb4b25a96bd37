import * as path from 'node:path';
import { attempt, type FileSystem, InputError } from '../bytes';
import type { ObjectFile } from '../formats/object-file';
import { openObject } from '../formats/registry';
import { damageNote, type DebugInfoNote, type LookupOptions } from './debug-info';

export interface DebugSearchOptions {
  /** Folders with a `.build-id` tree, or with a copy of the binary's own path. By default, `/usr/lib/debug`. */
  readonly debugFolders?: readonly string[];
  /** This replaces `/usr/lib/debug` when a `.gnu_debuglink` is followed. */
  readonly fallbackDebugFolder?: string;
  /** More folders in which any companion file may lie under its own name. */
  readonly folders?: readonly string[];
  /** Files to try first, such as a download from debuginfod. A file is used only if its build ID is the binary's. */
  readonly debugFiles?: readonly string[];
  /** `.dSYM` bundles to try besides the one next to the binary. */
  readonly dsymHints?: readonly string[];
  /** The package of split DWARF, where it is not the binary's name with `.dwp` added. */
  readonly dwp?: string;
}

export const SYSTEM_DEBUG_FOLDER = '/usr/lib/debug';

/** Where a file with that build ID would be in each debug folder. */
export function buildIdPaths(id: Buffer, { debugFolders }: DebugSearchOptions): string[] {
  const hex = id.toString('hex');
  const folders = debugFolders?.length ? debugFolders : [SYSTEM_DEBUG_FOLDER];
  return id.length < 2
    ? []
    : folders.map((folder) => path.join(folder, '.build-id', hex.slice(0, 2), `${hex.slice(2)}.debug`));
}

/** The context of a search for one binary's separate debug files. */
export class DebugSearch {
  constructor(
    readonly files: FileSystem,
    readonly options: DebugSearchOptions & LookupOptions,
    readonly report: (note: DebugInfoNote) => void,
  ) {}

  /** A name that a binary records may be anything, and opening a pipe or a device would never end. */
  isFile(file: string): boolean {
    return this.files.stat(file)?.kind === 'file';
  }

  /** Returns the first result of `accept` among the candidates that exist. A damaged file is reported and skipped. */
  first<T>(candidates: Iterable<string>, accept: (file: string) => T | undefined): T | undefined {
    for (const file of new Set(candidates)) {
      const found = this.isFile(file) ? this.guard(() => accept(file)) : undefined;
      if (found !== undefined) return found;
    }
    return undefined;
  }

  open(file: string): ObjectFile {
    return openObject(this.files.open(file));
  }

  /** Returns the paths to try for a file that the build recorded as `recorded`, since the binary may have moved. */
  nearby(recorded: string, binary: string): string[] {
    const home = path.dirname(binary);
    const name = path.win32.basename(recorded);
    const folders = [home, ...(this.options.folders ?? [])];
    const relative = path.isAbsolute(recorded) ? [] : folders.map((folder) => path.join(folder, recorded));
    return [recorded, ...relative, ...folders.map((folder) => path.join(folder, name))];
  }

  guard<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.report(damageNote(result)) : result;
  }
}
