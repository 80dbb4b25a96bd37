import { type Cursor, halvesOf, HIGH, InputError, LOW } from '../../bytes';
import { NO_SECTION, SymbolFlag, SymbolKind, SymbolTable } from '../symbol-table';
import { DT, EM, ET, PF, SHF, SHN, SHT, STB, STT, STV } from './constants';
import type { FileRange } from './dynamic';
import type { ElfFile } from './file';
import { linkedHeader, type SectionHeader } from './sections';
import { loadSegmentAt } from './segments';

/** A symbol table with ELF's raw fields. A row is ELF's own symbol index, so row 0 is the null symbol. */
export class ElfSymbolTable extends SymbolTable {
  readonly values = new BigUint64Array(this.count);
  readonly infos = new Uint8Array(this.count);
  readonly others = new Uint8Array(this.count);
  /** `st_shndx`. Where it is `SHN_XINDEX`, the real index is in `sections`. */
  readonly sectionNumbers = new Uint16Array(this.count);

  type(row: number): number {
    return this.infos[row] & 0xf;
  }

  binding(row: number): number {
    return this.infos[row] >> 4;
  }

  visibility(row: number): number {
    return this.others[row] & 3;
  }
}

const ENTRY_SIZE = { 4: 16, 8: 24 };
/** `st_other` and `st_shndx` follow `st_info`. */
const FIELD_OFFSETS = { 4: { value: 4, size: 8, info: 12 }, 8: { info: 4, value: 8, size: 16 } };
const STRUCTURE = 'symbol table';

/** The letters that follow `$` in the symbols that mark code and data on each machine. */
const MAPPING_LETTERS: Readonly<Record<number, string>> = {
  [EM.ARM]: 'adt',
  [EM.AARCH64]: 'dx',
  [EM.RISCV]: 'dx',
  [EM.CSKY]: 'dt',
};
/** The name that LLVM gives the labels that RISC-V's relaxation needs. */
const RISCV_FAKE_LABEL = '.L0 ';

const KINDS: Readonly<Record<number, number>> = {
  [STT.OBJECT]: SymbolKind.Data,
  [STT.COMMON]: SymbolKind.Data,
  [STT.FUNC]: SymbolKind.Function,
  [STT.GNU_IFUNC]: SymbolKind.Function,
  [STT.TLS]: SymbolKind.ThreadLocal,
  [STT.SECTION]: SymbolKind.Section,
  [STT.FILE]: SymbolKind.File,
};

export function hasMappingSymbols(machine: number): boolean {
  return machine in MAPPING_LETTERS;
}

export function readSymbolSection(file: ElfFile, index: number): ElfSymbolTable {
  const headers = file.sectionHeaders();
  const header = headers[index];
  const entrySize = ENTRY_SIZE[file.encoding.wordSize];
  if (header.entrySize !== entrySize || Number(header.size) % entrySize !== 0) {
    const reason = `a symbol takes ${entrySize} bytes, but the table has ${header.size} in entries of ${header.entrySize}`;
    throw new InputError({ file: file.source.name, structure: STRUCTURE, offset: header.offset }, reason);
  }
  const strings = linkedHeader(file, header.link, 'string table of the symbols');
  const extension = headers.find(({ type, link }) => type === SHT.SYMTAB_SHNDX && link === index);
  return new SymbolReader(file, header, strings, extension).read();
}

/** Reads the dynamic symbols of a file without section headers. */
export function readLoaderSymbols(file: ElfFile): ElfSymbolTable | undefined {
  const dynamic = file.dynamic();
  const table = dynamic.table(DT.SYMTAB);
  if (!table) return undefined;
  const size = dynamic.symbolCount() * ENTRY_SIZE[file.encoding.wordSize];
  return new SymbolReader(file, { offset: table.offset, size }, dynamic.stringTable(), undefined).read();
}

class SymbolReader {
  private readonly cursor: Cursor;
  private readonly extendedIndexes: Cursor | undefined;
  private readonly table: ElfSymbolTable;
  private readonly headers: readonly SectionHeader[];
  private readonly stringsSize: number;
  private readonly machine: number;
  private readonly mappingLetters: string | undefined;

  constructor(
    private readonly file: ElfFile,
    entries: FileRange,
    strings: FileRange,
    extension: FileRange | undefined,
  ) {
    this.headers = file.sectionHeaders();
    this.machine = file.header.machine;
    this.mappingLetters = MAPPING_LETTERS[this.machine];
    this.cursor = file.cursorOver(entries, STRUCTURE);
    this.extendedIndexes = extension && file.cursorOver(extension, 'extended section index table');
    this.stringsSize = Number(strings.size);
    this.table = new ElfSymbolTable(
      this.cursor.remaining / ENTRY_SIZE[file.encoding.wordSize],
      this.readNames(strings),
    );
  }

