import type { ByteString } from '../bytes/byte-string';
import { Cursor } from '../bytes/cursor';
import { compareHalves, halvesOf, HIGH, LOW } from '../bytes/halves';
import { countUpTo, risingOrder } from '../bytes/sorted';
import { AddressSpace } from '../formats/dwarf/address-space';
import { STT } from '../formats/elf/constants';
import { ElfSymbolTable } from '../formats/elf/symbols';
import type { ObjectFile } from '../formats/object-file';
import { NO_SECTION, SymbolFlag, SymbolKind, SymbolTable } from '../formats/symbol-table';

export interface SymbolInfo {
  /** Mangled, and without the underscore that Mach-O puts before every name. */
  readonly name: ByteString;
  readonly address: bigint;
  /** 0 where it is unknown. Such a symbol reaches to the next. */
  readonly size: bigint;
  /** The source file that an ELF symbol table names for a local symbol. */
  readonly file: ByteString | undefined;
  /** An index into the file's sections. */
  readonly section: number | undefined;
}

export type SymbolLookup = Pick<SymbolIndex, 'at' | 'named'>;

interface Described extends SymbolInfo {
  /** Where it stops holding addresses, in the `AddressSpace`. */
  readonly limit: number;
}

/** Sets of bits. */
const ELF_TYPES = (1 << STT.NOTYPE) | (1 << STT.OBJECT) | (1 << STT.FUNC) | (1 << STT.GNU_IFUNC);
const KINDS = (1 << SymbolKind.Function) | (1 << SymbolKind.Data) | (1 << SymbolKind.ThreadLocal);
/** HWASan puts a tag in the top byte of a global's address. */
const TAGGING_ARCHITECTURES = ['aarch64', 'aarch64_be', 'riscv64', 'x86_64'];
const TAG_BITS = 8;

/** Functions and variables by address and by name. */
export class SymbolIndex {
  private readonly table: SymbolTable;
  private readonly space: AddressSpace;
  /** Each row's address. */
  private readonly places: Float64Array;
  /** The rows that name code or data, by address. */
  private readonly rows: Uint32Array;
  private readonly starts: Float64Array;
  /** Each of ELF's file symbols names the source of the local symbols after it. */
  private readonly fileRows: readonly number[];
  private readonly sizes: Uint32Array;
  /** By position in `rows`. */
  private readonly described: (Described | undefined)[];
  private byName: Map<ByteString, number[]> | undefined;

  constructor(
    private readonly object: ObjectFile,
    keepTags = false,
  ) {
    const table = (this.table = bestTable(object));
    this.space = AddressSpace.of(object);
    this.fileRows = table instanceof ElfSymbolTable ? fileRowsOf(table) : [];
    const rows = memoryRows(object, table);
    const untags = !keepTags && TAGGING_ARCHITECTURES.includes(object.architecture);
    const places = (this.places = placesOf(halvesOf(table.addresses), this.space, untags ? TAG_BITS : 0));
    this.followDescriptors(rows);
    this.sizes = halvesOf(table.sizes);
    const order = risingOrder(pick(places, rows, new Float64Array(rows.length)));
    this.rows = pick(rows, order, new Uint32Array(rows.length));
    this.starts = pick(places, this.rows, new Float64Array(rows.length));
    this.described = new Array<undefined>(rows.length).fill(undefined);
  }

  /** The symbol that holds an address. With `section`, only that section's symbols count. */
  at(address: bigint, section?: number): SymbolInfo | undefined {
    const { starts, rows, table } = this;
    const place = this.space.toNumber(address);
    let best = -1;
    // Of the symbols at one address the largest counts, and of those the last.
    for (let at = countUpTo(starts, place) - 1; at >= 0 && (best < 0 || starts[at] === starts[best]); at--) {
      if (section !== undefined && table.sections[rows[at]] !== section) continue;
      if (best < 0 || this.outranks(rows[at], rows[best])) best = at;
    }
    const symbol = best < 0 ? undefined : this.describe(best);
    return symbol && place < symbol.limit ? symbol : undefined;
  }

  /** Local symbols can share a name. */
  named(name: ByteString): SymbolInfo[] {
    if (!this.byName) {
      const byName = (this.byName = new Map<ByteString, number[]>());
      this.rows.forEach((row, position) => {
        const key = this.nameOf(row);
        if (!byName.get(key)?.push(position)) byName.set(key, [position]);
      });
    }
    return (this.byName.get(name) ?? []).map((position) => this.describe(position));
  }

