import { toByteString, toText } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import { nameParts, readableName } from '../../engine/demangle/demangle';
import type { Declaration, Frame } from '../../engine/symbolize/debug-info';
import { Module } from '../../engine/symbolize/module';
import type { SymbolInfo } from '../../engine/symbolize/symbol-index';
import type { SourcePlace } from '../../engine/process/frame';
import { disk } from '../../host/disk';
import type { Build } from '../binaries/catalog';
import { hexadecimal, type Match, type Site } from '../../engine/process/resolution';

export interface Answer {
  readonly sites: readonly Omit<Site, 'localFile'>[];
  /** Why it is not whole, as sentences. */
  readonly notes: readonly string[];
}

interface Opened {
  readonly module: Module;
  readonly symbols: Map<string, SymbolInfo[]>;
}

const MAX_OPEN = 24;
const MAX_NAMES = 4096;
/** As in `memcpy@@GLIBC_2.14`. */
const SYMBOL_VERSION = /(?<=^\w+)@@?[A-Za-z][\w.]*$/;

/** Asks builds what they have at an address, and keeps the debug information of the latest few. */
export class Modules {
  private readonly opened = new Map<string, Opened>();

  /** `pdbFiles` lists the PDBs that a Windows image may find its own among. */
  constructor(private readonly pdbFiles: () => string[]) {}

  /** `instruction` is the match's address after any step back. Without it, the address is one of data. */
  describe({ build, address, section }: Match, instruction: bigint | undefined): Answer | InputError {
    return attempt(() => {
      const { module } = this.open(build);
      if (instruction === undefined) {
        const data = module.data(address);
        const name = data?.name === undefined ? undefined : withOffset(readableName(data.name), address - data.address);
        return { sites: data ? [{ name, source: sourceOf(data) }] : [], notes: [] };
      }
      const frames = module.frames(instruction, build.image.object.kind === 'relocatable' ? section : undefined);
      const sites = frames.map((frame) => siteOf(frame, address)).filter(({ name, source }) => name ?? source);
      return { sites, notes: module.notesAt(instruction).map(({ message }) => `${message}.`) };
    });
  }

  /** By mangled name, or by the name that a debugger shows, with or without parameters. */
  symbolsNamed(build: Build, name: string): SymbolInfo[] {
    const found = attempt(() => {
      const { module, symbols } = this.open(build);
      if (symbols.size > MAX_NAMES) symbols.clear();
      if (!symbols.has(name)) {
        const exact = module.symbolsNamed(toByteString(name));
        symbols.set(name, exact.length > 0 ? exact : symbolsShownAs(module, name));
      }
      return symbols.get(name)!;
    });
    return found instanceof InputError ? [] : found;
  }

  /** Files have come that may hold what was missing. Returns whether anything was. */
  forgetIncomplete(): boolean {
    const incomplete = [...this.opened].filter(([, { module }]) => module.notes.length > 0);
    for (const [key] of incomplete) this.opened.delete(key);
    return incomplete.length > 0;
  }

  private open({ best, supplement }: Build): Opened {
    const key = [best.path, best.status.version, best.architecture, supplement].join('\0');
    let opened = this.opened.get(key);
    if (!opened) {
      const debugFiles =
        best.image.object.format === 'coff' ? this.pdbFiles() : supplement === undefined ? [] : [supplement];
      opened = { module: new Module(best.source, disk, { skipLineZero: true, debugFiles }), symbols: new Map() };
    }
    this.opened.delete(key);
    this.opened.set(key, opened);
    if (this.opened.size > MAX_OPEN) this.opened.delete(this.opened.keys().next().value!);
    return opened;
  }
}

function siteOf(frame: Frame, address: bigint): Omit<Site, 'localFile'> {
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
  return offset > 0n ? `${name}+${hexadecimal(offset)}` : name;
}

/** Every scheme keeps a function's own name as it is, so only the symbols that hold it need demangling. */
function symbolsShownAs(module: Module, shown: string): SymbolInfo[] {
  const { object } = module;
  const qualified = shown.replace(/(?<=[\w>])\(.*$/, '');
  const base = toByteString(/\w*$/.exec(qualified.replace(/<.*>$/, '').slice(-256))![0]);
  if (base === '') return [];
  const table = object.symbols();
  const names = Array.from({ length: table.count }, (_, row) => table.name(row));
  if (object.format === 'coff') for (const { name } of object.exports()) names.push(name);
  const candidates = [...new Set(names.filter((name) => name.includes(base)))].map((name) =>
    object.format === 'macho' ? name.replace(/^_/, '') : name,
  );
  const exact = candidates.filter((name) => readableName(name.replace(SYMBOL_VERSION, '')) === shown);
  const isNamesake = (name: string): boolean => {
    const parts = nameParts(name);
    return name === `_${shown}` || [...parts.scopes, parts.base].join('::') === qualified;
  };
  const found = (exact.length > 0 ? exact : candidates.filter(isNamesake)).flatMap((name) => module.symbolsNamed(name));
  return [...new Map(found.map((symbol) => [symbol.address, symbol])).values()];
}
