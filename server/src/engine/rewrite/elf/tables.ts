// Numbers the sections and symbols, and builds the sections that hold such numbers or names.
import type { ByteString } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import { MemorySource } from '../../bytes/source';
import { ByteWriter } from '../../bytes/writer';
import { GRP_COMDAT, SHN, SHT, STB } from '../../formats/elf/constants';
import { mergeStrings } from '../string-table';
import { type ElfModel, Section } from './model';
import type { StoredRelocations } from './relocations';
import { removeSections } from './section-removal';
import { symbolSize } from './symbol-list';

const INDEX_SIZE = 4;

/** Returns where each section's name is in the table of names. */
export function buildTables(model: ElfModel, relocations: ReadonlyMap<Section, StoredRelocations>): Uint32Array {
  dropEmptySymbolTable(model);
  const extension = provideExtendedIndexes(model);
  const { sections, symbolTable } = model;
  sections.forEach((section, at) => (section.index = at + 1));

  if (symbolTable) symbolTable.info = model.symbols.putLocalsFirst();
  const nameOffsets = buildStringTables(model);
  const numbering = symbolTable && model.symbols.isRenumbered ? model.symbols.numbering() : undefined;
  if (symbolTable) {
    const { encoding } = model.identity;
    symbolTable.contents = new MemorySource('', model.symbols.encode(encoding, nameOffsets.symbols));
    symbolTable.entrySize = symbolSize(encoding);
    symbolTable.alignment = BigInt(encoding.wordSize);
  }
  if (extension) buildExtendedIndexes(model, extension);
  for (const section of sections) {
    if (section.role === 'relocations') relocations.get(section)!.finish(section.link && numbering);
    else if (section.role === 'group') buildGroup(model, section, numbering);
    // A section such as .llvm_addrsig holds the old numbers. Without its link, linkers know to ignore it.
    else if (section.role === 'plain' && numbering && section.link === symbolTable) section.link = undefined;
  }
  return nameOffsets.sections;
}

/** An object keeps it, since its relocations must link to one. */
function dropEmptySymbolTable(model: ElfModel): void {
  const { symbolTable, sectionNames } = model;
  if (!model.isLinked || !symbolTable || model.symbols.order.length > 0) return;
  const strings = symbolTable.link === sectionNames ? undefined : symbolTable.link;
  removeSections(model, (section) => section === symbolTable || section === strings);
}

/** A symbol's entry has 16 bits for its section's number. Larger numbers go in a section of their own. */
function provideExtendedIndexes(model: ElfModel): Section | undefined {
  const existing = model.sections.find(({ role }) => role === 'symbol-sections');
  const distant = new Set<Section | undefined>(model.sections.slice(SHN.LORESERVE - 1));
  const isNeeded =
    distant.size > 0 &&
    model.symbolTable &&
    model.symbols.order.some((row) => distant.has(model.symbols.sections[row]));
  if (!isNeeded) {
    if (existing) removeSections(model, (section) => section === existing);
    return undefined;
  }
  const extension = existing ?? model.add(new Section('.symtab_shndx', SHT.SYMTAB_SHNDX));
  extension.role = 'symbol-sections';
  return extension;
}

function buildExtendedIndexes({ symbols, symbolTable, identity }: ElfModel, extension: Section): void {
  const writer = new ByteWriter(identity.encoding).u32(0);
  for (const row of symbols.order) {
    const index = symbols.sections[row]?.index ?? 0;
    writer.u32(index >= SHN.LORESERVE ? index : 0);
  }
  extension.contents = new MemorySource('', writer.bytes());
  extension.link = symbolTable;
  extension.entrySize = INDEX_SIZE;
  extension.alignment = BigInt(INDEX_SIZE);
}

/** The names of sections and of symbols may share one table. */
function buildStringTables(model: ElfModel): { sections: Uint32Array; symbols: Uint32Array } {
  const { sections, symbolTable } = model;
  const symbolNames = symbolTable ? model.symbols.order.map((row) => model.symbols.names[row]) : [];
  const offsets: { sections: Uint32Array; symbols: Uint32Array } = {
    sections: new Uint32Array(sections.length),
    symbols: new Uint32Array(symbolNames.length),
  };
  for (const table of sections) {
    if (table.role !== 'strings') continue;
    const first: ByteString[] = table === model.sectionNames ? sections.map(({ name }) => name) : [];
    const second = table === symbolTable?.link ? symbolNames : [];
    const merged = mergeStrings('\0', first.concat(second));
    const offsetOf = (name: ByteString): number => (name === '' ? 0 : merged.offsetOf(name));
    table.contents = new MemorySource('', merged.bytes);
    offsets.sections.set(first.map(offsetOf));
    offsets.symbols.set(second.map(offsetOf));
  }
  return offsets;
}

function buildGroup(model: ElfModel, group: Section, numbering: Uint32Array | undefined): void {
  let flags = Cursor.over(group.contents, 0, INDEX_SIZE, 'section group', model.inputEncoding).u32();
  // Linkers merge COMDAT groups by name, which a signature that is local is meant to prevent.
  if (group.link && model.symbols.bindings[group.info] === STB.LOCAL) flags = (flags & ~GRP_COMDAT) >>> 0;
  const writer = new ByteWriter(model.identity.encoding).u32(flags);
  for (const { index } of group.members!) writer.u32(index);
  group.contents = new MemorySource('', writer.bytes());
  group.info = !group.link ? 0 : numbering ? numbering[group.info] : group.info;
}
