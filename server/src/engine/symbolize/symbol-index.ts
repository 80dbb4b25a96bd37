import type { ByteString } from '../bytes/byte-string';
import { Cursor } from '../bytes/cursor';
import { compareHalves, halvesOf, HIGH, LOW } from '../bytes/halves';
import { countUpTo } from '../bytes/sorted';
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

const ELF_TYPES: readonly number[] = [STT.NOTYPE, STT.OBJECT, STT.FUNC, STT.GNU_IFUNC];
/** HWASan puts a tag in the top byte of a global's address. */
const TAGGING_ARCHITECTURES = ['aarch64', 'aarch64_be', 'riscv64', 'x86_64'];
const TAG_BITS = 8;

/** Functions and variables by address and by name. */
export class SymbolIndex {
  private readonly table: SymbolTable;
  private readonly space: AddressSpace;
  /** Each row's address. */
  private readonly places: Float64Array;
  /** The rows that name code or data, by address. Of those at one address, the largest comes last. */
  private readonly rows: Int32Array;
  private readonly starts: Float64Array;
  /** The row of the file symbol that each local symbol follows, or 0. */
  private readonly fileRows: Int32Array;
  private readonly described = new Map<number, SymbolInfo>();
  private byName: Map<ByteString, number[]> | undefined;

  constructor(
    private readonly object: ObjectFile,
    keepTags = false,
  ) {
    const table = (this.table = bestTable(object));
    const untags = !keepTags && TAGGING_ARCHITECTURES.includes(object.architecture);
    this.space = AddressSpace.of(object);
    const places = (this.places = new Float64Array(table.count));
    this.fileRows = new Int32Array(table.count);
    const addresses = halvesOf(table.addresses);
    const rows: number[] = [];
    for (let row = 0, fileRow = 0; row < table.count; row++) {
      if (table.kinds[row] === SymbolKind.File && table instanceof ElfSymbolTable) fileRow = row;
      if (!this.namesMemory(row)) continue;
      if (!(table.flags[row] & SymbolFlag.Global)) this.fileRows[row] = fileRow;
      const high = addresses[2 * row + HIGH];
      places[row] = this.space.fromHalves(untags ? (high << TAG_BITS) >> TAG_BITS : high, addresses[2 * row + LOW]);
      rows.push(row);
    }
    this.followDescriptors(rows);
    const sizes = halvesOf(table.sizes);
    this.rows = Int32Array.from(rows.sort((a, b) => places[a] - places[b] || compareHalves(sizes, a, b)));
    this.starts = Float64Array.from(this.rows, (row) => places[row]);
  }

  /** The symbol that holds an address. With `section`, only that section's symbols count. */
  at(address: bigint, section?: number): SymbolInfo | undefined {
    let position = countUpTo(this.starts, this.space.toNumber(address)) - 1;
    if (section !== undefined) while (position >= 0 && this.table.sections[this.rows[position]] !== section) position--;
    if (position < 0) return undefined;
    const symbol = this.describe(position);
    return symbol.size === 0n || address - symbol.address < symbol.size ? symbol : undefined;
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

  private namesMemory(row: number): boolean {
    const { table, object } = this;
    const section = table.sections[row];
    if (section === NO_SECTION) return false;
    if (table instanceof ElfSymbolTable) {
      const isMarker = (table.flags[row] & SymbolFlag.FormatSpecific) !== 0;
      return object.sections()[section].allocated && ELF_TYPES.includes(table.type(row)) && !isMarker;
    }
    const kind = table.kinds[row];
    return kind === SymbolKind.Function || kind === SymbolKind.Data || kind === SymbolKind.ThreadLocal;
  }

  /** In the first ABI of 64-bit PowerPC, a function's symbol names a descriptor, which starts with the code's address. */
  private followDescriptors(rows: readonly number[]): void {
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

  private describe(position: number): SymbolInfo {
    let symbol = this.described.get(position);
    if (symbol) return symbol;
    const row = this.rows[position];
    const address = this.space.toAddress(this.places[row])!;
    const file = this.fileRows[row] === 0 ? undefined : this.table.name(this.fileRows[row]) || undefined;
    symbol = {
      name: this.nameOf(row),
      address,
      size: this.sizeOf(row, address),
      file,
      section: this.table.sections[row],
    };
    this.described.set(position, symbol);
    return symbol;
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
