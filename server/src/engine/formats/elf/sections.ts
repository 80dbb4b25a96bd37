import { type ByteSource, type ByteString, constantName, Cursor, InputError, nameAt } from '../../bytes';
import { checkSectionCount, type Section, type SectionKind } from '../object-file';
import { MACHINE_SHT, SHF, SHN, SHT } from './constants';
import type { ElfFile } from './file';
import type { ElfHeader } from './header';

export interface SectionHeader {
  readonly nameOffset: number;
  readonly type: number;
  /** The low half of `sh_flags`, which holds every flag that has been assigned. */
  readonly flags: number;
  readonly address: bigint;
  readonly offset: number;
  readonly size: bigint;
  readonly link: number;
  readonly info: number;
  readonly alignment: bigint;
  readonly entrySize: number;
}

const ENTRY_SIZE = { 4: 40, 8: 64 };
const STRUCTURE = 'section header table';
const DEBUG_NAME = /^\.(z?debug|gdb_index$|stab(str)?$)/;
const TYPE_NAMES = new Map<number, string>(Object.entries(SHT).map(([name, type]) => [type, name]));

/** Returns every header, including the null one, so that the array's indexes are ELF's section indexes. */
export function readSectionHeaders(source: ByteSource, header: ElfHeader): SectionHeader[] {
  if (header.shoff === 0) return [];
  const entrySize = ENTRY_SIZE[header.encoding.wordSize];
  if (header.shentsize !== entrySize) {
    const reason = `a section header takes ${entrySize} bytes, not ${header.shentsize}`;
    throw new InputError({ file: source.name, structure: 'ELF header' }, reason);
  }
  const table = (count: number): Cursor =>
    Cursor.over(source, header.shoff, count * entrySize, STRUCTURE, header.encoding);
  const count = header.shnum || Number(readSectionHeader(table(1)).size);
  checkSectionCount(source, count);
  const cursor = table(count);
  return Array.from({ length: count }, () => readSectionHeader(cursor));
}

export function readSectionNames(file: ElfFile): Buffer {
  const { header, source } = file;
  const headers = file.sectionHeaders();
  const index = header.shstrndx === SHN.XINDEX ? headers[0]?.link : header.shstrndx;
  if (headers.length === 0 || index === SHN.UNDEF) return Buffer.alloc(0);
  const { offset, size } = linkedHeader(file, index, 'section name table');
  return source.read(offset, Number(size), 'section name table');
}

/** Returns the header of the section that a link field names. `role` describes that section in errors. */
export function linkedHeader(file: ElfFile, index: number, role: string): SectionHeader {
  const headers = file.sectionHeaders();
  if (index < headers.length) return headers[index];
  const reason = `the ${role} is said to be section ${index}, but there are only ${headers.length} sections`;
  throw new InputError({ file: file.source.name, structure: STRUCTURE }, reason);
}

export function describeSection(header: SectionHeader, index: number, names: Buffer, machine: number): Section {
  const name = header.nameOffset < names.length ? nameAt(names, header.nameOffset) : '';
  const allocated = (header.flags & SHF.ALLOC) !== 0;
  // With extended numbering, the size field of section 0 holds the number of sections.
  const size = header.type === SHT.NULL ? 0n : header.size;
  return {
    index,
    name,
    type: TYPE_NAMES.get(header.type) ?? constantName(MACHINE_SHT[machine] ?? {}, header.type),
    kind: kindOf(header, name),
    allocated,
    compressed: (header.flags & SHF.COMPRESSED) !== 0 || name.startsWith('.zdebug'),
    readable: allocated,
    writable: (header.flags & SHF.WRITE) !== 0,
    executable: (header.flags & SHF.EXECINSTR) !== 0,
    address: header.address,
    size,
    alignment: Number(header.alignment) || 1,
    fileOffset: header.offset,
    fileSize: header.type === SHT.NOBITS ? 0 : Number(size),
  };
}

function kindOf({ type, flags }: SectionHeader, name: ByteString): SectionKind {
  if (!(flags & SHF.ALLOC)) return DEBUG_NAME.test(name) ? 'debug' : 'metadata';
  if (flags & SHF.EXECINSTR) return 'code';
  if (!(flags & SHF.WRITE)) return 'read-only';
  return type === SHT.NOBITS ? 'zero-fill' : 'data';
}

function readSectionHeader(cursor: Cursor): SectionHeader {
  return {
    nameOffset: cursor.u32(),
    type: cursor.u32(),
    flags: Number(BigInt.asUintN(32, cursor.word())),
    address: cursor.word(),
    offset: cursor.sizeWord(),
    size: cursor.word(),
    link: cursor.u32(),
    info: cursor.u32(),
    alignment: cursor.word(),
    entrySize: cursor.sizeWord(),
  };
}
