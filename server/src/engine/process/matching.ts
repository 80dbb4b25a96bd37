import * as path from 'node:path';
import { encodingHint, InputError } from '../bytes';
import { fileNameOf, isNetworkPath, namesOf, sharedSuffix } from '../paths/path-names';
import { type BinaryFile, DebugLevel } from './binary-file';
import { type Build, type BuildIndex, moduleKey } from './builds';
import type { ModuleHint, StackFrame } from './frame';
import type { AddressPlacer, Placed } from './placing';
import { type BinaryChoice, type LogContext, type Match, type Unresolved, unresolved } from './resolution';

/** How the matcher reaches the binaries that are not in its index. */
export interface BinaryLookup {
  /** The binaries in any file. Empty where there is no such file. */
  binariesAt(path: string): readonly BinaryFile[] | InputError;
  /** Returns the build with that ID, with a debug file added if it lacks one and one can be had. */
  withDebugFile(local: Build | undefined, buildId: string): Promise<Build | undefined>;
  /** What the symbol servers said of that ID, as sentences. Undefined where none was asked. */
  downloadFailureOf(buildId: string): string | undefined;
}

const SHOWN_ID_DIGITS = 12;

/** Finds the build that a frame ran in: by its ID, then by its path, then by its name, then by the address alone. */
export class FrameMatcher {
  constructor(
    private readonly index: BuildIndex,
    private readonly placer: AddressPlacer,
    private readonly lookup: BinaryLookup,
    private readonly workspaceFolders: readonly string[],
  ) {}

  async match(frame: StackFrame, context: LogContext): Promise<Match | Unresolved> {
    const { module } = frame;
    const identified = module && (await this.byIdentity(frame, module, context));
    if (identified) return this.among([identified], module.buildId ? 'build ID' : 'SHA-256', frame, context);

    const choice = context.choices.get(module);
    const chosen = choice && (await this.byChoice(choice, frame, context));
    // The one choice for addresses without a module need not fit them all, so the search goes on.
    if (chosen && (!('kind' in chosen) || module?.path !== undefined)) return chosen;
    if (module?.buildId !== undefined || module?.fileHash !== undefined)
      return this.whyNotIdentified(frame, module, context);
    return module?.path === undefined ? this.byAddress(frame, context) : this.byName(frame, module.path, context);
  }

  /** The builds at a module's path or with its name, the likeliest first. */
  withModuleName(module: ModuleHint | undefined, context: LogContext): Build[] {
    return module?.path === undefined ? [] : [...this.atPath(module.path, context), ...this.index.named(module.path)];
  }

  private async byIdentity(frame: StackFrame, module: ModuleHint, context: LogContext): Promise<Build | undefined> {
    const { buildId, fileHash } = module;
    if (fileHash !== undefined) {
      return this.firmwareAt(frame).find(({ files }) => files.some((file) => file.sha256()?.startsWith(fileHash)));
    }
    if (buildId === undefined) return undefined;
    const local =
      this.index.withId(buildId) ?? this.atPath(module.path, context).find(({ best }) => best.buildId === buildId);
    return this.lookup.withDebugFile(local, buildId);
  }

  private async byChoice(
    choice: BinaryChoice,
    frame: StackFrame,
    context: LogContext,
  ): Promise<Match | Unresolved | undefined> {
    const builds = this.buildsAt(choice.path);
    if (builds instanceof InputError) return unresolved('unreadable binary', `${builds.message}.`);
    const architecture = choice.architecture ?? frame.module?.architecture;
    const slices = builds.filter(
      ({ best }) => builds.length === 1 || (architecture ?? best.architecture) === best.architecture,
    );
    if (slices.length === 0) return undefined;
    const isRebased = choice.base !== undefined && frame.runtime !== undefined && frame.location.origin === 'runtime';
    const placed: StackFrame = isRebased
      ? { ...frame, location: { origin: 'image', value: frame.runtime - BigInt(choice.base) } }
      : frame;
    const match = await this.among(slices, 'your choice', placed, context);
    const wanted = frame.module?.buildId ?? frame.module?.fileHash;
    if ('kind' in match || wanted === undefined) return match;
    const { files } = match.build;
    if (files.some((file) => (frame.module?.buildId ? file.buildId : file.sha256())?.startsWith(wanted))) return match;
    const warning = `${describeOther(match.build, frame.module!)}, so these lines may be wrong.`;
    return { ...match, warnings: [warning, ...match.warnings] };
  }

