import { type ByteString, compareHalves, Cursor, halvesOf, HIGH, LOW } from '../bytes';
import { upperBound, ascendingOrder } from '../collections/sorted';
import { AddressSpace } from '../formats/dwarf/address-space';
import { STT } from '../formats/elf/constants';
import { ElfSymbolTable } from '../formats/elf/symbols';
import type { ObjectFile } from '../formats/object-file';
import { NO_SECTION, SymbolFlag, SymbolKind, SymbolTable } from '../formats/symbol-table';
import { NameIndex } from './name-index';

export interface SymbolInfo {
  /** The mangled name, without the format's `symbolPrefix`. */
  readonly name: ByteString;
  readonly address: bigint;
  /** The size is 0 if it is unknown. Such a symbol extends to the next one. */
  readonly size: bigint;
  /** The source file that an ELF symbol table names for a local symbol. */
  readonly file: ByteString | undefined;
  /** An index into the file's sections. */
  readonly section: number | undefined;
}

export type SymbolLookup = Pick<SymbolIndex, 'at' | 'named'>;

interface IndexedSymbol extends SymbolInfo {
  /** The symbol's exclusive end, as a number in the `AddressSpace`. */
  readonly limit: number;
}

/** The rows that name code or data, by address, and those addresses. */
interface SortedSymbols {
  readonly rows: Uint32Array;
  readonly starts: Float64Array;
}

/** Returns true for the rows that a lookup must skip. */
type Exclusion = ((row: number) => boolean) | undefined;

/** These are bit sets of the symbol types and kinds that name code or data. */
const ELF_TYPES = (1 << STT.NOTYPE) | (1 << STT.OBJECT) | (1 << STT.FUNC) | (1 << STT.GNU_IFUNC);
const KINDS = (1 << SymbolKind.Function) | (1 << SymbolKind.Data) | (1 << SymbolKind.ThreadLocal);
/** HWASan puts a tag in the top byte of a global's address. */
const TAGGING_ARCHITECTURES = ['aarch64', 'aarch64_be', 'riscv64', 'x86_64'];
const TAG_BITS = 8;

/** For this many lookups, scanning the symbols is cheaper than sorting them. */
const MAX_LINEAR_SCANS = 128;
const NO_ROW = -1;

/** Functions and variables by address and by name. */
export class SymbolIndex {
  private readonly table: SymbolTable;
  private readonly space: AddressSpace;
  /** Each row's address, or NaN where it names neither code nor data. */
  private readonly places: Float64Array;
  /** Each of ELF's file symbols names the source of the local symbols after it. */
  private files: { rows: readonly number[]; names: (ByteString | undefined)[] } | undefined;
  private readonly sizes: Uint32Array;
  /** This is set if tags are kept and some symbol has one. `places` never holds tags, which would make it inexact. */
  private readonly taggedAddresses: Uint32Array | undefined;
  private readonly described: (IndexedSymbol | undefined)[];
  private scans = 0;
  private sorted: SortedSymbols | undefined;
  private byName: NameIndex | undefined;

  constructor(
    private readonly object: ObjectFile,
    keepTags = false,
  ) {
    const table = (this.table = bestTable(object));
    this.space = AddressSpace.of(object);
    const halves = halvesOf(table.addresses);
    const mayHaveTags = TAGGING_ARCHITECTURES.includes(object.architecture);
    this.places = placesOf(object, table, this.space, mayHaveTags ? TAG_BITS : 0);
    this.taggedAddresses = keepTags && mayHaveTags && hasTags(halves) ? halves : undefined;
    this.followDescriptors();
    this.sizes = halvesOf(table.sizes);
    this.described = new Array<undefined>(table.count).fill(undefined);
  }

  /** The symbol that holds an address. With `section`, only that section's symbols count. */
  at(address: bigint, section?: number): SymbolInfo | undefined {
    const place = this.placeOf(address);
    const excludes = this.exclusion(address, section);
    // Among the symbols at one address, the largest is chosen, and among equally large ones the last.
    const row =
      !this.sorted && this.scans++ < MAX_LINEAR_SCANS ? this.scan(place, excludes) : this.search(place, excludes);
    const symbol = row === NO_ROW ? undefined : this.describe(row);
    return symbol && place < symbol.limit ? symbol : undefined;
  }

