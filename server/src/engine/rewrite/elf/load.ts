import { type ByteString, nameAt, toText } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import { InputError } from '../../bytes/error';
import { FilledSource } from '../../bytes/pieces';
import type { ByteSource } from '../../bytes/source';
import { PT, SHF, SHN, SHT } from '../../formats/elf/constants';
import { ElfFile } from '../../formats/elf/file';
import type { SectionHeader } from '../../formats/elf/sections';
import type { ProgramHeader } from '../../formats/elf/segments';
import { outermostAround } from './layout';
import { ElfModel, NO_CONTENTS, Section, type SectionRole, type Segment } from './model';
import { SymbolList } from './symbol-list';

const GROUP_WORD = 4;
const RELOCATION_TYPES: readonly number[] = [SHT.REL, SHT.RELA, SHT.CREL];

/** Reads the headers and the groups. With `partition`, the header and segments are that partition's. */
export function loadElf(source: ByteSource, partition?: ByteString): ElfModel {
  const file = new ElfFile(source);
  const headers = file.sectionHeaders();
  const names = file.sectionNames();
  const sections = headers.map((header, index) => readSection(source, header, index, names));
  const headerOffset = partition === undefined ? 0 : partitionOffset(source, sections, partition);
  const head = headerOffset === 0 ? file : new ElfFile(source.slice(headerOffset, source.size - headerOffset));

  const tables = sections.filter(({ role }) => role === 'symbols');
  const model: ElfModel = new ElfModel(source.name, { ...head.header }, () =>
    readSymbols(model, tables[0], headers, sections),
  );
  if (tables.length > 1) throw model.error('it has more than one symbol table');
  model.sections = sections.slice(1);
  model.symbolTable = tables[0];
  model.hasSectionHeaders = file.header.shoff !== 0;
  model.headerOffset = headerOffset;
  model.programHeadersOffset = headerOffset + head.header.phoff;
  for (const section of model.sections) connect(model, section, headers[section.index], sections);

  const namesIndex = file.header.shstrndx === SHN.XINDEX ? headers[0]?.link : file.header.shstrndx;
  model.sectionNames = namesIndex ? sections[namesIndex] : undefined;
  for (const table of [model.sectionNames, model.symbolTable?.link]) {
    if (!table) continue;
    if (table.type !== SHT.STRTAB) throw model.error(`${table} should hold names, but is not a string table`);
    table.role = 'strings';
  }
  model.segments = head.programHeaders().map((header) => readSegment(model, source, header));
  for (const segment of model.segments) segment.parent = outermostAround(segment, model.segments);
  return model;
}

function readSection(source: ByteSource, header: SectionHeader, index: number, names: Buffer): Section {
  if (index === 0) return new Section('', SHT.NULL);
  if (header.nameOffset > 0 && header.nameOffset >= names.length) {
    throw new InputError({ file: source.name }, `the name of section ${index} lies outside the table of names`);
  }
  const section = new Section(nameAt(names, header.nameOffset), header.type);
  const size = Number(header.size);
  if (header.type === SHT.NOBITS) {
    section.contents = new FilledSource(size);
    section.reservedSize = header.size;
  } else if (size > 0) {
    section.contents = source.slice(header.offset, size, source.name, `section ${section.name}`);
  }
  section.role = roleOf(header);
  section.flags = header.flags;
  section.highFlags = header.highFlags;
  section.address = header.address;
  section.alignment = header.alignment;
  section.entrySize = header.entrySize;
  section.info = header.info;
  section.index = index;
  section.offset = section.inputOffset = header.offset;
  return section;
}

function roleOf({ type, flags }: SectionHeader): SectionRole {
  if (type === SHT.SYMTAB) return 'symbols';
  if (type === SHT.SYMTAB_SHNDX) return 'symbol-sections';
  if (type === SHT.GROUP) return 'group';
  // The loader's relocations use the dynamic symbols, which never change.
  return RELOCATION_TYPES.includes(type) && !(flags & SHF.ALLOC) ? 'relocations' : 'plain';
}

function connect(model: ElfModel, section: Section, header: SectionHeader, sections: readonly Section[]): void {
  const numbered = (index: number): Section => {
    if (index === 0 || index >= sections.length) throw model.error(`${section} refers to the missing section ${index}`);
    return sections[index];
  };
  if (header.link !== 0) section.link = numbered(header.link);
  if (header.info !== 0 && RELOCATION_TYPES.includes(header.type)) section.target = numbered(header.info);
  if (section.role === 'relocations' && section.link?.type === SHT.DYNSYM) section.role = 'plain';
  if (section.role !== 'relocations' && section.role !== 'group') return;
  if (section.link && section.link !== model.symbolTable) {
    throw model.error(`${section} links to ${section.link}, which is not the symbol table`);
  }
  if (section.role !== 'group') return;
  if (section.size === 0 || section.size % GROUP_WORD !== 0) throw model.error(`${section} is not a list of sections`);
  const cursor = Cursor.over(section.contents, 0, section.size, 'section group', model.inputEncoding).skip(GROUP_WORD);
  section.members = [];
  while (!cursor.atEnd) section.members.push(numbered(cursor.u32()));
}

function readSymbols(
  model: ElfModel,
  table: Section | undefined,
  headers: readonly SectionHeader[],
  sections: readonly Section[],
): SymbolList {
  if (!table) return new SymbolList();
  const { link } = headers[table.index];
  const extension = sections.find(({ role }) => role === 'symbol-sections');
  return SymbolList.read({
    file: model.name,
    encoding: model.inputEncoding,
    entries: table.contents,
    names: link === 0 ? NO_CONTENTS : sections[link].contents,
    extendedIndexes: extension?.contents ?? NO_CONTENTS,
    sections,
  });
}

function partitionOffset(source: ByteSource, sections: readonly Section[], partition: ByteString): number {
  const header = sections.find(({ type, name }) => type === SHT.LLVM_PART_EHDR && name === partition);
  if (!header) throw new InputError({ file: source.name }, `there is no partition named '${toText(partition)}'`);
  return header.inputOffset;
}

function readSegment(model: ElfModel, source: ByteSource, header: ProgramHeader): Segment {
  const offset = model.headerOffset + header.offset;
  const contents = source.slice(offset, header.fileSize, source.name, 'segment');
  const segment: Segment = { ...header, offset, inputOffset: offset, contents, parent: undefined, sections: [] };
  for (const section of model.sections) {
    if (!liesIn(section, segment)) continue;
    segment.sections.push(section);
    if (!section.segment || section.segment.inputOffset > offset) section.segment = segment;
  }
  segment.sections.sort((a, b) => a.inputOffset - b.inputOffset);
  return segment;
}

/** An empty section on the border between two segments belongs to the second. */
function liesIn(section: Section, segment: Segment): boolean {
  if (section.reservedSize === undefined) {
    const start = section.inputOffset - segment.inputOffset;
    return start >= 0 && start + (section.size || 1) <= segment.fileSize;
  }
  if (!(section.flags & SHF.ALLOC) || !(section.flags & SHF.TLS) !== (segment.type !== PT.TLS)) return false;
  const start = section.address - segment.address;
  return start >= 0n && start + (section.reservedSize || 1n) <= segment.memorySize;
}
