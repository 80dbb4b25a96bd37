import type { ByteSource, ByteString, FileSystem } from '../bytes';
import { CoffFile } from '../formats/coff/file';
import type { ObjectFile } from '../formats/object-file';
import { objectFormatOf, openObject } from '../formats/registry';
import { pickSlice } from '../formats/slices';
import { debugLinkName, readMiniDebugInfo, supplementLink } from './debug-files';
import {
  type AddressRange,
  type CompileUnit,
  type DebugInfo,
  type Declaration,
  type SymbolizedFrame,
  frameOf,
  type LineRow,
  type LocalVariable,
  type LookupOptions,
  type DebugInfoNote,
  type AddressTracker,
  UNKNOWN_FRAME,
} from './debug-info';
import { DebugSearch, type DebugSearchOptions } from './debug-search';
import { DwarfInfo } from './dwarf-info';
import { DwarfTracker } from './dwarf-tracker';
import { describeMissingPdb } from './pdb/search';
import { findDebugInfo, type FoundDebugInfo } from './providers';
import { SymbolIndex, type SymbolInfo, type SymbolLookup } from './symbol-index';

export interface ModuleOptions extends DebugSearchOptions, LookupOptions {
  /** The slice of a universal binary, by its name for `-arch`. */
  readonly arch?: string;
  /** Keep the debug info's linkage name for the outermost function. By default the symbol table's name replaces it. */
  readonly preferDebugNames?: boolean;
  /** Leave memory tags in the addresses of symbols. */
  readonly keepTags?: boolean;
}

/** The variable or function that contains an address. */
export interface DataSymbol extends Declaration {
  readonly name: ByteString | undefined;
  readonly address: bigint;
  readonly size: bigint;
}

/**
 * A program, library or object file, ready to turn addresses into source. Addresses are those that it was linked at:
 * for a running process, subtract where it was loaded and add `object.imageBase()`.
 * Only the constructor throws `InputError`. A later problem leaves part of an answer unknown, and adds to `notes`.
 */
export class SymbolizableModule {
  readonly object: ObjectFile;
  /** What has been found missing so far. Debug info is read on demand, so any question may add to it. */
  readonly notes: DebugInfoNote[] = [];
  private readonly search: DebugSearch;
  private readonly isRelocatable: boolean;
  private found: FoundDebugInfo | null | undefined;
  private indexes: SymbolLookup[] | undefined;

  /** Reads only the headers, so it is cheap to open a candidate and compare its `buildId`. */
  constructor(
    file: string | ByteSource,
    files: FileSystem,
    private readonly options: ModuleOptions = {},
  ) {
    const source = typeof file === 'string' ? files.open(file) : file;
    this.object = openObject(objectFormatOf(source) === 'universal' ? pickSlice(source, options.arch) : source);
    this.object.sections();
    this.isRelocatable = this.object.kind === 'relocatable';
    const messages = new Set<string>();
    this.search = new DebugSearch(files, options, (note) => {
      if (!messages.has(note.message)) this.notes.push(note);
      messages.add(note.message);
    });
  }

  get path(): string {
    return this.object.source.name;
  }

  /** The GNU build ID, the Mach-O UUID, or the CodeView GUID and age. */
  get buildId(): Buffer | undefined {
    return this.search.guard(() => this.object.buildId());
  }

  get architecture(): string {
    return this.object.architecture;
  }

  /** The debug info is searched for on first use. Its `file` says where it was found. */
  get debugInfo(): DebugInfo | undefined {
    if (this.found === undefined) {
      this.found = findDebugInfo(this.object, this.search) ?? null;
      if (!this.found) this.search.report({ kind: 'absent', message: this.describeMissingDebugInfo() });
    }
    return this.found?.info;
  }

  /** Returns the inline chain, innermost first. Without debug info it holds only the symbol, if there is one. */
  frames(address: bigint, section: number | undefined = this.codeSectionAt(address)): SymbolizedFrame[] {
    const frames = this.debugFrames(address, section);
    const named = this.withSymbol(frames.at(-1), address, section);
    if (named) frames[Math.max(frames.length - 1, 0)] = named;
    return frames;
  }

  /** Returns the inline chain from the debug info alone, without names from the symbol table. */
  debugFrames(address: bigint, section: number | undefined = this.codeSectionAt(address)): SymbolizedFrame[] {
    return this.debugInfo?.frames(address, section) ?? [];
  }

  /** One frame for the whole chain: the innermost place in the source, with the name of the symbol. */
  location(address: bigint, section: number | undefined = this.codeSectionAt(address)): SymbolizedFrame | undefined {
    // A PDB's own line table, which LLVM asks here, has the place of the outermost call.
    const frame = this.debugFrames(address, section).at(this.debugInfo?.format === 'pdb' ? -1 : 0);
    return this.withSymbol(frame, address, section);
  }

  /** Speeds up `frames`, `debugFrames` and `location`. It needs a linked file with DWARF, and `skipLineZero` off. */
  tracker(): AddressTracker | undefined {
    const info = this.debugInfo;
    if (this.isRelocatable || this.options.skipLineZero || !(info instanceof DwarfInfo)) return undefined;
    const tables = this.symbolIndexes().filter((index) => index instanceof SymbolIndex);
    return new DwarfTracker(info, (address) => {
      let reach = Infinity;
      for (const table of tables) reach = Math.min(reach, table.reach(address));
      return { symbol: this.symbolAt(address), reach };
    });
  }