  /** Returns a number of bytes from `address` over which `at` is sure to give the same symbol. */
  reach(address: bigint): number {
    const place = this.placeOf(address);
    const { starts } = this.byAddress();
    const after = upperBound(starts, place);
    const row = this.search(place, this.exclusion(address, undefined));
    const limit = row === NO_ROW ? place : this.describe(row).limit;
    return Math.min(after < starts.length ? starts[after] : Infinity, limit > place ? limit : Infinity) - place;
  }

  /** Returns the symbols with that name, sorted by address. Several local symbols can share a name. */
  named(name: ByteString): SymbolInfo[] {
    const { places } = this;
    this.byName ??= new NameIndex(this.table, placedRows(places));
    const prefix = this.object.symbolPrefix;
    const rows = this.byName.rowsNamed(prefix + name);
    if (!name.startsWith(prefix)) rows.push(...this.byName.rowsNamed(name));
    return rows.sort((a, b) => places[a] - places[b] || a - b).map((row) => this.describe(row));
  }

  private placeOf(address: bigint): number {
    return this.space.toNumber(this.taggedAddresses ? BigInt.asIntN(64 - TAG_BITS, address) : address);
  }

  private exclusion(address: bigint, section: number | undefined): Exclusion {
    const { taggedAddresses, table } = this;
    if (!taggedAddresses) return section === undefined ? undefined : (row) => table.sections[row] !== section;
    const tag = Number(address >> BigInt(64 - TAG_BITS));
    return (row) =>
      taggedAddresses[2 * row + HIGH] >>> (32 - TAG_BITS) !== tag ||
      (section ?? table.sections[row]) !== table.sections[row];
  }

  private scan(place: number, excludes: Exclusion): number {
    const { places } = this;
    let best = NO_ROW;
    let start = -Infinity;
    for (let row = 0; row < places.length; row++) {
      // Few rows pass both tests, so this one branch is easy to predict.
      if (!(+(places[row] <= place) & +(places[row] >= start))) continue;
      if (excludes?.(row)) continue;
      if (places[row] === start && this.isPreferred(best, row)) continue;
      best = row;
      start = places[row];
    }
    return best;
  }

  private search(place: number, excludes: Exclusion): number {
    const { starts, rows } = this.byAddress();
    let best = NO_ROW;
    for (
      let at = upperBound(starts, place) - 1;
      at >= 0 && (best === NO_ROW || starts[at] === this.places[best]);
      at--
    ) {
      if (excludes?.(rows[at])) continue;
      if (best === NO_ROW || this.isPreferred(rows[at], best)) best = rows[at];
    }
    return best;
  }

  private byAddress(): SortedSymbols {
    if (this.sorted) return this.sorted;
    const placed = placedRows(this.places);
    const starts = new Float64Array(placed.length);
    const rows = ascendingOrder(gather(this.places, placed, starts));
    for (let at = 0; at < rows.length; at++) rows[at] = placed[rows[at]];
    return (this.sorted = { rows, starts: gather(this.places, rows, starts) });
  }

  /** Where symbols have no sizes, a function says more than a label at its address. */
  private isPreferred(row: number, other: number): boolean {
    const { kinds } = this.table;
    if (!this.object.hasSymbolSizes) return kinds[row] === SymbolKind.Function && kinds[other] === SymbolKind.Other;
    return compareHalves(this.sizes, row, other) > 0;
  }

  /** In the first ABI of 64-bit PowerPC, a function's symbol names a descriptor, which starts with the code's address. */
  private followDescriptors(): void {
    const { object, table } = this;
    const opd = object.architecture === 'powerpc64' ? object.sections().find(({ name }) => name === '.opd') : undefined;
    if (!opd || object.kind === 'relocatable') return;
    const contents = object.contents(opd);
    const cursor = Cursor.over(contents, 0, contents.size, opd.name, object.encoding);
    for (const row of placedRows(this.places)) {
      const offset = Number(table.addresses[row] - opd.address);
      if (offset >= 0 && offset + 8 <= contents.size) this.places[row] = this.space.toNumber(cursor.seek(offset).u64());
    }
  }

  private nameOf(row: number): ByteString {
    const name = this.table.name(row);
    const prefix = this.object.symbolPrefix;
    return name.startsWith(prefix) ? name.slice(prefix.length) : name;
  }

