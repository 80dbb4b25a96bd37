import * as path from 'node:path';
import { disk } from '../../host/disk';
import type { FolderTree } from '../files/folder-tree';
import { baseName, isAbsoluteAnywhere, isNetworkPath, namesOf, sharedSuffix } from '../../engine/paths/path-names';
import type { Scope } from '../files/scope';
import { matchSources, SuffixIndex } from '../../engine/paths/source-paths';

const MAX_REMEMBERED = 10_000;

/** Finds the file on this machine that a path in debug information or in a log stands for. */
export class SourceFinder {
  private readonly byName = new Map<string, string[]>();
  private readonly found = new Map<string, string | undefined>();

  constructor(
    private readonly scope: Scope,
    private readonly tree: FolderTree,
  ) {}

  /** `holder` is the binary that recorded the path. A path in a log has none. */
  find(recorded: string, holder: string | undefined): string | undefined {
    const key = `${holder}\0${recorded}`;
    if (this.found.size > MAX_REMEMBERED) this.found.clear();
    if (!this.found.has(key)) this.found.set(key, this.match(recorded, holder));
    return this.found.get(key);
  }

  /** These files have come or gone. Returns whether that may change an answer that has been given. */
  notice(files: readonly string[]): boolean {
    if (files.length === 0 || this.found.size + this.byName.size === 0) return false;
    for (const file of files) this.byName.delete(baseName(file));
    const asked = new Set([...this.found.keys()].map((key) => baseName(key.slice(key.indexOf('\0') + 1))));
    if (!files.some((file) => asked.has(baseName(file)))) return false;
    this.found.clear();
    return true;
  }

  private match(recorded: string, holder: string | undefined): string | undefined {
    const workspaceFolders = this.scope.folders.map((folder) => folder.path);
    const mappings = this.scope.pathMappings();
    const namesakes = this.namesakesOf(recorded);
    const inPlace =
      holder === undefined
        ? workspaceFolders.map((folder) => path.join(folder, recorded)).filter((file) => namesakes.includes(file))
        : [];
    if (inPlace.length === 1 && !isAbsoluteAnywhere(recorded)) return inPlace[0];
    // A program that was built in its own folder with relative paths has its sources beside it, in the workspace or not.
    const beside =
      holder === undefined || isAbsoluteAnywhere(recorded) ? undefined : path.join(path.dirname(holder), recorded);
    if (beside !== undefined && mappings.length === 0 && disk.stat(beside)?.kind === 'file') return beside;
    const [{ files }] = matchSources([{ path: recorded, compilationFolder: undefined }], {
      binaryPath: holder ?? workspaceFolders[0] ?? path.sep,
      workspaceFolders,
      mappings,
      suffixes: () => new SuffixIndex(namesakes),
      exists: (file) => (!isNetworkPath(file) || namesakes.includes(file)) && disk.stat(file)?.kind === 'file',
    });
    // The `util.c` of a system's library is not the workspace's, and a name alone is all that it has in common.
    const isForeign = holder !== undefined && !this.tree.folders.has(path.dirname(holder));
    const isPlausible = (file: string): boolean =>
      !isForeign || !namesakes.includes(file) || sharedSuffix(namesOf(file), namesOf(recorded)) > 1;
    // A log gives only the name of a file where the program was built in its folder, and lldb and Xcode always do.
    const isBareName = !isAbsoluteAnywhere(recorded) && namesOf(recorded).length === 1;
    return files.find(isPlausible) ?? (isBareName && !isForeign && namesakes.length === 1 ? namesakes[0] : undefined);
  }

  /** An index of every name would cost more than the searches for the few that logs hold. */
  private namesakesOf(recorded: string): string[] {
    const name = baseName(recorded);
    if (this.byName.size > MAX_REMEMBERED) this.byName.clear();
    if (!this.byName.has(name)) this.byName.set(name, this.tree.filesNamed(new Set([name])));
    return this.byName.get(name)!;
  }
}
