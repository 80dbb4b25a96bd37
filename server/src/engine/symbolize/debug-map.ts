import { asByteString, type ByteString, toText } from '../bytes';
import { groupBy } from '../collections/maps';
import { Archive } from '../formats/archive/archive';
import { AddressSpace } from '../formats/dwarf/address-space';
import { STAB } from '../formats/macho/constants';
import type { MachOFile } from '../formats/macho/file';
import type { ObjectFile } from '../formats/object-file';
import { NO_SECTION, SymbolKind } from '../formats/symbol-table';
import { openObject } from '../formats/registry';
import { pickSlice } from '../formats/slices';
import type {
  AddressRange,
  CompileUnit,
  DebugInfo,
  Declaration,
  SymbolizedFrame,
  LineRow,
  LocalVariable,
  DebugInfoNote,
} from './debug-info';
import type { DebugSearch } from './debug-search';
import { lowest, NO_VALUE, RangeMap } from './range-map';

/** An object file that went into the binary. */
interface DebugMapObject {
  /** Either `path` or `archive(member)`. */
  readonly name: string;
  /** The modification time in seconds, or 0 if the linker was told to leave times out. */
  readonly modified: number;
  readonly source: ByteString;
  opened?: OpenedObject | DebugInfoNote;
}

interface OpenedObject {
  readonly info: DebugInfo;
  readonly addresses: ReadonlyMap<ByteString, bigint>;
}

/** A function or a variable, at its address in the binary. A variable's range is its first byte. */
interface DebugMapEntry extends AddressRange {
  readonly name: ByteString;
  readonly isCode: boolean;
  readonly input: DebugMapObject;
}

/**
 * Apple's linker leaves the DWARF in the object files, and records in stabs where it put each of their symbols.
 * This serves a binary on which `dsymutil` has not been run.
 */
export class DebugMap implements DebugInfo {
  readonly format = 'debug-map';
  readonly file: string;
  private readonly space: AddressSpace;
  private readonly index = new RangeMap(lowest);

  constructor(
    private readonly binary: MachOFile,
    private readonly placements: readonly DebugMapEntry[],
    private readonly search: DebugSearch,
    private readonly openDwarf: (object: ObjectFile) => DebugInfo,
  ) {
    this.file = binary.source.name;
    this.space = AddressSpace.of(binary);
    placements.forEach(({ start, end }, row) =>
      this.index.add(this.space.toNumber(start), this.space.toNumber(end), row),
    );
  }

  frames(address: bigint): SymbolizedFrame[] {
    const found = this.resolve(this.placementAt(address));
    if (!found) return [];
    const moved = (frame: SymbolizedFrame): SymbolizedFrame =>
      frame.startAddress === undefined ? frame : { ...frame, startAddress: frame.startAddress + found.shift };
    return found.info.frames(address - found.shift).map(moved);
  }

  declaration(address: bigint): Declaration | undefined {
    const found = this.resolve(this.placementAt(address));
    return found?.info.declaration(address - found.shift);
  }

  locals(address: bigint): LocalVariable[] {
    const found = this.resolve(this.placementAt(address));
    return found?.info.locals(address - found.shift) ?? [];
  }

  compileUnits(): CompileUnit[] {
    return [...groupBy(this.placements, ({ input }) => input)].map(([input, placements]) => ({
      name: input.source,
      ranges: placements.filter(({ isCode }) => isCode).map(({ start, end }) => ({ start, end })),
    }));
  }

  lineRows(range: AddressRange): LineRow[] {
    const rows: LineRow[] = [];
    for (
      let at = this.space.toNumber(range.start);
      at < this.space.toNumber(range.end);
      at = this.index.nextBound(at)
    ) {
      const start = this.space.toAddress(at)!;
      const placement = this.placementAt(start);
      const found = this.resolve(placement);
      if (!placement || !found) continue;
      const end = placement.end < range.end ? placement.end : range.end;
      for (const row of found.info.lineRows({ start: start - found.shift, end: end - found.shift })) {
        rows.push({ ...row, offset: row.offset + Number(start - range.start) });
      }
    }
    return rows;
  }

