import { attempt, type ByteSource, type ByteString, Cursor, type Encoding, InputError } from '../../bytes';
import { type HeaderField, ObjectFile, type ObjectKind } from '../object-file';
import type { Export, Import, Loading, MetadataRange, RelocationTable, Section, Segment } from '../object-file';
import { SymbolKind } from '../symbol-table';
import { decompressZdebug } from '../zdebug';
import { decompress } from './compression';
import { DF_1_PIE, DT, ELF_MAGIC, ET, NT_GNU_BUILD_ID, PN_XNUM, PT, SHF, SHT, STB } from './constants';
import { DynamicSection, type FileRange } from './dynamic';
import { type ElfHeader, headerFields, readHeader } from './header';
import { readExports, readImports } from './linkage';
import { targetOf } from './machines';
import { type ElfNote, readNotes } from './notes';
import { readRelocations } from './relocations';
import { describeSection, readSectionHeaders, readSectionNames, type SectionHeader } from './sections';
import { describeSegment, type ProgramHeader, readProgramHeaders } from './segments';
import { ElfSymbolTable, readLoaderSymbols, readSymbolSection } from './symbols';
import { SymbolVersions } from './versions';

export function isElf(head: Buffer): boolean {
  return head.length >= 4 && head.readUInt32BE(0) === ELF_MAGIC;
}

/** Sections and symbols keep ELF's own indexes, so each table starts with its null entry. */
export class ElfFile extends ObjectFile {
  readonly format = 'elf';
  readonly header: ElfHeader;
  readonly encoding: Encoding;
  override readonly firstIndex = 1;
  override readonly hasSymbolSizes = true;
  override readonly hasRelocationSections = true;
  override readonly supportsDynamicSymbols = true;
  private readonly decoded: {
    sectionHeaders?: SectionHeader[];
    sectionNames?: Buffer;
    sections?: Section[];
    programHeaders?: ProgramHeader[];
    dynamic?: DynamicSection;
    symbols?: ElfSymbolTable;
    dynamicSymbols?: ElfSymbolTable;
    versions?: SymbolVersions;
    relocations?: RelocationTable[];
  } = {};

  constructor(source: ByteSource) {
    super(source);
    this.header = readHeader(source);
    this.encoding = this.header.encoding;
  }

  get formatName(): string {
    return targetOf(this.header).formatName;
  }

  get architecture(): string {
    return targetOf(this.header).architecture;
  }

  get kind(): ObjectKind {
    const { type } = this.header;
    if (type === ET.REL) return 'relocatable';
    if (type === ET.CORE) return 'core';
    if (type !== ET.EXEC && type !== ET.DYN) return 'other';
    const code = this.sectionHeaders().filter(({ flags, size }) => flags & SHF.EXECINSTR && size > 0n);
    if (code.length > 0 && code.every((header) => header.type === SHT.NOBITS)) return 'debug';
    return type === ET.EXEC || this.isPositionIndependentExecutable() ? 'executable' : 'library';
  }

  override get loading(): Loading {
    return this.header.type === ET.EXEC ? 'fixed' : 'anywhere';
  }

  headers(): HeaderField[] {
    return headerFields(this.header);
  }

  override entry(): bigint | undefined {
    // Firmware may start at address 0.
    return this.header.type === ET.EXEC || this.header.entry !== 0n ? this.header.entry : undefined;
  }

  override buildId(): Buffer | undefined {
    return this.notes().find(({ owner, type }) => owner === 'GNU' && type === NT_GNU_BUILD_ID)?.description;
  }

  override isStripped(): boolean {
    return !this.sectionHeaders().some(({ type }) => type === SHT.SYMTAB);
  }

  override segments(): Segment[] {
    return this.programHeaders().map((header) => describeSegment(header, this.header.machine));
  }

  override sections(): readonly Section[] {
    return (this.decoded.sections ??= this.sectionHeaders().map((header, index) =>
      describeSection(header, index, this.sectionNames(), this.header.machine),
    ));
  }

  override contents(section: Section): ByteSource {
    const { source } = this;
    if (section.fileSize === 0) return source.slice(0, 0);
    const structure = `section ${section.name}`;
    const stored = source.slice(section.fileOffset, section.fileSize, source.name, structure);
    if (this.sectionHeaders()[section.index].flags & SHF.COMPRESSED)
      return decompress(stored, structure, this.encoding);
    return section.compressed ? decompressZdebug(stored, structure) : stored;
  }