  private whyNotIdentified(frame: StackFrame, module: ModuleHint, context: LogContext): Unresolved {
    const other = (module.fileHash === undefined ? this.withModuleName(module, context) : this.firmwareAt(frame)).at(0);
    const failure = module.buildId === undefined ? undefined : this.lookup.downloadFailureOf(module.buildId);
    const more = failure === undefined ? '' : ` ${failure}`;
    if (other) return unresolved('another build', `${describeOther(other, module)}, so it was not used.${more}`);
    const identity = module.buildId === undefined ? `SHA-256 ${module.fileHash}` : `build ID ${module.buildId}`;
    const name = module.path === undefined ? 'firmware' : fileNameOf(module.path);
    const error = module.path === undefined ? undefined : this.index.errorOf(module.path);
    if (error) return unresolved('unreadable binary', `${error.message}.`);
    return unresolved(`${name} not found`, `No binary has the ${identity} of ${name}.${more}`);
  }

  private async byName(frame: StackFrame, name: string, context: LogContext): Promise<Match | Unresolved> {
    const { architecture, format } = frame.module!;
    const isOfKind = ({ best }: Build): boolean =>
      (format ?? best.object.format) === best.object.format &&
      (architecture ?? best.architecture) === (best.architecture ?? architecture);
    const atPath = await this.withDebugFiles(this.atPath(name, context).filter(isOfKind));
    const byPath = atPath.length > 0 ? await this.among(atPath, 'path', frame, context) : undefined;
    // A program without a build ID may have been stripped where it ran, while a copy of it was not.
    if (byPath && !('kind' in byPath) && (byPath.build.best.debugLevel > DebugLevel.None || byPath.build.best.buildId))
      return byPath;

    const all = this.index.named(name).filter(isOfKind);
    const named =
      byPath && !('kind' in byPath)
        ? all.filter(({ best }) => best.debugLevel > DebugLevel.None && !best.buildId)
        : all;
    const similarity = ({ files }: Build): number =>
      Math.max(...files.map((file) => sharedSuffix(namesOf(file.path), namesOf(name))));
    const closest = Math.max(...named.map(similarity));
    const likeliest = closest > 1 ? named.filter((build) => similarity(build) === closest) : named;
    if (likeliest.length > 0) {
      const byName = await this.among(likeliest, 'name', frame, context);
      return 'kind' in byName && !byName.candidates ? (byPath ?? byName) : byName;
    }
    const error = this.index.errorOf(name);
    if (error) return byPath ?? unresolved('unreadable binary', `${error.message}.`);
    return (
      byPath ??
      unresolved(`${fileNameOf(name)} not found`, `No binary is named ${fileNameOf(name)}${encodingHint(name)}.`)
    );
  }

  private async byAddress(frame: StackFrame, context: LogContext): Promise<Match | Unresolved> {
    const builds = this.index.builds.filter(({ layout }) => layout.object.kind !== 'relocatable');
    // A load address in a log may be that of anything, and firmware does not move.
    const unmoved: StackFrame =
      frame.runtime === undefined ? frame : { ...frame, location: { origin: 'runtime', value: frame.runtime } };
    const fixed = builds.filter(
      ({ layout }) => layout.isFixed || (!context.stack && frame.location.origin === 'runtime'),
    );
    const searches = [
      () => this.fitting(fixed, unmoved, context),
      () => (frame.location.origin === 'image' ? this.fitting(builds, frame, context) : []),
      () => this.placer.infer(unmoved, builds, context),
      () => (frame.isListed && context.isTrace ? this.fitting(builds, unmoved, context) : []),
    ];
    for (const find of searches) {
      const found = await find();
      // A linker map bears its program's name.
      const stem = moduleKey(context.logPath?.replace(/\.\w+$/, '') ?? '');
      const withLogName = found.filter(({ build }) => build.files.some((file) => moduleKey(file.path) === stem));
      if (found.length > 0) return decide(withLogName.length === 1 ? withLogName : found, 'address', frame);
    }
    return unresolved('no binary fits', 'The log names no module for this address, and no binary fits it.');
  }