  /** COFF records no sizes, but a function says more than a label at its address. */
  private outranks(row: number, other: number): boolean {
    const { kinds } = this.table;
    if (this.object.format === 'coff') return kinds[row] === SymbolKind.Function && kinds[other] === SymbolKind.Other;
    return compareHalves(this.sizes, row, other) > 0;
  }

  /** In the first ABI of 64-bit PowerPC, a function's symbol names a descriptor, which starts with the code's address. */
  private followDescriptors(rows: Uint32Array): void {
    const { object, table } = this;
    const opd = object.architecture === 'powerpc64' ? object.sections().find(({ name }) => name === '.opd') : undefined;
    if (!opd || object.kind === 'relocatable') return;
    const contents = object.contents(opd);
    const cursor = Cursor.over(contents, 0, contents.size, opd.name, object.encoding);
    for (const row of rows) {
      const offset = Number(table.addresses[row] - opd.address);
      if (offset >= 0 && offset + 8 <= contents.size) this.places[row] = this.space.toNumber(cursor.seek(offset).u64());
    }
  }

  private nameOf(row: number): ByteString {
    const name = this.table.name(row);
    return this.object.format === 'macho' && name.startsWith('_') ? name.slice(1) : name;
  }

  private describe(position: number): Described {
    const known = this.described[position];
    if (known) return known;
    const row = this.rows[position];
    const address = this.space.toAddress(this.places[row])!;
    const size = this.sizeOf(row, address);
    const fileRow =
      this.table.flags[row] & SymbolFlag.Global ? undefined : this.fileRows[countUpTo(this.fileRows, row) - 1];
    const file = fileRow === undefined ? undefined : this.table.name(fileRow) || undefined;
    const limit = size === 0n ? Infinity : this.places[row] + Number(size);
    return (this.described[position] = {
      name: this.nameOf(row),
      address,
      size,
      file,
      section: this.table.sections[row],
      limit,
    });
  }

  /** Mach-O and COFF record no sizes, so a symbol ends at the next one in its section, or with the section. */
  private sizeOf(row: number, address: bigint): bigint {
    const { object, table, rows } = this;
    if (object.format !== 'macho' && object.format !== 'coff') return table.sizes[row];
    let next = countUpTo(this.starts, this.places[row]);
    while (next < rows.length && table.sections[rows[next]] !== table.sections[row]) next++;
    const section = object.sections()[table.sections[row]];
    const end = next < rows.length ? table.addresses[rows[next]] : section.address + section.size;
    return end > address ? end - address : 0n;
  }
}

/** The rows that name code or data. */
function memoryRows(object: ObjectFile, table: SymbolTable): Uint32Array {
  const { count, sections, flags, kinds } = table;
  const infos = table instanceof ElfSymbolTable ? table.infos : undefined;
  const allocated = object.sections().map((section) => section.allocated);
  // Assemblers give COFF symbols no type.
  const wanted = object.format === 'coff' ? KINDS | (1 << SymbolKind.Other) : KINDS;
  const rows = new Uint32Array(count);
  let found = 0;
  for (let row = 0; row < count; row++) {
    if (sections[row] === NO_SECTION) continue;
    const isWanted = infos
      ? allocated[sections[row]] && (ELF_TYPES >> (infos[row] & 0xf)) & 1 && !(flags[row] & SymbolFlag.FormatSpecific)
      : (wanted >> kinds[row]) & 1;
    if (isWanted) rows[found++] = row;
  }
  return rows.subarray(0, found);
}

function fileRowsOf({ kinds }: SymbolTable): number[] {
  const rows: number[] = [];
  for (let row = -1; (row = kinds.indexOf(SymbolKind.File, row + 1)) >= 0;) rows.push(row);
  return rows;
}

function placesOf(halves: Uint32Array, space: AddressSpace, tagBits: number): Float64Array {
  const places = new Float64Array(halves.length / 2);
  for (let row = 0; row < places.length; row++) {
    places[row] = space.fromHalves((halves[2 * row + HIGH] << tagBits) >> tagBits, halves[2 * row + LOW]);
  }
  return places;
}

function pick<Column extends Uint32Array | Float64Array>(from: Column, positions: Uint32Array, into: Column): Column {
  for (let at = 0; at < positions.length; at++) into[at] = from[positions[at]];
  return into;
}

/** A stripped file still names what it exports. */
function bestTable(object: ObjectFile): SymbolTable {
  const table = object.symbols();
  if (table.count > 0) return table;
  return object.format === 'coff' ? exportsAsSymbols(object) : (object.dynamicSymbols() ?? table);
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