  override metadataRanges(): MetadataRange[] {
    const { ehsize, phoff, phentsize, shoff, shentsize } = this.header;
    const segmentCount = attempt(() => this.programHeaders().length);
    return [
      { name: 'headers', start: 0, size: ehsize },
      { name: 'headers', start: phoff, size: segmentCount instanceof InputError ? 0 : phentsize * segmentCount },
      { name: 'headers', start: shoff, size: shentsize * this.sections().length },
    ];
  }

  symbols(): ElfSymbolTable {
    return (this.decoded.symbols ??= this.symbolsOfType(SHT.SYMTAB) ?? new ElfSymbolTable(0, Buffer.alloc(0)));
  }

  override dynamicSymbols(): ElfSymbolTable | undefined {
    return (this.decoded.dynamicSymbols ??=
      this.sectionHeaders().length > 0 ? this.symbolsOfType(SHT.DYNSYM) : readLoaderSymbols(this));
  }

  /** Once a file is linked, a thread-local symbol's value counts from the TLS segment. */
  override symbolBase(kind: number): bigint {
    if (kind !== SymbolKind.ThreadLocal) return 0n;
    return this.programHeaders().find(({ type }) => type === PT.TLS)?.address ?? 0n;
  }

  override isMergedByLinker(row: number): boolean {
    const table = this.symbols();
    const flags = this.sectionHeaders()[table.sections[row]]?.flags ?? 0;
    return (flags & SHF.GROUP) !== 0 || table.binding(row) === STB.GNU_UNIQUE;
  }

  override relocations(): readonly RelocationTable[] {
    return (this.decoded.relocations ??= readRelocations(this));
  }

  override neededLibraries(): ByteString[] {
    return this.dynamic().names(DT.NEEDED);
  }

  override imports(): Import[] {
    return readImports(this);
  }

  override exports(): Export[] {
    return readExports(this);
  }

  sectionHeaders(): readonly SectionHeader[] {
    return (this.decoded.sectionHeaders ??= readSectionHeaders(this.source, this.header));
  }

  sectionNames(): Buffer {
    return (this.decoded.sectionNames ??= readSectionNames(this));
  }

  programHeaders(): readonly ProgramHeader[] {
    const { phnum } = this.header;
    const count = phnum === PN_XNUM ? (this.sectionHeaders()[0]?.info ?? phnum) : phnum;
    return (this.decoded.programHeaders ??= readProgramHeaders(this.source, this.header, count));
  }

  dynamic(): DynamicSection {
    return (this.decoded.dynamic ??= new DynamicSection(this));
  }

  versions(): SymbolVersions {
    return (this.decoded.versions ??= new SymbolVersions(this, this.dynamicSymbols()?.count ?? 0));
  }

  notes(): ElfNote[] {
    const sections = this.sectionHeaders().filter(({ type }) => type === SHT.NOTE);
    const ranges =
      sections.length > 0
        ? sections
        : this.programHeaders().flatMap((header) =>
            header.type === PT.NOTE ? { ...header, size: header.fileSize } : [],
          );
    return ranges.flatMap((range) => readNotes(this.cursorOver(range, 'notes'), range.alignment));
  }

  /** Returns a cursor over the stored bytes, without decompressing them. */
  cursorOver({ offset, size }: FileRange, structure: string): Cursor {
    return Cursor.over(this.source, offset, Number(size), structure, this.encoding);
  }

  private symbolsOfType(type: number): ElfSymbolTable | undefined {
    const index = this.sectionHeaders().findIndex((header) => header.type === type);
    return index < 0 ? undefined : readSymbolSection(this, index);
  }

  /** Older linkers set no flag, and some libraries can be run, so an interpreter counts only without a SONAME. */
  private isPositionIndependentExecutable(): boolean {
    const dynamic = this.dynamic();
    if ((dynamic.value(DT.FLAGS_1) ?? 0n) & BigInt(DF_1_PIE)) return true;
    return dynamic.value(DT.SONAME) === undefined && this.programHeaders().some(({ type }) => type === PT.INTERP);
  }
}