  private describe(row: number): IndexedSymbol {
    const known = this.described[row];
    if (known) return known;
    const address = this.taggedAddresses ? this.table.addresses[row] : this.space.toAddress(this.places[row])!;
    const size = this.sizeOf(row, address);
    const file = this.table.flags[row] & SymbolFlag.Global ? undefined : this.fileOf(row);
    const limit = size === 0n ? Infinity : this.places[row] + Number(size);
    const section = this.table.sections[row];
    return (this.described[row] = { name: this.nameOf(row), address, size, file, section, limit });
  }

  private fileOf(row: number): ByteString | undefined {
    const { table } = this;
    if (!this.files) {
      const rows = table instanceof ElfSymbolTable ? fileRowsOf(table) : [];
      this.files = { rows, names: rows.map(() => undefined) };
    }
    const { rows, names } = this.files;
    const at = upperBound(rows, row) - 1;
    return at < 0 ? undefined : (names[at] ??= table.name(rows[at])) || undefined;
  }

  /** Mach-O and COFF record no sizes, so a symbol ends at the next one in its section, or with the section. */
  private sizeOf(row: number, address: bigint): bigint {
    const { object, table } = this;
    if (object.hasSymbolSizes) return table.sizes[row];
    const { starts, rows } = this.byAddress();
    let next = upperBound(starts, this.places[row]);
    while (next < rows.length && table.sections[rows[next]] !== table.sections[row]) next++;
    const section = object.sections()[table.sections[row]];
    const end = next < rows.length ? table.addresses[rows[next]] : section.address + section.size;
    return end > address ? end - address : 0n;
  }
}

function placesOf(object: ObjectFile, table: SymbolTable, space: AddressSpace, tagBits: number): Float64Array {
  const { count, sections, flags, kinds } = table;
  const halves = halvesOf(table.addresses);
  const infos = table instanceof ElfSymbolTable ? table.infos : undefined;
  const allocated = object.sections().map((section) => section.allocated);
  // Assemblers give COFF symbols no type. Where symbols have sizes, they have types too.
  const wanted = object.hasSymbolSizes ? KINDS : KINDS | (1 << SymbolKind.Other);
  const places = new Float64Array(count).fill(NaN);
  for (let row = 0; row < count; row++) {
    if (sections[row] === NO_SECTION) continue;
    const isWanted = infos
      ? allocated[sections[row]] && (ELF_TYPES >> (infos[row] & 0xf)) & 1 && !(flags[row] & SymbolFlag.FormatSpecific)
      : (wanted >> kinds[row]) & 1;
    if (isWanted) places[row] = space.fromHalves((halves[2 * row + HIGH] << tagBits) >> tagBits, halves[2 * row + LOW]);
  }
  return places;
}

/** Without a tag, an address's top byte repeats the bit below it. */
function hasTags(halves: Uint32Array): boolean {
  for (let at = HIGH; at < halves.length; at += 2)
    if ((halves[at] << TAG_BITS) >> TAG_BITS !== (halves[at] | 0)) return true;
  return false;
}

function placedRows(places: Float64Array): Uint32Array {
  const rows = new Uint32Array(places.length);
  let found = 0;
  for (let row = 0; row < places.length; row++) if (!Number.isNaN(places[row])) rows[found++] = row;
  return rows.subarray(0, found);
}

function fileRowsOf({ kinds }: SymbolTable): number[] {
  const rows: number[] = [];
  for (let row = -1; (row = kinds.indexOf(SymbolKind.File, row + 1)) >= 0;) rows.push(row);
  return rows;
}

function gather(from: Float64Array, positions: Uint32Array, into: Float64Array): Float64Array {
  for (let at = 0; at < positions.length; at++) into[at] = from[positions[at]];
  return into;
}

/** A stripped file still names what it exports. */
function bestTable(object: ObjectFile): SymbolTable {
  const table = object.symbols();
  if (table.count > 0) return table;
  return object.platform === 'windows' ? exportsAsSymbols(object) : (object.dynamicSymbols() ?? table);
}

function exportsAsSymbols(object: ObjectFile): SymbolTable {
  const exports = object.exports().filter(({ name, address }) => name !== '' && address !== undefined);
  const table = SymbolTable.named(exports.map(({ name }) => name));
  exports.forEach(({ address = 0n }, row) => {
    table.addresses[row] = address;
    table.kinds[row] = SymbolKind.Function;
    table.sections[row] = object
      .sections()
      .findIndex((each) => address >= each.address && address < each.address + each.size);
  });
  return table;
}