  notesAt(address: bigint): DebugInfoNote[] {
    const placement = this.placementAt(address);
    const found = this.resolve(placement);
    const opened = placement?.input.opened;
    return found?.info.notesAt(address - found.shift) ?? (opened && 'kind' in opened ? [opened] : []);
  }

  /** The debug info of each object file that is still there. */
  *inputInfos(): Generator<DebugInfo> {
    for (const input of new Set(this.placements.map((placement) => placement.input))) {
      const opened = (input.opened ??= this.open(input));
      if (!('kind' in opened)) yield opened.info;
    }
  }

  private placementAt(address: bigint): DebugMapEntry | undefined {
    const row = this.index.get(this.space.toNumber(address));
    return row === NO_VALUE ? undefined : this.placements[row];
  }

  /** The object's debug info, and how far the linker moved the symbol. */
  private resolve(placement: DebugMapEntry | undefined): { info: DebugInfo; shift: bigint } | undefined {
    if (!placement) return undefined;
    const opened = (placement.input.opened ??= this.open(placement.input));
    if ('kind' in opened) return undefined;
    const original = opened.addresses.get(placement.name);
    return original === undefined ? undefined : { info: opened.info, shift: placement.start - original };
  }

  private open(input: DebugMapObject): OpenedObject | DebugInfoNote {
    const { search } = this;
    const [, path = input.name, member] = /^(.*)\(([^()]+)\)$/.exec(input.name) ?? [];
    const candidates = search.nearby(path, this.file);
    const opened = search.first(candidates, (file) => {
      const object = this.unchangedObject(file, member, input.modified);
      return object && { info: this.openDwarf(object), addresses: addressesOf(object) };
    });
    if (opened) return opened;
    const problem = candidates.some((file) => search.isFile(file)) ? 'has changed since the link' : 'is missing';
    const note = {
      kind: 'incomplete',
      message: `${input.name}, which holds debug info of ${this.file}, ${problem}`,
    } as const;
    search.report(note);
    return note;
  }

  private unchangedObject(file: string, member: string | undefined, modified: number): ObjectFile | undefined {
    const { files } = this.search;
    const source = pickSlice(files.open(file), this.binary.arch);
    if (member === undefined) {
      return modified === 0 || Math.floor(files.stat(file)!.modified / 1000) === modified
        ? openObject(source)
        : undefined;
    }
    const archive = new Archive(source, files);
    const found = archive.members.find(
      ({ name, header }) => toText(name) === member && (modified === 0 || header.attributes().modified === modified),
    );
    return found && openObject(archive.open(found));
  }
}

export function readPlacements(binary: MachOFile): DebugMapEntry[] {
  const table = binary.symbols();
  const placements: DebugMapEntry[] = [];
  let linked: Map<ByteString, bigint> | undefined;
  let input: DebugMapObject | undefined;
  let source: ByteString = '';
  for (let row = 0; row < table.count; row++) {
    if (table.kinds[row] !== SymbolKind.Debug) continue;
    const type = table.types[row];
    const name = table.name(row);
    // A source's folder may come in a stab of its own, and a stab without a name ends the unit.
    if (type === STAB.SO)
      source = source.endsWith('/') && !name.startsWith('/') && name !== '' ? asByteString(source + name) : name;
    else if (type === STAB.OSO) input = { name: toText(name), modified: Number(table.values[row]), source };
    else if (input && name !== '' && (type === STAB.FUN || type === STAB.STSYM || type === STAB.GSYM)) {
      // Apple's linker gives a global no address here, and a function's size comes in the next stab.
      const start = type === STAB.GSYM ? (linked ??= addressesOf(binary)).get(name) : table.values[row];
      const isCode = type === STAB.FUN;
      const size = isCode && table.types[row + 1] === STAB.FUN ? table.values[row + 1] : 1n;
      if (start !== undefined && size > 0n) placements.push({ name, start, end: start + size, isCode, input });
    }
  }
  return placements;
}

function addressesOf(object: ObjectFile): Map<ByteString, bigint> {
  const table = object.symbols();
  const addresses = new Map<ByteString, bigint>();
  for (let row = 0; row < table.count; row++) {
    if (table.kinds[row] !== SymbolKind.Debug && table.sections[row] !== NO_SECTION)
      addresses.set(table.name(row), table.addresses[row]);
  }
  return addresses;
}