  data(address: bigint): DataSymbol | undefined {
    const symbol = this.symbolAt(address);
    const declared = this.debugInfo?.declaration(address, symbol?.section);
    if (!symbol && !declared?.line) return undefined;
    const place = declared?.line ? declared : { file: symbol?.file, line: 0 };
    return { name: symbol?.name, address: symbol?.address ?? 0n, size: symbol?.size ?? 0n, ...place };
  }

  locals(address: bigint): LocalVariable[] {
    return this.debugInfo?.locals(address, this.codeSectionAt(address)) ?? [];
  }

  /** With `section`, only that section's symbols count. */
  symbolAt(address: bigint, section?: number): SymbolInfo | undefined {
    let best: SymbolInfo | undefined;
    for (const index of this.symbolIndexes()) {
      const symbol = index.at(address, section);
      if (symbol && (!best || symbol.address > best.address)) best = symbol;
    }
    return best;
  }

  /** Finds symbols by mangled name. Several local symbols can share a name. */
  symbolsNamed(name: ByteString): SymbolInfo[] {
    return (
      this.symbolIndexes()
        .map((index) => index.named(name))
        .find((symbols) => symbols.length > 0) ?? []
    );
  }

  compileUnits(): CompileUnit[] {
    return this.debugInfo?.compileUnits() ?? [];
  }

  lineRows(range: AddressRange, section: number | undefined = this.codeSectionAt(range.start)): LineRow[] {
    return this.debugInfo?.lineRows(range, section) ?? [];
  }

  /** Explains why the answer for an address is incomplete. The list is empty if nothing is known to be missing. */
  notesAt(address: bigint): DebugInfoNote[] {
    const info = this.debugInfo;
    if (!info) return this.notes;
    const notes = info.notesAt(address, this.codeSectionAt(address));
    return notes.length > 0 || this.frames(address).every(({ name }) => name !== undefined)
      ? notes
      : this.notes.filter(({ kind }) => kind === 'incomplete' || kind === 'damaged');
  }

  /** Throws if debug info went unread for lack of memory, which must not pass for a file that has none. */
  checkMemory(): void {
    for (const { outOfMemory } of this.notes) if (outOfMemory) throw outOfMemory;
  }

  /** The build ID of a file that is missing, and that a debuginfod server may have. */
  wantedBuildId(): Buffer | undefined {
    if (this.object.format !== 'elf') return undefined;
    const info = this.debugInfo;
    if (!(info instanceof DwarfInfo)) return this.buildId;
    return this.search.guard(() =>
      info.dwarf.supplement() ? undefined : supplementLink(this.found?.companion ?? this.object)?.id,
    );
  }

  /** `-gline-tables-only` records no linkage names, and a symbol also tells a function's clones apart. */
  private withSymbol(
    frame: SymbolizedFrame | undefined,
    address: bigint,
    section: number | undefined,
  ): SymbolizedFrame | undefined {
    const isNamed = (frame?.linkageName ?? frame?.name) !== undefined;
    // A PDB lookup has already used the public symbols, which say more than an image's exports.
    if ((isNamed && this.options.preferDebugNames) || this.debugInfo?.format === 'pdb') return frame;
    const symbol = this.symbolAt(address, frame && section);
    if (!symbol) return frame;
    const position = frame ?? { ...UNKNOWN_FRAME, file: symbol.file };
    return frameOf(frame ?? UNKNOWN_FRAME, symbol.name, symbol.address, position);
  }

  /** In an object file, where every section starts at 0, an address means the first code section that reaches it. */
  private codeSectionAt(address: bigint): number | undefined {
    if (!this.isRelocatable) return undefined;
    return this.object
      .sections()
      .find((each) => each.executable && address >= each.address && address < each.address + each.size)?.index;
  }

  private symbolIndexes(): SymbolLookup[] {
    if (this.indexes) return this.indexes;
    const objects = [this.object];
    const companion =
      (this.debugInfo && this.found?.companion) ?? this.search.guard(() => readMiniDebugInfo(this.object));
    if (companion) objects.push(companion);
    const tables = objects.flatMap(
      (object) => this.search.guard(() => new SymbolIndex(object, this.options.keepTags)) ?? [],
    );
    return (this.indexes = this.found?.symbols ? [this.found.symbols, ...tables] : tables);
  }

  private describeMissingDebugInfo(): string {
    const link = this.search.guard(() => debugLinkName(this.object));
    if (link) return `${this.path} keeps its debug info in ${link}, which was not found`;
    const { object } = this;
    const pdb = object instanceof CoffFile && this.search.guard(() => object.pdbReference());
    if (pdb && pdb.path) return describeMissingPdb(this.path, pdb);
    if (object.format === 'macho') return `${this.path} has no debug info: no .dSYM bundle with its UUID was found`;
    return `${this.path} has no debug info: build it with -g, and do not strip it`;
  }
}
