import * as path from 'node:path';
import { type ByteString, toText } from '../../engine/bytes/byte-string';
import { encodingHint } from '../../engine/bytes/text';
import type { SourceFile } from '../../engine/formats/covmap/mapping';
import { disk, realPath } from '../../host/disk';
import type { Problem } from '../../protocol/workspace';
import type { Binary } from '../binaries/artifacts';
import type { FolderTree } from '../files/folder-tree';
import { Pacer } from '../../host/pacer';
import { baseName, pathKey } from '../../engine/paths/path-names';
import type { Scope } from '../files/scope';
import { type Match, matchSources, SuffixIndex } from '../../engine/paths/source-paths';
import type { LineUnit } from '../binaries/line-units';

/** What says where the code is: a binary, an object's gcov notes, or a tracefile. */
export type Provider = Binary | LineUnit;

/** A provider that covers a source file, and its record of that file. */
export interface Holder {
  readonly provider: Provider;
  readonly recorded: SourceFile;
}

/** Which providers cover each file on this machine. */
export class SourceIndex {
  readonly problems: Problem[] = [];
  private readonly files = new Map<string, { path: string; holders: Holder[] }>();
  private readonly baseNames = new Set<string>();
  private readonly matches = new Map<Provider, Match[]>();
  private readonly localPaths = new Map<ByteString, string>();

  /** `earlier` spares the providers that it knows from being matched again. */
  static async build(
    providers: readonly Provider[],
    scope: Scope,
    tree: FolderTree,
    earlier?: SourceIndex,
  ): Promise<SourceIndex> {
    const index = new SourceIndex();
    for (const provider of providers)
      for (const file of filesOf(provider).keys()) index.baseNames.add(baseName(toText(file)));
    const namesakes = new Set(tree.filesNamed(index.baseNames));

    const outside = new Map<string, boolean>();
    let suffixes: SuffixIndex | undefined;
    const context = {
      workspaceFolders: scope.folders.map((folder) => folder.path),
      mappings: scope.pathMappings(),
      // Every object of a GCC build records the same system headers.
      exists: (file: string) =>
        namesakes.has(file) || (outside.get(file) ?? outside.set(file, disk.stat(file)?.kind === 'file').get(file)!),
      // A project that was built where it is never needs it.
      suffixes: () => (suffixes ??= new SuffixIndex(namesakes)),
    };
    const pacer = new Pacer();
    const unmatched = new Map<string, Match>();
    for (const provider of providers) {
      const recorded = [...filesOf(provider).values()];
      const asText = recorded.map((file) => ({
        path: toText(file.path),
        compilationFolder: file.compilationFolder && toText(file.compilationFolder),
      }));
      const matches = earlier?.matches.get(provider) ?? matchSources(asText, { ...context, binaryPath: provider.path });
      index.matches.set(provider, matches);
      matches.forEach((match, i) => {
        for (const file of match.files) index.add(file, { provider, recorded: recorded[i] });
        if (match.files.length > 0 && !index.localPaths.has(recorded[i].path))
          index.localPaths.set(recorded[i].path, match.files[0]);
        if (match.files.length === 0) unmatched.set(asText[i].path, match);
      });
      if (pacer.isDue) await pacer.rest();
    }
    for (const [recorded, match] of unmatched) index.problems.push(describeUnmatched(recorded, match));
    return index;
  }

  get isEmpty(): boolean {
    return this.baseNames.size === 0;
  }

  covers(providers: readonly Provider[]): boolean {
    return providers.length === this.matches.size && providers.every((provider) => this.matches.has(provider));
  }

  /** Whether a file's coming or going could change a match. */
  mayMatch(file: string): boolean {
    return this.baseNames.has(baseName(file));
  }

  paths(): string[] {
    return [...this.files.values()].map((file) => file.path);
  }

  /** Where a recorded file is. Of a copied project's two places, this is the workspace's. */
  localPathOf(recorded: ByteString): string | undefined {
    return this.localPaths.get(recorded);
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

export function isBinary(provider: Provider): provider is Binary {
  return 'mapping' in provider;
}

function filesOf(provider: Provider): ReadonlyMap<ByteString, SourceFile> {
  return isBinary(provider) ? provider.mapping.files : provider.files;
}

function describeUnmatched(recorded: string, { rivals }: Match): Problem {
  const cause =
    rivals.length > 0
      ? `several files fit it equally well (${rivals.join(', ')})`
      : `no file in the workspace matches it${encodingHint(recorded)}`;
  const remedy = `If it is here, map ${path.win32.dirname(recorded)} to its folder in the setting binlens.coverage.pathMappings.`;
  return { path: recorded, message: `${recorded}: ${cause}. ${remedy}`, kind: 'unmatched' };
}
