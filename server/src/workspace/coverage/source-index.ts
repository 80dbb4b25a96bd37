import * as path from 'node:path';
import { type ByteString, encodingHint, toText } from '../../engine/bytes';
import type { MappedFile } from '../../engine/formats/covmap/mapping';
import type { SourceMatch } from '../../engine/paths/source-paths';
import { realPath } from '../../host/disk';
import { Pacer } from '../../host/pacer';
import type { Problem } from '../../protocol/workspace';
import type { CoverageBinary } from '../binaries/catalog-file';
import type { LineUnit } from '../binaries/line-units';
import type { Inputs } from '../files/derived';
import type { CompilerOutput } from '../sources/freshness';
import type { SourceLocator } from '../sources/locator';

/** A file that says where the code is: a binary, an object's gcov notes, or a tracefile. */
export type Provider = CoverageBinary | LineUnit;

/** One provider's record of a source file. */
export interface FileRecord {
  readonly provider: Provider;
  readonly recorded: MappedFile;
}

/** A file on this machine that has coverage, with its records under every path that leads to it. */
export interface CoveredSource {
  path: string;
  readonly records: FileRecord[];
}

/** Which providers cover each file on this machine. */
export class SourceIndex {
  readonly problems: Problem[] = [];
  private readonly byFileId = new Map<string, CoveredSource>();
  private readonly byPath = new Map<string, CoveredSource>();
  private readonly byRecordedPath = new Map<ByteString, CoveredSource>();
  private readonly matches = new Map<Provider, SourceMatch[]>();

  /** What `earlier` has found with the same locator is reused. */
  static async build(
    inputs: Inputs,
    providers: readonly Provider[],
    locator: SourceLocator,
    earlier: SourceIndex | undefined,
  ): Promise<SourceIndex> {
    const index = new SourceIndex(locator);
    const known = earlier?.locator === locator ? earlier.matches : undefined;
    for (const provider of providers) if (!known?.has(provider)) locator.expect(filesOf(provider).values());
    const pacer = new Pacer();
    const unmatched = new Map<ByteString, SourceMatch>();
    for (const provider of providers) {
      const recorded = [...filesOf(provider).values()];
      const matches = known?.get(provider) ?? locator.locate(recorded, provider.path);
      index.matches.set(provider, matches);
      matches.forEach((match, i) => {
        for (const file of match.files) index.add(inputs, file, { provider, recorded: recorded[i] });
        if (match.files.length === 0) unmatched.set(recorded[i].path, match);
      });
      if (pacer.isDue) await pacer.rest();
    }
    for (const [recorded, match] of unmatched) index.problems.push(describeUnmatched(toText(recorded), match));
    return index;
  }

  private constructor(private readonly locator: SourceLocator) {}

  all(): CoveredSource[] {
    return [...this.byFileId.values()];
  }

  withFileId(id: string | undefined): CoveredSource | undefined {
    return id === undefined ? undefined : this.byFileId.get(id);
  }

  /** Where a recorded file is. Of a copied project's two places, this is the workspace's. */
  recordedAs(recorded: ByteString): CoveredSource | undefined {
    return this.byRecordedPath.get(recorded);
  }

  private add(inputs: Inputs, file: string, record: FileRecord): void {
    let source = this.byPath.get(file);
    if (!source) {
      const id = inputs.fileId(file) ?? file;
      source = this.byFileId.get(id) ?? { path: file, records: [] };
      // Of several paths to one file, the one without links is shown.
      if (source.path !== file && realPath(file) === file && realPath(source.path) !== source.path) source.path = file;
      this.byFileId.set(id, source);
      this.byPath.set(file, source);
    }
    source.records.push(record);
    if (!this.byRecordedPath.has(record.recorded.path)) this.byRecordedPath.set(record.recorded.path, source);
  }
}

export function isBinary(provider: Provider): provider is CoverageBinary {
  return 'mapping' in provider;
}

export function compilerOutputOf({ provider }: FileRecord): CompilerOutput {
  return isBinary(provider) ? provider.file : provider;
}

function filesOf(provider: Provider): ReadonlyMap<ByteString, MappedFile> {
  return isBinary(provider) ? provider.mapping.files : provider.files;
}

function describeUnmatched(recorded: string, { ambiguous }: SourceMatch): Problem {
  const cause =
    ambiguous.length > 0
      ? `several files fit it equally well (${ambiguous.join(', ')})`
      : `no file in the workspace matches it${encodingHint(recorded)}`;
  const remedy = `If it is here, map ${path.win32.dirname(recorded)} to its folder in the setting binlens.coverage.pathMappings.`;
  return { path: recorded, message: `${recorded}: ${cause}. ${remedy}`, kind: 'unmatched' };
}
