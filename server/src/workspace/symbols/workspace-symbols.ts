import { InputError } from '../../engine/bytes/error';
import type { StackFrame } from '../../engine/process/frame';
import { DEFAULT_SETTINGS } from '../../protocol/settings';
import { FolderTree, type TreeChanges } from '../files/folder-tree';
import { Scope } from '../files/scope';
import { type Build, Catalog } from '../binaries/catalog';
import { DebugStores } from '../binaries/debug-stores';
import { Matcher } from '../../engine/process/matching';
import { Modules } from './modules';
import { Placer } from '../../engine/process/placing';
import { type Context, type Match, type Resolution, unresolved } from '../../engine/process/resolution';
import { SourceFinder } from '../sources/locator';

/** Debug information that a binary finds by its name, so that the catalog does not list it. */
const COMPANION_FILE = /\.(dwo|dwp|pdb|o|a)$/i;

/** Resolves frames with the binaries and sources in a tree. It opens no file until the first frame. */
export class WorkspaceSymbols {
  private readonly catalog = new Catalog();
  private readonly modules = new Modules(() => this.files().filter((file) => /\.pdb$/i.test(file)));
  private readonly placer = new Placer(this.modules);
  private readonly matcher: Matcher;
  readonly sources: SourceFinder;
  private cataloguing: Promise<unknown> | undefined;

  /** For a command, which lists its folders and files once and does not watch them. */
  static async search(
    roots: readonly string[],
    pathMappings: Record<string, string>,
    debuginfodUrls: readonly string[],
  ): Promise<WorkspaceSymbols> {
    const settings = { ...DEFAULT_SETTINGS, symbols: { ...DEFAULT_SETTINGS.symbols, pathMappings } };
    const scope = new Scope(roots.map((root) => ({ name: root, path: root, settings })));
    const tree = new FolderTree(scope);
    await tree.update([]);
    return new WorkspaceSymbols(scope, tree, debuginfodUrls);
  }

  constructor(
    scope: Scope,
    private readonly tree: FolderTree,
    debuginfodUrls: readonly string[] = scope.folders.flatMap(({ settings }) => settings.symbols.debuginfodUrls),
  ) {
    const folders = scope.folders.map((folder) => folder.path);
    this.matcher = new Matcher(
      this.catalog,
      this.placer,
      new DebugStores(this.catalog, [...new Set(debuginfodUrls)]),
      folders,
    );
    this.sources = new SourceFinder(scope, tree);
  }

  /** Undefined for a tentative frame that no binary bears out. */
  async resolve(frame: StackFrame, context: Context): Promise<Resolution | undefined> {
    if (frame.location.origin === 'source') {
      const { source } = frame.location;
      const localFile = this.sources.find(source.file, undefined);
      return { kind: 'resolved', sites: [{ name: undefined, source, localFile }], warnings: [] };
    }
    await this.catalogued();
    const match = await this.matcher.match(frame, context);
    const isTentative = frame.isTentative && !(frame.isListed && context.isTrace);
    if ('kind' in match) return isTentative && !match.rivals ? undefined : match;
    const resolution = this.describe(match, frame);
    return isTentative && resolution.kind === 'unresolved' ? undefined : resolution;
  }

  /** What a build has at a frame's address. */
  describe(match: Match, { addressKind }: StackFrame): Resolution {
    const { best, image } = match.build;
    const isCode = image.isCode(match.address) || (addressKind !== 'exact' && image.isCode(match.address - 1n));
    const isData = image.code.length > 0 && !isCode;
    const answer = this.modules.describe(match, isData ? undefined : image.instructionAt(match.address, addressKind));
    if (answer instanceof InputError) return unresolved('unreadable binary', `${answer.message}.`);
    if (answer.sites.length === 0) {
      const reason = `${best.path} has no symbol or line for this address.`;
      return unresolved('no symbols', answer.notes.join(' ') || reason);
    }
    const sites = answer.sites.map((site) => ({
      ...site,
      localFile: site.source && this.sources.find(site.source.file, best.path),
    }));
    return { kind: 'resolved', sites, match, warnings: [...match.warnings, ...answer.notes] };
  }

  /** The builds to offer for a frame: those that fit it, its module's namesakes, then the rest, the newest first. */
  async candidatesFor(frame: StackFrame, context: Context): Promise<Build[]> {
    await this.catalogued();
    const match = await this.matcher.match(frame, { ...context, choices: { get: () => undefined } });
    const fitting = ('kind' in match ? (match.rivals ?? []) : [match]).map(({ build }) => build);
    const all = [...fitting, ...this.matcher.namesakes(frame.module, context), ...this.catalog.builds()];
    return [...new Map(all.map((build) => [`${build.best.path} ${build.best.architecture}`, build])).values()];
  }

  /** The files of the build with that ID, which is in hexadecimal. */
  async filesWithId(buildId: string): Promise<string[]> {
    await this.catalogued();
    return this.catalog.withId(buildId)?.files.map(({ path }) => path) ?? [];
  }

  /** Throws unless the file holds a binary. */
  checkBinary(file: string): void {
    const builds = this.catalog.at(file);
    if (builds instanceof InputError) throw builds;
    if (builds.length === 0) throw new InputError({ file }, 'it is not a file that holds a binary');
  }

  /** The folders that could not be searched. */
  searchErrors(): InputError[] {
    return this.tree.errors();
  }

  watchedFiles(): string[] {
    return this.catalog.paths();
  }

  hasChanged(file: string): boolean {
    return this.catalog.hasChanged(file);
  }

  /** Returns whether a frame that has been resolved may now resolve otherwise. */
  async takeIn({ listed, added, removed }: TreeChanges, changed: Iterable<string>): Promise<boolean> {
    const sourcesMoved = this.sources.notice([...added, ...removed]);
    if (!this.cataloguing) return sourcesMoved;
    await this.cataloguing;
    const isListed = (file: string): boolean => this.tree.folderAround(file) !== undefined;
    const binariesChanged = await this.catalog.update([...removed, ...[...changed].filter(isListed), ...listed.flat()]);
    if (binariesChanged) this.placer.forget();
    const mayComplete = binariesChanged || added.some((file) => COMPANION_FILE.test(file));
    return (mayComplete && this.modules.forgetIncomplete()) || binariesChanged || sourcesMoved;
  }

  private catalogued(): Promise<unknown> {
    return (this.cataloguing ??= this.catalog.update(this.files()));
  }

  private files(): string[] {
    return [...this.tree.folders.values()].flatMap(({ files }) => files);
  }
}