  read(): ElfSymbolTable {
    this.readEntries();
    this.findSections();
    this.locateNames();
    this.classifyRows();
    this.computeAddresses();
    return this.table;
  }

  /** Returns the string table followed by the section names, since a section symbol takes its section's name. */
  private readNames(strings: FileRange): Buffer {
    const { source } = this.file;
    source.check(strings.offset, this.stringsSize, 'string table');
    if (this.stringsSize >= 2 ** 31) throw this.cursor.error('the string table is larger than 2 GiB');
    const sectionNames = this.file.sectionNames();
    const names = Buffer.allocUnsafe(this.stringsSize + sectionNames.length + 1);
    source.readInto(names.subarray(0, this.stringsSize), strings.offset);
    if (this.stringsSize > 0 && names[this.stringsSize - 1] !== 0) {
      throw this.cursor.error('the string table does not end with a NUL');
    }
    names.set(sectionNames, this.stringsSize);
    names[names.length - 1] = 0;
    return names;
  }

  /** Leaves `st_name` in `nameStarts`. */
  private readEntries(): void {
    const { bytes, view, littleEndian, encoding } = this.cursor;
    const { count, nameStarts, infos, others, sectionNumbers } = this.table;
    const values = halvesOf(this.table.values);
    const sizes = halvesOf(this.table.sizes);
    const wide = encoding.wordSize === 8;
    const entrySize = ENTRY_SIZE[encoding.wordSize];
    const { value, size, info } = FIELD_OFFSETS[encoding.wordSize];
    const low = wide && !littleEndian ? 4 : 0;
    for (let row = 0, at = 0; row < count; row++, at += entrySize) {
      nameStarts[row] = view.getUint32(at, littleEndian);
      infos[row] = bytes[at + info];
      others[row] = bytes[at + info + 1];
      sectionNumbers[row] = view.getUint16(at + info + 2, littleEndian);
      values[2 * row + LOW] = view.getUint32(at + value + low, littleEndian);
      sizes[2 * row + LOW] = view.getUint32(at + size + low, littleEndian);
      if (!wide) continue;
      values[2 * row + HIGH] = view.getUint32(at + value + 4 - low, littleEndian);
      sizes[2 * row + HIGH] = view.getUint32(at + size + 4 - low, littleEndian);
    }
  }

  private findSections(): void {
    const { count, sections } = this.table;
    for (let row = 0; row < count; row++) sections[row] = this.sectionOf(row);
  }

  private sectionOf(row: number): number {
    let index = this.table.sectionNumbers[row];
    if (index === SHN.XINDEX && this.extendedIndexes) index = this.extendedIndexes.seek(4 * row).u32();
    else if (index >= SHN.LORESERVE) return NO_SECTION;
    return index !== SHN.UNDEF && index < this.headers.length ? index : NO_SECTION;
  }

  private locateNames(): void {
    for (let row = 0; row < this.table.count; row++) this.locateName(row);
  }

  private locateName(row: number): void {
    const { table } = this;
    const { names } = table;
    const offset = table.nameStarts[row];
    if (offset > 0 && offset >= this.stringsSize) {
      throw this.cursor.error(`the name of symbol ${row} lies outside the string table's ${this.stringsSize} bytes`);
    }
    let start = offset < this.stringsSize ? offset : names.length - 1;
    if (names[start] === 0 && table.type(row) === STT.SECTION && table.sections[row] !== NO_SECTION) {
      start = Math.min(this.stringsSize + this.headers[table.sections[row]].nameOffset, names.length - 1);
    }
    table.nameStarts[row] = start;
    table.nameLengths[row] = names.indexOf(0, start) - start;
  }

  /** On most machines a few fields decide a symbol's class, so a row copies the first row that shares those fields. */
  private classifyRows(): void {
    const { count, infos, others, sectionNumbers, kinds, flags, letters } = this.table;
    const fieldsDecide = this.mappingLetters === undefined && !this.extendedIndexes && this.headers.length > 0;
    const firstRows = new Map<number, number>();
    for (let row = 0; row < count; row++) {
      const fields = (sectionNumbers[row] << 10) | ((others[row] & 3) << 8) | infos[row];
      const first = firstRows.get(fields);
      if (first === undefined) {
        this.classify(row);
        if (fieldsDecide && row > 0) firstRows.set(fields, row);
      } else {
        kinds[row] = kinds[first];
        flags[row] = flags[first];
        letters[row] = letters[first];
      }
    }
  }

  private classify(row: number): void {
    const { table } = this;
    table.kinds[row] = KINDS[table.type(row)] ?? SymbolKind.Other;
    table.flags[row] = this.flagsOf(row);
    table.letters[row] = this.letterOf(row).charCodeAt(0);
  }

