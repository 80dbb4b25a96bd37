import { InputError, toText } from '../../engine/bytes';
import { LruCache } from '../../engine/collections/lru-cache';
import { buildIdPaths } from '../../engine/symbolize/debug-search';
import { SymbolizableModule } from '../../engine/symbolize/module';
import { Debuginfod, debuginfodSettings } from '../../host/debuginfod';
import { Failures, type ToolContext } from '../core';
import type { SymbolizerSettings } from './options';
import type { ModuleSpec } from './requests';

const WITH_ARCH = /^(.+):((?:x86|i[3-6]86|arm|aarch64|thumb|ppc|powerpc|riscv|mips|sparc|s390|loongarch|wasm)\w*)$/;

/** The files that requests have named, kept open. */
export class ModuleCache {
  /** Sound debug info that there was no memory to read. Unlike damage, that fails the run. */
  readonly failures: Failures;
  /** It is bounded by the files' total size, which `open` enforces. */
  private readonly opened = new LruCache<string, SymbolizableModule | InputError>(Infinity);
  private readonly warned = new WeakMap<SymbolizableModule, number>();
  private readonly debuginfod: Debuginfod | undefined;
  private latest: { target: ModuleSpec; module: SymbolizableModule | InputError } | undefined;

  constructor(
    private readonly context: ToolContext,
    private readonly settings: SymbolizerSettings,
  ) {
    this.failures = new Failures(context);
    this.debuginfod = settings.debuginfod ? new Debuginfod(debuginfodSettings()) : undefined;
  }

  /** Returns undefined for a file that must be opened first. */
  get(target: ModuleSpec): SymbolizableModule | InputError | undefined {
    if (this.latest?.target === target) return this.latest.module;
    const module = this.opened.get(keyOf(target));
    return module && this.remember(target, module);
  }

  async open(target: ModuleSpec): Promise<SymbolizableModule | InputError> {
    const module = this.remember(target, await this.load(target));
    const sizeOf = (each: SymbolizableModule | InputError): number =>
      each instanceof SymbolizableModule ? each.object.source.size : 0;
    let total = [...this.opened.values()].reduce((sum, each) => sum + sizeOf(each), 0);
    this.opened.deleteWhere((each) => {
      const isEvicted = total > this.settings.cacheSize && each !== module && each instanceof SymbolizableModule;
      if (isEvicted) total -= sizeOf(each);
      return isEvicted;
    });
    return module;
  }

  /** Prints each note once. Absent debug info gets no warning, since that is normal for system libraries. */
  warnOfNotes(module: SymbolizableModule): void {
    const { notes } = module;
    if (notes.length === 0) return;
    for (const { kind, message, outOfMemory } of notes.slice(this.warned.get(module))) {
      if (outOfMemory) this.failures.add(message);
      else if (kind !== 'absent') this.context.warn(message);
      else if (this.settings.warnsOfGsym) this.warnOfGsym(module);
    }
    this.warned.set(module, notes.length);
  }

  private warnOfGsym({ path }: SymbolizableModule): void {
    const gsym = `${path}.gsym`;
    if (this.context.files.stat(gsym))
      this.context.warn(`${gsym}: GSYM is not supported, and ${path} has no other debug info`);
  }

  private remember(target: ModuleSpec, module: SymbolizableModule | InputError): SymbolizableModule | InputError {
    this.opened.set(keyOf(target), module);
    this.latest = { target, module };
    return module;
  }

  private async load({ name, buildId }: ModuleSpec): Promise<SymbolizableModule | InputError> {
    const { files } = this.context;
    const options = this.settings.module;
    const text = buildId
      ? (buildIdPaths(buildId, options).find((file) => files.stat(file)) ?? (await this.fetch(buildId)))
      : toText(name);
    if (text === undefined) return new InputError({ file: name }, 'could not find build ID');
    const [, path = text, arch = options.arch] = (files.stat(text) ? undefined : WITH_ARCH.exec(text)) ?? [];
    const open = (debugFiles: string[]): SymbolizableModule =>
      new SymbolizableModule(path, files, { ...options, arch, debugFiles });
    try {
      return this.debuginfod ? await this.openWithDownloads(open) : open([]);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }

  /** Opens a module, and reopens it with each missing file that a server has: its debug file, then a dwz supplement. */
  private async openWithDownloads(open: (debugFiles: string[]) => SymbolizableModule): Promise<SymbolizableModule> {
    const debugFiles: string[] = [];
    let module = open([]);
    const asked = new Set<string>();
    for (let id; (id = module.wantedBuildId()) && !asked.has(id.toString('hex'));) {
      asked.add(id.toString('hex'));
      const file = await this.fetch(id);
      if (file === undefined) break;
      debugFiles.push(file);
      module = open([...debugFiles]);
    }
    return module;
  }

  private async fetch(buildId: Buffer): Promise<string | undefined> {
    const download = await this.debuginfod?.fetch(buildId);
    for (const problem of download?.problems ?? []) this.context.warn(problem);
    return download?.path;
  }
}

function keyOf({ name, buildId }: ModuleSpec): string {
  return buildId ? `\0${name}` : name;
}
