// The section header table, to and from `ElfSection`s. A C++ library has tens of thousands of sections, so this goes
// straight between bytes and objects, and makes a `bigint` only of an address that is not zero.
import { type ByteSource, type ByteString, Cursor, type Encoding, InputError, toText } from '../../bytes';
import { SHF, SHN, SHT } from '../../formats/elf/constants';
import type { ElfHeader } from '../../formats/elf/header';
import { checkSectionCount } from '../../formats/object-file';
import { ElfSection, type SectionRole } from './model';
import { NameReader } from './name-reader';
import { WordView } from './word-view';

/** Where each field lies in a header, by word size. The name's offset comes first. */
export const SECTION_FIELDS = {
  4: {
    type: 4,
    flags: 8,
    address: 12,
    offset: 16,
    size: 20,
    link: 24,
    info: 28,
    alignment: 32,
    entrySize: 36,
    length: 40,
  },
  8: {
    type: 4,
    flags: 8,
    address: 16,
    offset: 24,
    size: 32,
    link: 40,
    info: 44,
    alignment: 48,
    entrySize: 56,
    length: 64,
  },
} as const;
const STRUCTURE = 'section header table';

export interface SectionHeaderTable {
  /** The sections by index, including the null section. */
  readonly sections: ElfSection[];
  readonly names: ElfSection | undefined;
}

export function readSectionTable(source: ByteSource, header: ElfHeader): SectionHeaderTable {
  if (header.shoff === 0) return { sections: [], names: undefined };
  const { encoding, shoff } = header;
  const field = SECTION_FIELDS[encoding.wordSize];
  const damaged = (reason: string): InputError => new InputError({ file: source.name, structure: STRUCTURE }, reason);
  if (header.shentsize !== field.length) throw damaged(`a header takes ${field.length} bytes, not ${header.shentsize}`);
  const first = Cursor.over(source, shoff, field.length, STRUCTURE, encoding).seek(field.size);
  const [storedCount, storedNames] = [first.sizeWord(), first.u32()];
  const count = header.shnum || storedCount;
  checkSectionCount(source, count);
  const namesIndex = count === 0 ? 0 : header.shstrndx === SHN.XINDEX ? storedNames : header.shstrndx;
  if (namesIndex >= Math.max(count, 1)) throw damaged(`the names are said to be in the missing section ${namesIndex}`);

  const table = new WordView(source.read(shoff, count * field.length, STRUCTURE), encoding);
  const namesAt = namesIndex * field.length;
  const names = new NameReader(
    namesIndex === 0
      ? Buffer.alloc(0)
      : source.read(table.word(namesAt + field.offset), table.word(namesAt + field.size), 'section name table'),
  );
  const sections = [new ElfSection('', SHT.NULL)];
  for (let index = 1; index < count; index++) {
    const name = names.at(table.u32(index * field.length));
    if (name === undefined) throw damaged(`the name of section ${index} lies outside the table of names`);
    sections.push(readSection(source, table, index, name));
  }
  return { sections, names: namesIndex === 0 ? undefined : sections[namesIndex] };
}

/** `sections` starts with the null section, and `nameOffsets` with the one after it. */
export function encodeSectionTable(
  sections: readonly ElfSection[],
  nameOffsets: Uint32Array,
  encoding: Encoding,
): Buffer {
  const field = SECTION_FIELDS[encoding.wordSize];
  const bytes = Buffer.alloc(sections.length * field.length);
  const table = new WordView(bytes, encoding);
  for (let index = 0, at = 0; index < sections.length; index++, at += field.length) {
    const section = sections[index];
    if (index > 0) table.setU32(at, nameOffsets[index - 1]);
    table.setU32(at + field.type, section.type);
    table.setHalves(at + field.flags, section.flags, section.highFlags);
    if (section.address !== 0n) table.setExact(at + field.address, section.address);
    table.setWord(at + field.offset, section.offset);
    if (section.reservedSize === undefined) table.setWord(at + field.size, section.size);
    else table.setExact(at + field.size, section.reservedSize);
    table.setU32(at + field.link, section.link ? section.link.index : 0);
    table.setU32(at + field.info, section.target ? section.target.index : section.info);
    table.setWord(at + field.alignment, section.alignment);
    table.setWord(at + field.entrySize, section.entrySize);
  }
  return bytes;
}

export function isRelocationType(type: number): boolean {
  return type === SHT.RELA || type === SHT.REL || type === SHT.CREL;
}

function readSection(source: ByteSource, table: WordView, index: number, name: ByteString): ElfSection {
  const field = SECTION_FIELDS[table.wordSize];
  const at = index * field.length;
  const section = new ElfSection(name, table.u32(at + field.type));
  section.index = index;
  section.flags = table.low(at + field.flags);
  section.highFlags = table.high(at + field.flags);
  if (table.word(at + field.address) !== 0) section.address = table.exact(at + field.address);
  section.offset = section.inputOffset = table.word(at + field.offset);
  section.size = section.inputSize = table.word(at + field.size);
  section.inputLink = table.u32(at + field.link);
  section.info = table.u32(at + field.info);
  section.alignment = table.word(at + field.alignment);
  section.entrySize = table.word(at + field.entrySize);
  section.role = roleOf(section);
  if (section.type === SHT.NOBITS) {
    section.reservedSize = table.exact(at + field.size);
  } else if (section.size > 0) {
    if (section.offset + section.size > source.size)
      source.check(section.offset, section.size, `section ${toText(name)}`);
    section.source = source;
    section.start = section.offset;
  }
  return section;
}

function roleOf({ type, flags }: ElfSection): SectionRole {
  if (type === SHT.SYMTAB) return 'symbols';
  if (type === SHT.SYMTAB_SHNDX) return 'symbol-sections';
  if (type === SHT.GROUP) return 'group';
  // Dynamic relocations use the dynamic symbols, which never change.
  return isRelocationType(type) && !(flags & SHF.ALLOC) ? 'relocations' : 'plain';
}
