// Numbers the sections and symbols, and builds the sections that hold such numbers or names.
import { asByteString, ByteWriter, MemorySource } from '../../bytes';
import { SHF, SHN, SHT } from '../../formats/elf/constants';
import { layOutNames } from '../string-table';
import { buildGroups } from './groups';
import { type ElfModel, ElfSection } from './model';
import { buildRelocations } from './relocations';
import { removeSections } from './section-removal';
import { symbolSize } from './symbol-list';

const INDEX_SIZE = 4;

interface NameOffsets {
  readonly sections: Uint32Array;
  readonly symbols: Uint32Array;
}

/** Returns the offset of each section's name in the section name table. */
export function buildTables(model: ElfModel): Uint32Array {
  dropEmptySymbolTable(model);
  const shndxTable = provideExtendedIndexes(model);
  const { sections, symbolTable } = model;
  sections.forEach((section, at) => (section.index = at + 1));

  if (symbolTable) symbolTable.info = model.symbols.putLocalsFirst();
  const nameOffsets = buildStringTables(model);
  const numbering = symbolTable && model.symbols.isRenumbered ? model.symbols.numbering() : undefined;
  if (symbolTable) {
    const { encoding } = model.identity;
    symbolTable.setContents(new MemorySource('', model.symbols.encode(encoding, nameOffsets.symbols)));
    symbolTable.entrySize = symbolSize(encoding);
    symbolTable.alignment = encoding.wordSize;
  }
  if (shndxTable) buildExtendedIndexes(model, shndxTable);
  buildRelocations(model, numbering);
  buildGroups(model, numbering);
  sections.forEach((section) => {
    // A section such as .llvm_addrsig holds the old numbers. Without its link, linkers know to ignore it.
    if (numbering && section.role === 'plain' && section.link === symbolTable) section.link = undefined;
  });
  if (model.hasSectionHeaders && model.segments.length > 0) placeTablesInSegments(model);
  return nameOffsets.sections;
}

/** Go's linker has put the sections' names in a segment. Such a table is overwritten, or moves out if it has grown. */
function placeTablesInSegments(model: ElfModel): void {
  for (const table of model.sections.filter(({ role, segment }) => role !== 'plain' && segment)) {
    table.updated = true;
    if (table.size <= table.inputSize) continue;
    if (table.flags & SHF.ALLOC)
      throw model.error(`${table} is loaded, so it cannot grow from ${table.inputSize} to ${table.size} bytes`);
    table.segment = undefined;
    for (const { sections } of model.segments)
      if (sections.includes(table)) sections.splice(sections.indexOf(table), 1);
  }
}

/** A relocatable object keeps even an empty symbol table, since its relocation sections must link to it. */
function dropEmptySymbolTable(model: ElfModel): void {
  const { symbolTable, sectionNames } = model;
  if (!model.isLinked || !symbolTable || model.symbols.order.length > 0) return;
  const strings = symbolTable.link === sectionNames ? undefined : symbolTable.link;
  removeSections(model, (section) => section === symbolTable || section === strings);
}

/** A symbol's entry has 16 bits for its section's number. Larger numbers go in a section of their own. */
function provideExtendedIndexes(model: ElfModel): ElfSection | undefined {
  const existing = model.sections.find(({ role }) => role === 'symbol-sections');
  const distant = new Set<ElfSection | undefined>(model.sections.slice(SHN.LORESERVE - 1));
  // As in LLVM, symbols that this edit removes still count.
  const isNeeded = distant.size > 0 && model.symbolTable && model.symbols.sections.some((each) => distant.has(each));
  if (!isNeeded) {
    if (existing) removeSections(model, (section) => section === existing);
    return undefined;
  }
  const shndxTable = existing ?? model.add(new ElfSection(asByteString('.symtab_shndx'), SHT.SYMTAB_SHNDX));
  shndxTable.role = 'symbol-sections';
  return shndxTable;
}

function buildExtendedIndexes({ symbols, symbolTable, identity }: ElfModel, shndxTable: ElfSection): void {
  const writer = new ByteWriter(identity.encoding).u32(0);
  for (const row of symbols.order) {
    const index = symbols.sections[row]?.index ?? 0;
    writer.u32(index >= SHN.LORESERVE ? index : 0);
  }
  shndxTable.setContents(new MemorySource('', writer.bytes()));
  shndxTable.link = symbolTable;
  shndxTable.entrySize = INDEX_SIZE;
  shndxTable.alignment = INDEX_SIZE;
}

/** The names of sections and of symbols may share one table. */
function buildStringTables(model: ElfModel): NameOffsets {
  const { sections, symbolTable } = model;
  const { names, order } = symbolTable ? model.symbols : { names: [], order: [] };
  const found: NameOffsets = { sections: new Uint32Array(sections.length), symbols: new Uint32Array(order.length) };
  for (const table of sections.filter(({ role }) => role === 'strings')) {
    const first = table === model.sectionNames ? sections.map(({ name }) => name) : [];
    const all = table === symbolTable?.link ? first.concat(order.map((row) => names[row])) : first;
    const { bytes, offsets } = layOutNames('\0', all);
    for (let row = 0; row < all.length; row++) if (all[row].length === 0) offsets[row] = 0;
    table.setContents(new MemorySource('', bytes));
    found.sections.set(offsets.subarray(0, first.length));
    found.symbols.set(offsets.subarray(first.length));
  }
  return found;
}
