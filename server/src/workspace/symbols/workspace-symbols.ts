import { InputError } from '../../engine/bytes';
import type { Build, BuildIndex } from '../../engine/process/builds';
import type { StackFrame } from '../../engine/process/frame';
import { FrameMatcher } from '../../engine/process/matching';
import { AddressPlacer } from '../../engine/process/placing';
import { type LogContext, type Match, type Resolution, unresolved } from '../../engine/process/resolution';
import { paced } from '../../host/pacer';
import type { Catalog } from '../binaries/catalog';
import { DebugStores } from '../binaries/debug-stores';
import { Derived } from '../files/derived';
import type { FileIndex } from '../files/file-index';
import type { Scope } from '../files/scope';
import type { SourceLocator } from '../sources/locator';
import { sourceSettings, type WorkspaceSources } from '../sources/workspace-sources';
import { Modules } from './modules';

/** Resolves frames with a workspace's binaries and sources. */
export class WorkspaceSymbols {
  private readonly modules: Modules;
  private readonly stores: Derived<[], DebugStores>;
  private readonly matcher: Derived<[BuildIndex, DebugStores], FrameMatcher>;
  /** What the answers given so far came from. */
  private used: { matcher?: FrameMatcher; locator?: SourceLocator } = {};

  constructor(
    files: FileIndex,
    private readonly catalog: Catalog,
    private readonly sources: WorkspaceSources,
  ) {
    this.modules = new Modules(files);
    this.stores = new Derived(files, (inputs) => new DebugStores(catalog, inputs.setting(debuginfodUrls)));
    this.matcher = new Derived(files, (inputs, builds, stores) => {
      const placer = new AddressPlacer((build, name) => this.modules.symbolsNamed(build, name), paced);
      return new FrameMatcher(builds, placer, stores, inputs.setting(sourceSettings).workspaceFolders);
    });
  }

  /** Undefined for a tentative frame that no binary bears out. */
  async resolve(frame: StackFrame, context: LogContext): Promise<Resolution | undefined> {
    if (frame.location.origin === 'source') {
      const { source } = frame.location;
      const localFile = this.findSource(source.file, undefined);
      return { kind: 'resolved', sites: [{ name: undefined, source, localFile }], warnings: [] };
    }
    const match = await (this.used.matcher = await this.currentMatcher()).match(frame, context);
    const isTentative = frame.isTentative && !(frame.isListed && context.isTrace);
    if ('kind' in match) return isTentative && !match.candidates ? undefined : match;
    const resolution = this.describe(match, frame);
    return isTentative && resolution.kind === 'unresolved' ? undefined : resolution;
  }

  /** What a build has at a frame's address. */
  describe(match: Match, { addressKind }: StackFrame): Resolution {
    const { best, layout } = match.build;
    const isCode = layout.isCode(match.address) || (addressKind !== 'exact' && layout.isCode(match.address - 1n));
    const isData = layout.code.length > 0 && !isCode;
    const answer = this.modules.describe(match, isData ? undefined : layout.instructionAt(match.address, addressKind));
    if (answer instanceof InputError) return unresolved('unreadable binary', `${answer.message}.`);
    if (answer.sites.length === 0) {
      const reason = `${best.path} has no symbol or line for this address.`;
      return unresolved('no symbols', answer.notes.join(' ') || reason);
    }
    const sites = answer.sites.map((site) => ({
      ...site,
      localFile: site.source && this.findSource(site.source.file, best.path),
    }));
    return { kind: 'resolved', sites, match, warnings: [...match.warnings, ...answer.notes] };
  }

  /** The builds to offer for a frame: those that fit it, those with its module's name, then the rest, the newest first. */
  async candidatesFor(frame: StackFrame, context: LogContext): Promise<Build[]> {
    const [matcher, { builds }] = [await this.currentMatcher(), await this.catalog.builds()];
    const match = await matcher.match(frame, { ...context, choices: { get: () => undefined } });
    const fitting = ('kind' in match ? (match.candidates ?? []) : [match]).map(({ build }) => build);
    const all = [...fitting, ...matcher.withModuleName(frame.module, context), ...builds];
    return [...new Map(all.map((build) => [`${build.best.path} ${build.best.architecture}`, build])).values()];
  }

  /** The files of the build with that ID, which is in hexadecimal. */
  async filesWithId(buildId: string): Promise<string[]> {
    return (await this.catalog.builds()).withId(buildId)?.files.map(({ path }) => path) ?? [];
  }

  /** Throws unless the file holds a binary. */
  checkBinary(file: string): void {
    const binaries = this.catalog.binariesAt(file);
    if (binaries instanceof InputError) throw binaries;
    if (binaries.length === 0) throw new InputError({ file }, 'it is not a file that holds a binary');
  }

  /** Whether a frame that has been resolved since the last call may now resolve otherwise. */
  async haveAnswersChanged(): Promise<boolean> {
    const { matcher, locator } = this.used;
    const hasChanged =
      (matcher !== undefined && matcher !== (await this.currentMatcher())) ||
      (locator !== undefined && locator !== this.sources.locator) ||
      (matcher !== undefined && this.modules.areOutdated);
    if (hasChanged) this.used = {};
    return hasChanged;
  }

  private async currentMatcher(): Promise<FrameMatcher> {
    return this.matcher.get(await this.catalog.builds(), this.stores.get());
  }

  private findSource(recorded: string, binaryPath: string | undefined): string | undefined {
    return (this.used.locator = this.sources.locator).find(recorded, binaryPath);
  }
}

function debuginfodUrls({ folders, command }: Scope): string[] {
  return [...new Set((command ? [command] : folders).flatMap(({ settings }) => settings.symbols.debuginfodUrls))];
}
