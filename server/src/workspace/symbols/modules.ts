import { attempt, type ByteString, hex, InputError, toByteString, toText } from '../../engine/bytes';
import { LruCache } from '../../engine/collections/lru-cache';
import { nameParts, readableName } from '../../engine/demangle/demangle';
import { isNamedLike } from '../../engine/formats/file-names';
import type { Declaration, SymbolizedFrame } from '../../engine/symbolize/debug-info';
import { SymbolizableModule } from '../../engine/symbolize/module';
import type { SymbolInfo } from '../../engine/symbolize/symbol-index';
import type { SourcePlace } from '../../engine/process/frame';
import type { BinaryFile } from '../../engine/process/binary-file';
import type { Build } from '../../engine/process/builds';
import { type Match, type Site } from '../../engine/process/resolution';
import { Derived, type Inputs } from '../files/derived';
import type { FileIndex } from '../files/file-index';

export interface Answer {
  readonly sites: readonly Omit<Site, 'localFile'>[];
  /** Why it is not whole, as sentences. */
  readonly notes: readonly string[];
}

interface OpenModule {
  readonly module: SymbolizableModule;
  readonly symbols: LruCache<string, SymbolInfo[]>;
}

const MAX_OPEN_MODULES = 24;
const MAX_CACHED_NAMES = 4096;
/** As in `memcpy@@GLIBC_2.14`. */
const SYMBOL_VERSION = /(?<=^\w+)@@?[A-Za-z][\w.]*$/;

/** Asks builds what they have at an address, and keeps the debug information of the latest few. */
export class Modules {
  private readonly opened = new LruCache<string, Derived<[BinaryFile, string | undefined], OpenModule>>(
    MAX_OPEN_MODULES,
  );

  constructor(private readonly files: FileIndex) {}

  /** Whether a debug file that an open module has looked for has come, gone or changed. */
  get areOutdated(): boolean {
    return [...this.opened.values()].some(({ isOutdated }) => isOutdated);
  }

  /** `instruction` is the match's address after any step back. Without it, the address is one of data. */
  describe({ build, address, section }: Match, instruction: bigint | undefined): Answer | InputError {
    return attempt(() => {
      const { module } = this.open(build);
      if (instruction === undefined) {
        const data = module.data(address);
        const name = data?.name === undefined ? undefined : withOffset(readableName(data.name), address - data.address);
        return { sites: data ? [{ name, source: sourceOf(data) }] : [], notes: [] };
      }
      const frames = module.frames(instruction, build.layout.object.kind === 'relocatable' ? section : undefined);
      const sites = frames.map((frame) => siteOf(frame, address)).filter(({ name, source }) => name ?? source);
      return { sites, notes: module.notesAt(instruction).map(({ message }) => `${message}.`) };
    });
  }

  /** By mangled name, or by the name that a debugger shows, with or without parameters. */
  symbolsNamed(build: Build, name: string): SymbolInfo[] {
    const found = attempt(() => {
      const { module, symbols } = this.open(build);
      return symbols.getOrCreate(name, () => {
        const exact = module.symbolsNamed(toByteString(name));
        return exact.length > 0 ? exact : symbolsShownAs(module, name);
      });
    });
    return found instanceof InputError ? [] : found;
  }

  private open({ best, supplement }: Build): OpenModule {
    const opened = this.opened.getOrCreate(
      `${best.path}\0${best.architecture}`,
      () => new Derived(this.files, this.load),
    );
    return opened.get(best, supplement);
  }

  private load = (inputs: Inputs, binary: BinaryFile, supplement: string | undefined): OpenModule => {
    const pdbFiles = (): string[] => this.files.candidates().filter((file) => isNamedLike(file, 'pdb'));
    const debugFiles = binary.object.platform === 'windows' ? inputs.read(pdbFiles) : supplement ? [supplement] : [];
    const module = new SymbolizableModule(binary.source, inputs.fileSystem(), { skipLineZero: true, debugFiles });
    return { module, symbols: new LruCache(MAX_CACHED_NAMES) };
  };
}

function siteOf(frame: SymbolizedFrame, address: bigint): Omit<Site, 'localFile'> {
  const mangled = frame.linkageName ?? frame.name;
  const name = mangled === undefined ? undefined : readableName(mangled.replace(SYMBOL_VERSION, ''));
  const source = sourceOf(frame);
  const needsOffset = name !== undefined && !source && frame.startAddress !== undefined;
  return { name: needsOffset ? withOffset(name, address - frame.startAddress) : name, source };
}

function sourceOf({ file, line, column = 0 }: Declaration & { column?: number }): SourcePlace | undefined {
  return file === undefined || line === 0 ? undefined : { file: toText(file), line, column };
}

function withOffset(name: string, offset: bigint): string {
  return offset > 0n ? `${name}+${hex(offset)}` : name;
}

/** Every mangling scheme keeps a function's base name intact, so only the symbols that contain it need demangling. */
function symbolsShownAs(module: SymbolizableModule, shown: string): SymbolInfo[] {
  const { object } = module;
  const qualified = shown.replace(/(?<=[\w>])\(.*$/, '');
  const base = toByteString(/\w*$/.exec(qualified.replace(/<.*>$/, '').slice(-256))![0]);
  if (base === '') return [];
  const table = object.symbols();
  const names = Array.from({ length: table.count }, (_, row) => table.name(row));
  if (object.platform === 'windows') for (const { name } of object.exports()) names.push(name);
  const candidates = [...new Set(names.filter((name) => name.includes(base)))].map((name) =>
    name.startsWith(object.symbolPrefix) ? name.slice(object.symbolPrefix.length) : name,
  );
  const exact = candidates.filter((name) => readableName(name.replace(SYMBOL_VERSION, '')) === shown);
  const hasQualifiedName = (name: ByteString): boolean => {
    const parts = nameParts(name);
    return name === `_${shown}` || [...parts.scopes, parts.base].join('::') === qualified;
  };
  const found = (exact.length > 0 ? exact : candidates.filter(hasQualifiedName)).flatMap((name) =>
    module.symbolsNamed(name),
  );
  return [...new Map(found.map((symbol) => [symbol.address, symbol])).values()];
}
