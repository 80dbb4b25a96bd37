import { attempt, InputError } from '../../engine/bytes';
import { type BinaryFile, DebugLevel } from '../../engine/process/binary-file';
import { type Build, buildOf } from '../../engine/process/builds';
import type { BinaryLookup } from '../../engine/process/matching';
import { supplementLink } from '../../engine/symbolize/debug-files';
import { buildIdPaths } from '../../engine/symbolize/debug-search';
import { Debuginfod, debuginfodSettings, type Download } from '../../host/debuginfod';
import type { Catalog } from './catalog';

/** A log can name any number of build IDs, and each is a request to a server. */
const MAX_DOWNLOADS = 4096;

/** Debug files kept by build ID outside the workspace: the system's, and those of the user's debuginfod servers. */
export class DebugStores implements BinaryLookup {
  private readonly servers: Debuginfod | undefined;
  /** A miss is remembered too, until the workspace is reloaded. */
  private readonly downloads = new Map<string, Promise<Download>>();
  private readonly failures = new Map<string, string>();

  constructor(
    private readonly catalog: Catalog,
    urls: readonly string[],
  ) {
    this.servers = urls.length > 0 ? new Debuginfod({ ...debuginfodSettings(), urls }) : undefined;
  }

  binariesAt(path: string): readonly BinaryFile[] | InputError {
    return this.catalog.binariesAt(path);
  }

  async withDebugFile(local: Build | undefined, buildId: string): Promise<Build | undefined> {
    // Both kinds of store hold only ELF files.
    if (local && (local.best.debugLevel === DebugLevel.Lines || local.best.object.format !== 'elf')) return local;
    const [installed] = buildIdPaths(Buffer.from(buildId, 'hex'), {});
    const stored = this.read(installed, buildId) ?? this.read(await this.fetch(buildId), buildId);
    if (!stored) return local;
    const link = this.servers && attempt(() => supplementLink(stored.object));
    const supplement = link && !(link instanceof InputError) ? await this.fetch(link.id.toString('hex')) : undefined;
    return { ...buildOf([...(local?.files ?? []), stored]), supplement };
  }

  downloadFailureOf(buildId: string): string | undefined {
    return this.failures.get(buildId);
  }

  private read(file: string | undefined, buildId: string): BinaryFile | undefined {
    const binaries = file === undefined ? [] : this.binariesAt(file);
    return binaries instanceof InputError ? undefined : binaries.find((binary) => binary.buildId === buildId);
  }

  private async fetch(buildId: string): Promise<string | undefined> {
    if (!this.servers || !/^([\da-f]{2}){2,64}$/.test(buildId)) return undefined;
    if (!this.downloads.has(buildId)) {
      if (this.downloads.size >= MAX_DOWNLOADS) return undefined;
      this.downloads.set(buildId, this.servers.fetch(Buffer.from(buildId, 'hex')));
    }
    const { path, problems } = await this.downloads.get(buildId)!;
    const failure =
      problems.length > 0 ? `The download failed: ${problems.join('; ')}.` : 'No debuginfod server has it.';
    if (path === undefined) this.failures.set(buildId, failure);
    return path;
  }
}
