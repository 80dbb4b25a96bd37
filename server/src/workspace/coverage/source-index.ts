import * as path from 'node:path';
import { toText } from '../../engine/bytes/byte-string';
import type { SourceFile } from '../../engine/formats/covmap/mapping';
import { disk } from '../../host/disk';
import type { Problem } from '../../protocol/workspace';
import type { Binary } from '../artifacts';
import { type FolderTree, realPath } from '../folder-tree';
import { Pacer } from '../pacer';
import { baseName, pathKey } from '../paths';
import type { Scope } from '../scope';
import { type Match, matchSources, SuffixIndex } from '../source-paths';

/** A binary that covers a source file, and its record of that file. */
export interface Holder {
  readonly binary: Binary;
  readonly recorded: SourceFile;
}

/** Which binaries cover each file on this machine. */
export class SourceIndex {
  readonly problems: Problem[] = [];
  private readonly files = new Map<string, { path: string; holders: Holder[] }>();
  private readonly baseNames = new Set<string>();
  private readonly matches = new Map<Binary, Match[]>();

  /** `earlier` spares the binaries that it knows from being matched again. */
  static async build(
    binaries: readonly Binary[],
    scope: Scope,
    tree: FolderTree,
    earlier?: SourceIndex,
  ): Promise<SourceIndex> {
    const index = new SourceIndex();
    for (const { mapping } of binaries)
      for (const file of mapping.files.keys()) index.baseNames.add(baseName(toText(file)));
    const namesakes = new Set<string>();
    for (const { files } of tree.folders.values())
      for (const file of files) if (index.mayMatch(file)) namesakes.add(file);

    let suffixes: SuffixIndex | undefined;
    const context = {
      workspaceFolders: scope.folders.map((folder) => folder.path),
      mappings: scope.pathMappings(),
      exists: (file: string) => namesakes.has(file) || disk.stat(file)?.kind === 'file',
      // A project that was built where it is never needs it.
      suffixes: () => (suffixes ??= new SuffixIndex(namesakes)),
    };
    const pacer = new Pacer();
    const unmatched = new Map<string, Match>();
    for (const binary of binaries) {
      const recorded = [...binary.mapping.files.values()];
      const asText = recorded.map((file) => ({
        path: toText(file.path),
        compilationFolder: file.compilationFolder && toText(file.compilationFolder),
      }));
      const matches = earlier?.matches.get(binary) ?? matchSources(asText, { ...context, binaryPath: binary.path });
      index.matches.set(binary, matches);
      matches.forEach((match, i) => {
        for (const file of match.files) index.add(file, { binary, recorded: recorded[i] });
        if (match.files.length === 0) unmatched.set(asText[i].path, match);
      });
      if (pacer.isDue) await pacer.rest();
    }
    for (const [recorded, match] of unmatched) index.problems.push(describeUnmatched(recorded, match));
    return index;
  }

  covers(binaries: readonly Binary[]): boolean {
    return binaries.length === this.matches.size && binaries.every((binary) => this.matches.has(binary));
  }

  /** Whether a file's coming or going could change a match. */
  mayMatch(file: string): boolean {
    return this.baseNames.has(baseName(file));
  }

  paths(): string[] {
    return [...this.files.values()].map((file) => file.path);
  }

  holdersOf(file: string): readonly Holder[] {
    return (this.files.get(pathKey(file)) ?? this.files.get(pathKey(realPath(file))))?.holders ?? [];
  }

  private add(file: string, holder: Holder): void {
    const entry = this.files.get(pathKey(file));
    if (entry) entry.holders.push(holder);
    else this.files.set(pathKey(file), { path: file, holders: [holder] });
  }
}

function describeUnmatched(recorded: string, { rivals }: Match): Problem {
  const cause =
    rivals.length > 0
      ? `several files fit it equally well (${rivals.join(', ')})`
      : 'no file in the workspace matches it';
  const remedy = `If it is here, map ${path.win32.dirname(recorded)} to its folder in the setting binlens.coverage.pathMappings.`;
  return { path: recorded, message: `${recorded}: ${cause}. ${remedy}`, kind: 'unmatched' };
}
