import { type ByteSource, type ByteString, InputError, toText } from '../../bytes';
import { ET, PT, SHF, SHT } from '../../formats/elf/constants';
import { ElfFile } from '../../formats/elf/file';
import type { ProgramHeader } from '../../formats/elf/segments';
import { readGroup } from './groups';
import { outermostAround } from './layout';
import { ElfModel, type ElfSection, type ElfSegment } from './model';
import { isRelocationType, readSectionTable } from './section-table';
import { SymbolList } from './symbol-list';

/** Reads the headers and the groups. With `partition`, the header and segments are that partition's. */
export function loadElf(source: ByteSource, partition?: ByteString): ElfModel {
  const file = new ElfFile(source);
  const { sections, names } = readSectionTable(source, file.header);
  const headerOffset = partition === undefined ? 0 : partitionOffset(source, sections, partition);
  const head = headerOffset === 0 ? file : new ElfFile(source.slice(headerOffset, source.size - headerOffset));

  const tables = sections.filter(({ role }) => role === 'symbols');
  const model: ElfModel = new ElfModel(source.name, { ...head.header }, () => readSymbols(model, tables[0], sections));
  if (tables.length > 1) throw model.error('it has more than one symbol table');
  model.sections = sections.slice(1);
  model.sectionNames = names;
  model.symbolTable = tables[0];
  model.hasSectionHeaders = file.header.shoff !== 0;
  model.headerOffset = headerOffset;
  model.programHeadersOffset = headerOffset + head.header.phoff;
  model.programHeadersSize = head.header.phnum * head.header.phentsize;
  for (let index = 1; index < sections.length; index++) connect(model, sections[index], sections);
  const { type } = head.header;
  model.isLinked = (type === ET.EXEC || type === ET.DYN) && !sections.some(({ role }) => role === 'relocations');

  for (const table of [names, model.symbolTable?.link]) {
    if (!table) continue;
    if (table.type !== SHT.STRTAB) throw model.error(`${table} should hold names, but is not a string table`);
    table.role = 'strings';
  }
  for (const table of sections.filter(({ type, flags }) => type === SHT.STRTAB && !(flags & SHF.ALLOC))) {
    // As in LLVM, a string table that nothing links to ends up empty. A linked one, such as .stabstr, is plain data.
    if (table.role === 'plain' && !sections.some(({ link }) => link === table)) table.role = 'strings';
  }
  model.segments = head.programHeaders().map((header) => readSegment(model, source, header));
  for (const segment of model.segments) segment.parent = outermostAround(segment, model.segments);
  return model;
}

function connect(model: ElfModel, section: ElfSection, sections: readonly ElfSection[]): void {
  if (section.inputLink !== 0) section.link = model.referencedSection(section, section.inputLink, sections);
  if (section.info !== 0 && isRelocationType(section.type))
    section.target = model.referencedSection(section, section.info, sections);
  if (section.role === 'relocations' && section.link?.type === SHT.DYNSYM) section.role = 'plain';
  if (section.role !== 'relocations' && section.role !== 'group') return;
  if (section.link && section.link !== model.symbolTable) {
    throw model.error(`${section} links to ${section.link}, which is not the symbol table`);
  }
  if (section.role === 'group') readGroup(model, section, sections);
}

function readSymbols(model: ElfModel, table: ElfSection | undefined, sections: readonly ElfSection[]): SymbolList {
  if (!table) return new SymbolList();
  return new SymbolList({
    file: model.name,
    encoding: model.inputEncoding,
    entries: table.read(),
    names: sections[table.inputLink].read(),
    extendedIndexes: (sections.find(({ role }) => role === 'symbol-sections') ?? sections[0]).read(),
    sections,
  });
}

function partitionOffset(source: ByteSource, sections: readonly ElfSection[], partition: ByteString): number {
  const header = sections.find(({ type, name }) => type === SHT.LLVM_PART_EHDR && name === partition);
  if (!header) throw new InputError({ file: source.name }, `there is no partition named '${toText(partition)}'`);
  return header.inputOffset;
}

function readSegment(model: ElfModel, source: ByteSource, header: ProgramHeader): ElfSegment {
  const offset = model.headerOffset + header.offset;
  const contents = source.slice(offset, header.fileSize, source.name, 'segment');
  const segment: ElfSegment = { ...header, offset, inputOffset: offset, contents, parent: undefined, sections: [] };
  for (const section of model.sections) {
    if (!liesIn(section, segment)) continue;
    segment.sections.push(section);
    if (!section.segment || section.segment.inputOffset > offset) section.segment = segment;
  }
  segment.sections.sort((a, b) => a.inputOffset - b.inputOffset);
  return segment;
}

/** An empty section on the border between two segments belongs to the second. */
function liesIn(section: ElfSection, segment: ElfSegment): boolean {
  if (section.reservedSize === undefined) {
    const start = section.inputOffset - segment.inputOffset;
    return start >= 0 && start + (section.size || 1) <= segment.fileSize;
  }
  if (!(section.flags & SHF.ALLOC) || !(section.flags & SHF.TLS) !== (segment.type !== PT.TLS)) return false;
  const start = section.address - segment.address;
  return start >= 0n && start + (section.reservedSize || 1n) <= segment.memorySize;
}
