import { attempt, InputError } from '../../engine/bytes/error';
import { supplementLink } from '../../engine/symbolize/debug-files';
import { buildIdPaths } from '../../engine/symbolize/debug-search';
import { Debuginfod, debuginfodSettings, type Download } from '../../host/debuginfod';
import { Richness } from '../../engine/process/binary-file';
import { type Build, buildOf, type Catalog } from './catalog';

const MAX_REMEMBERED = 4096;

/** Debug files kept by build ID outside the workspace: the system's, and those of the user's debuginfod servers. */
export class DebugStores {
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

  /** The build with that ID, with a debug file added if it lacks one and one can be had. */
  async complete(local: Build | undefined, buildId: string): Promise<Build | undefined> {
    if (local && (local.best.richness === Richness.Lines || local.image.object.format !== 'elf')) return local;
    const [installed] = buildIdPaths(Buffer.from(buildId, 'hex'), {});
    const stored = this.read(installed, buildId) ?? this.read(await this.fetch(buildId), buildId);
    if (!stored) return local;
    const link = this.servers && attempt(() => supplementLink(stored.best.image.object));
    const supplement = link && !(link instanceof InputError) ? await this.fetch(link.id.toString('hex')) : undefined;
    return { ...buildOf([...(local?.files ?? []), ...stored.files]), supplement };
  }

  /** What the servers said, as sentences. Undefined where none was asked. */
  failureOf(buildId: string): string | undefined {
    return this.failures.get(buildId);
  }

  private read(file: string | undefined, buildId: string): Build | undefined {
    const builds = file === undefined ? [] : this.catalog.at(file);
    return builds instanceof InputError ? undefined : builds.find(({ best }) => best.buildId === buildId);
  }

  private async fetch(buildId: string): Promise<string | undefined> {
    if (!this.servers || !/^([\da-f]{2}){2,64}$/.test(buildId)) return undefined;
    if (!this.downloads.has(buildId)) {
      if (this.downloads.size >= MAX_REMEMBERED) return undefined;
      this.downloads.set(buildId, this.servers.fetch(Buffer.from(buildId, 'hex')));
    }
    const { path, problems } = await this.downloads.get(buildId)!;
    const failure =
      problems.length > 0 ? `The download failed: ${problems.join('; ')}.` : 'No debuginfod server has it.';
    if (path === undefined) this.failures.set(buildId, failure);
    return path;
  }
}
