import { asByteString, type ByteString } from '../../bytes';
import { CPU_TYPE, DESC, EXPORT, LC, N, REFERENCE } from './constants';
import { type BindTable, readBinds } from './dyld-info';
import type { TrieExport } from './export-trie';
import type { MachOFile } from './file';
import { readFunctionStarts } from './linkage';
import { classify, MachOSymbolTable } from './symbols';

/** The `nlist` that a linker would have written. */
interface NlistEntry {
  readonly name: ByteString;
  readonly type: number;
  readonly section?: number;
  readonly description?: number;
  readonly value?: bigint;
  readonly indirectName?: ByteString;
}

const BIND_DESCRIPTIONS: Readonly<Record<BindTable, number>> = {
  bind: 0,
  'lazy bind': REFERENCE.LAZY,
  'weak bind': DESC.WEAK_DEF,
};

/**
 * Returns `stored`, followed by the symbols that only dyld's tables imply: exports, bindings and function
 * starts. The loader's tables survive stripping.
 */
export function withDyldSymbols(file: MachOFile, stored: MachOSymbolTable): MachOSymbolTable {
  const finder = new SymbolFinder(file, stored);
  for (const entry of file.exportTrie()) finder.addExport(entry);
  for (const table of Object.keys(BIND_DESCRIPTIONS) as BindTable[]) finder.addBinds(table);
  finder.addFunctionStarts();
  return extend(file, stored, finder.entries);
}

class SymbolFinder {
  readonly entries: NlistEntry[] = [];
  private readonly names = new Set<ByteString>();
  private readonly addresses = new Set<bigint>();
  private readonly definitions = new Set<string>();
  private readonly base: bigint;

  constructor(
    private readonly file: MachOFile,
    stored: MachOSymbolTable,
  ) {
    this.base = file.headerAddress();
    stored.types.forEach((type, row) => {
      if (!(type & N.STAB)) this.remember(stored.name(row), (type & N.TYPE) === N.INDR ? 0n : stored.addresses[row]);
    });
  }

  addExport({ name, flags, offset, resolverOffset, reexport }: TrieExport): void {
    const description = flags & EXPORT.WEAK ? DESC.WEAK_DEF : 0;
    if (reexport) {
      // A name that is exported again unchanged is both an alias and the undefined symbol that it stands for.
      const isTargetKnown = this.names.has(reexport.name);
      if (!this.names.has(name)) this.add({ name, type: N.EXT | N.INDR, description, indirectName: reexport.name });
      if (!isTargetKnown) this.add({ name: reexport.name, type: N.EXT | N.UNDF, description: reexport.ordinal << 8 });
      return;
    }
    const entry: NlistEntry =
      (flags & EXPORT.KIND_MASK) === EXPORT.ABSOLUTE
        ? { name, type: N.EXT | N.ABS, description, value: offset }
        : this.definition(name, N.EXT, resolverOffset ?? offset, description);
    if (!this.definitions.has(`${entry.value} ${name}`)) this.add(entry);
  }

  addBinds(table: BindTable): void {
    for (const { name, ordinal } of readBinds(this.file, table).targets) {
      this.addUndefined(name, ((ordinal & 0xff) << 8) | BIND_DESCRIPTIONS[table]);
    }
  }

  addFunctionStarts(): void {
    const mainOffset = this.file.command(LC.MAIN)?.u64();
    readFunctionStarts(this.file).forEach((offset, number) => {
      const name = offset === mainOffset ? '<redacted LC_MAIN>' : `<redacted function ${number}>`;
      const entry = this.definition(asByteString(name), 0, offset, 0);
      if (!this.addresses.has(entry.value!)) this.add(entry);
    });
  }

  private definition(name: ByteString, scope: number, offset: bigint, description: number): NlistEntry {
    let value = this.base + offset;
    if (this.file.header.cpuType === CPU_TYPE.ARM && value & 1n) {
      value--;
      description |= DESC.ARM_THUMB_DEF;
    }
    // The header lies in no section, and linkers count it with the code.
    const isHeader = name === '__mh_execute_header';
    const index = this.file
      .sections()
      .findIndex((section) =>
        isHeader ? section.name === '__text' : value >= section.address && value < section.address + section.size,
      );
    if (isHeader) description |= DESC.REFERENCED_DYNAMICALLY;
    return { name, type: scope | N.SECT, section: index + 1, description, value };
  }

  private addUndefined(name: ByteString, description: number): void {
    if (!this.names.has(name)) this.add({ name, type: N.EXT | N.UNDF, description });
  }

  private add(entry: NlistEntry): void {
    this.entries.push(entry);
    this.remember(entry.name, entry.value ?? 0n);
  }

  private remember(name: ByteString, address: bigint): void {
    this.names.add(name);
    this.addresses.add(address);
    this.definitions.add(`${address} ${name}`);
  }
}

function extend(file: MachOFile, stored: MachOSymbolTable, entries: readonly NlistEntry[]): MachOSymbolTable {
  const added = entries.map(({ name, indirectName = '' }) => `${name}\0${indirectName}\0`);
  const names = Buffer.concat([stored.names, Buffer.from(added.join(''), 'latin1')]);
  const table = new MachOSymbolTable(stored.count + entries.length, names, stored.count);
  for (const column of ['nameStarts', 'nameLengths', 'types', 'sectionNumbers', 'descriptions'] as const) {
    table[column].set(stored[column]);
  }
  table.values.set(stored.values);
  let start = stored.names.length;
  entries.forEach(({ name, type, section = 0, description = 0, value = 0n, indirectName }, index) => {
    const row = stored.count + index;
    table.nameStarts[row] = start;
    table.nameLengths[row] = name.length;
    table.types[row] = type;
    table.sectionNumbers[row] = section;
    table.descriptions[row] = description;
    table.values[row] = indirectName === undefined ? value : BigInt(start + name.length + 1);
    start += added[index].length;
  });
  for (let row = 0; row < table.count; row++) classify(file, table, row);
  // An alias's value only locates the name that was added for it, and must not decide its place in a listing.
  entries.forEach(({ indirectName }, index) => {
    if (indirectName !== undefined) table.addresses[stored.count + index] = 0n;
  });
  return table;
}