  private async among(
    builds: readonly Build[],
    basis: Match['basis'],
    frame: StackFrame,
    context: LogContext,
  ): Promise<Match | Unresolved> {
    // A relocated program's runtime addresses are not its linked ones. A user who names one may mean the linked ones, though.
    const isPlaceable = ({ layout }: Build): boolean =>
      frame.location.origin !== 'runtime' || layout.isFixed || basis === 'your choice';
    const attempts = builds.filter(isPlaceable).map((build) => this.placer.place(frame, build, !context.stack));
    const fitting = attempts.filter((attempt): attempt is Placed => !('kind' in attempt));
    const mayHaveMoved = frame.location.origin === 'runtime' || frame.location.origin === 'symbol';
    const found = fitting.length === 0 && mayHaveMoved ? await this.placer.infer(frame, builds, context) : fitting;
    if (found.length > 0) return decide(found, basis, frame);
    if (frame.location.origin !== 'runtime') return attempts[0] as Unresolved;
    return unresolved(
      'load address unknown',
      `The log does not say where ${fileNameOf(builds[0].best.path)} was loaded.`,
    );
  }

  private fitting(builds: readonly Build[], frame: StackFrame, context: LogContext): Placed[] {
    return builds
      .map((build) => this.placer.place(frame, build, !context.stack))
      .filter((attempt): attempt is Placed => !('kind' in attempt));
  }

  /** The firmware that has code at a frame's address. */
  private firmwareAt({ location }: StackFrame): Build[] {
    return this.index.builds.filter(
      ({ layout }) => 'value' in location && layout.isFixed && layout.contains(location.value),
    );
  }

  private withDebugFiles(builds: readonly Build[]): Promise<Build[]> {
    return Promise.all(
      builds.map(
        async (build) => (build.best.buildId && (await this.lookup.withDebugFile(build, build.best.buildId))) || build,
      ),
    );
  }

  private buildsAt(file: string): Build[] | InputError {
    const binaries = this.lookup.binariesAt(file);
    return binaries instanceof InputError ? binaries : binaries.map((binary) => this.index.including(binary));
  }

  /** A relative path is from where the program was started, which is most often beside the log or the project's root. */
  private atPath(name: string | undefined, { logPath, currentFolder }: LogContext): Build[] {
    if (name === undefined || isNetworkPath(name) || name.includes('\0') || !/[\\/]/.test(name)) return [];
    const folders = [logPath && path.dirname(logPath), ...this.workspaceFolders, currentFolder].filter(
      (folder) => folder !== undefined,
    );
    for (const file of path.isAbsolute(name) ? [name] : folders.map((folder) => path.resolve(folder, name))) {
      const builds = this.buildsAt(path.normalize(file));
      if (!(builds instanceof InputError) && builds.length > 0) return builds;
    }
    return [];
  }
}

/** Of several builds, only the right one is likely to have a call just before a return address. */
function decide(found: readonly Placed[], basis: Match['basis'], { addressKind }: StackFrame): Match | Unresolved {
  const isCalled = ({ build, address }: Placed): boolean | undefined => build.layout.followsCall(address);
  const possible = addressKind === 'exact' ? found : found.filter((placed) => isCalled(placed) !== false);
  const best = possible.length > 0 ? possible : found;
  if (best.length > 1) {
    const candidates = best.map((placed) => ({ ...placed, basis }));
    const some = best
      .slice(0, 3)
      .map(({ build }) => build.best.path + (build.best.architecture ? ` (${build.best.architecture})` : ''));
    const list = some.join(', ') + (best.length > some.length ? ' and others' : '');
    return unresolved(`${best.length} binaries fit`, `Several binaries fit: ${list}.`, candidates);
  }
  const [placed] = best;
  const isCertain = basis === 'build ID' || basis === 'SHA-256';
  if (isCertain || possible.length > 0 || addressKind === 'unknown') return { ...placed, basis };
  const doubt = `${fileNameOf(placed.build.best.path)} has no call before this address: a signal struck here, or it is another build.`;
  return { ...placed, basis, warnings: [...placed.warnings, doubt] };
}

function describeOther({ best }: Build, { buildId, fileHash }: ModuleHint): string {
  const short = (id: string): string => (id.length > SHOWN_ID_DIGITS ? `${id.slice(0, SHOWN_ID_DIGITS)}…` : id);
  if (buildId === undefined) return `${best.path} does not have the log's SHA-256, ${short(fileHash!)}`;
  const has = best.buildId === undefined ? 'no build ID' : `build ID ${short(best.buildId)}`;
  return `${best.path} has ${has} where the log has ${short(buildId)}`;
}