  private flagsOf(row: number): number {
    const { table } = this;
    const type = table.type(row);
    const section = table.sectionNumbers[row];
    let flags = 0;
    if (table.binding(row) !== STB.LOCAL) flags |= SymbolFlag.Global;
    if (table.binding(row) === STB.WEAK) flags |= SymbolFlag.Weak;
    if (table.visibility(row) === STV.HIDDEN) flags |= SymbolFlag.Hidden;
    if (section === SHN.UNDEF) flags |= SymbolFlag.Undefined;
    if (section === SHN.ABS) flags |= SymbolFlag.Absolute;
    if (section === SHN.COMMON || type === STT.COMMON) flags |= SymbolFlag.Common;
    if (type === STT.GNU_IFUNC) flags |= SymbolFlag.Indirect;
    if (row === 0 || type === STT.FILE || type === STT.SECTION || this.isMappingSymbol(row))
      flags |= SymbolFlag.FormatSpecific;
    if (this.machine === EM.ARM && type === STT.FUNC && table.values[row] & 1n) flags |= SymbolFlag.Thumb;
    return flags;
  }

  private isMappingSymbol(row: number): boolean {
    const letters = this.mappingLetters;
    if (letters === undefined) return false;
    const { names, nameStarts, nameLengths } = this.table;
    if (nameLengths[row] === 0) return this.machine === EM.ARM;
    const first = String.fromCharCode(names[nameStarts[row]]);
    if (first === '$') return letters.includes(String.fromCharCode(names[nameStarts[row] + 1]));
    return this.machine === EM.RISCV && first === '.' && this.table.name(row) === RISCV_FAKE_LABEL;
  }

  private computeAddresses(): void {
    const { table, machine, headers } = this;
    const { addresses, flags, sections } = table;
    // The low bit marks Thumb and microMIPS code.
    const hasModeBit = machine === EM.ARM || machine === EM.MIPS;
    const countsFromSection = this.file.header.type === ET.REL && headers.some(({ address }) => address !== 0n);
    addresses.set(table.values);
    for (let row = 0; row < table.count; row++) {
      if (flags[row] & SymbolFlag.Undefined) addresses[row] = 0n;
      else if (flags[row] & SymbolFlag.Common) addresses[row] = table.sizes[row];
      else if (!(flags[row] & SymbolFlag.Absolute)) {
        if (hasModeBit && table.type(row) === STT.FUNC) addresses[row] &= ~1n;
        if (countsFromSection && sections[row] !== NO_SECTION) addresses[row] += headers[sections[row]].address;
      }
    }
  }

  private letterOf(row: number): string {
    const { table } = this;
    const flags = table.flags[row];
    if (this.isInNamelessSection(row)) return '?';
    const isObject = table.type(row) === STT.OBJECT;
    if (flags & SymbolFlag.Undefined) return flags & SymbolFlag.Weak ? (isObject ? 'v' : 'w') : 'U';
    if (flags & SymbolFlag.Indirect) return 'i';
    if (flags & SymbolFlag.Weak) return isObject ? 'V' : 'W';
    if (flags & SymbolFlag.Common) return 'C';
    if (flags & SymbolFlag.Absolute) return flags & SymbolFlag.Global ? 'A' : 'a';
    const binding = table.binding(row);
    if (binding === STB.GNU_UNIQUE) return 'u';
    if (binding > STB.GLOBAL) return '?';
    const letter = this.headers.length > 0 ? this.sectionLetter(table.sections[row]) : this.segmentLetter(row);
    return binding === STB.GLOBAL ? letter.toUpperCase() : letter;
  }

  /** A section whose name lies outside the table of names is damaged, so its other fields are not trusted. */
  private isInNamelessSection(row: number): boolean {
    const nameOffset = this.headers[this.table.sections[row]]?.nameOffset ?? 0;
    return nameOffset > 0 && nameOffset >= this.file.sectionNames().length;
  }

  private sectionLetter(index: number): string {
    if (index === NO_SECTION) return '?';
    const { type, flags, nameOffset } = this.headers[index];
    if (flags & SHF.EXECINSTR) return 't';
    if (type === SHT.NOBITS) return 'b';
    if (flags & SHF.ALLOC) return flags & SHF.WRITE ? 'd' : 'r';
    if (this.file.sectionNames().toString('latin1', nameOffset, nameOffset + '.debug'.length) === '.debug') return 'N';
    return flags & SHF.WRITE ? '?' : 'n';
  }

  private segmentLetter(row: number): string {
    if (this.table.type(row) === STT.TLS) return 'd';
    const address = this.table.values[row];
    const segment = loadSegmentAt(this.file.programHeaders(), address);
    if (!segment) return '?';
    if (segment.flags & PF.X && this.table.type(row) !== STT.OBJECT) return 't';
    if (!(segment.flags & PF.W)) return 'r';
    return address - segment.address < segment.fileSize ? 'd' : 'b';
  }
}
