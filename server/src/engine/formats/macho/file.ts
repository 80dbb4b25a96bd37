import { type ByteSource, type ByteString, constantName, Cursor, type Encoding } from '../../bytes';
import { type HeaderField, ObjectFile, type ObjectKind } from '../object-file';
import type { Export, Import, MetadataRange, RelocationTable, Section, Segment } from '../object-file';
import { SymbolKind } from '../symbol-table';
import { decompressZdebug } from '../zdebug';
import { FILE_TYPE, LC } from './constants';
import { dyldTable } from './dyld-info';
import { readExportTrie, type TrieExport } from './export-trie';
import {
  COMMAND_HEADER_SIZE,
  encodingOf,
  headerFields,
  type LoadCommand,
  type MachOHeader,
  readHeader,
  readLoadCommands,
} from './header';
import { readEntry, readExports, readImports, readLibraries } from './linkage';
import { archName, machineOf } from './machines';
import { readRelocations } from './relocations';
import { describeSection, type SectionHeader } from './sections';
import { describeSegment, readSegment, type SegmentCommand } from './segments';
import { type MachOSymbolTable, readSymbols } from './symbols';

const UUID_SIZE = 16;

const KINDS: Readonly<Record<number, ObjectKind>> = {
  [FILE_TYPE.OBJECT]: 'relocatable',
  [FILE_TYPE.EXECUTE]: 'executable',
  [FILE_TYPE.PRELOAD]: 'executable',
  [FILE_TYPE.DYLIB]: 'library',
  [FILE_TYPE.DYLIB_STUB]: 'library',
  [FILE_TYPE.DYLINKER]: 'library',
  [FILE_TYPE.BUNDLE]: 'library',
  [FILE_TYPE.KEXT_BUNDLE]: 'library',
  [FILE_TYPE.DSYM]: 'debug',
  [FILE_TYPE.CORE]: 'core',
};

export function isMachO(head: Buffer): boolean {
  return encodingOf(head) !== undefined;
}

/** A thin Mach-O file. A section's index is one less than its `n_sect` number. */
export class MachOFile extends ObjectFile {
  readonly format = 'macho';
  readonly header: MachOHeader;
  readonly encoding: Encoding;
  readonly formatName: string;
  readonly architecture: string;
  /** The architecture's name for `-arch`. */
  readonly arch: string;
  readonly kind: ObjectKind;
  override readonly platform = 'darwin';
  override readonly symbolPrefix = '_';
  private readonly decoded: {
    loadCommands?: LoadCommand[];
    segments?: SegmentCommand[];
    sections?: Section[];
    symbols?: MachOSymbolTable;
    relocations?: RelocationTable[];
    libraries?: ByteString[];
  } = {};

  /** Only an entry of a fileset has a `headerOffset`. */
  constructor(
    source: ByteSource,
    readonly headerOffset = 0,
  ) {
    super(source);
    this.header = readHeader(source, headerOffset);
    this.encoding = this.header.encoding;
    const machine = machineOf(this.header, this.encoding.wordSize);
    this.formatName = machine.formatName;
    this.architecture = machine.architecture;
    this.arch = archName(this.header);
    this.kind = KINDS[this.header.fileType] ?? 'other';
  }

  headers(): HeaderField[] {
    return headerFields(this.header);
  }

  override entry(): bigint | undefined {
    return readEntry(this);
  }

  override buildId(): Buffer | undefined {
    return this.command(LC.UUID)?.take(UUID_SIZE);
  }

  /** The stabs of a debug map name the object files that hold the DWARF. */
  override hasExternalDebugInfo(): boolean {
    return super.hasExternalDebugInfo() || this.symbols().kinds.includes(SymbolKind.Debug);
  }

  override segments(): Segment[] {
    return this.segmentCommands().map(describeSegment);
  }

  override sections(): readonly Section[] {
    return (this.decoded.sections ??= this.segmentCommands()
      .flatMap((segment) => segment.sections.map((header) => ({ header, segment })))
      .map(({ header, segment }, index) => describeSection(header, index, segment)));
  }

  override contents(section: Section): ByteSource {
    const { source } = this;
    if (section.fileSize === 0) return source.slice(0, 0);
    const structure = `section ${section.segment},${section.name}`;
    const stored = source.slice(section.fileOffset, section.fileSize, source.name, structure);
    return section.compressed ? decompressZdebug(stored, structure) : stored;
  }

  override metadataRanges(): MetadataRange[] {
    return this.segmentCommands()
      .filter(({ name }) => name === '__LINKEDIT')
      .map(({ name, fileOffset, fileSize }) => ({ name, start: fileOffset, size: fileSize }));
  }

  symbols(): MachOSymbolTable {
    return (this.decoded.symbols ??= readSymbols(this));
  }

  override relocations(): readonly RelocationTable[] {
    return (this.decoded.relocations ??= readRelocations(this));
  }

  override neededLibraries(): ByteString[] {
    return (this.decoded.libraries ??= readLibraries(this));
  }

  override imports(): Import[] {
    return readImports(this);
  }

  override exports(): Export[] {
    return readExports(this);
  }

  loadCommands(): readonly LoadCommand[] {
    return (this.decoded.loadCommands ??= readLoadCommands(this.source, this.header, this.headerOffset));
  }

  segmentCommands(): readonly SegmentCommand[] {
    const type = this.encoding.wordSize === 8 ? LC.SEGMENT_64 : LC.SEGMENT;
    return (this.decoded.segments ??= this.commands(type).map(readSegment));
  }

  sectionHeaders(): SectionHeader[] {
    return this.segmentCommands().flatMap(({ sections }) => sections);
  }

  /** The address of the header, from which the export trie and the entry point count. */
  headerAddress(): bigint {
    const segments = this.segmentCommands();
    const first = segments.find(({ fileOffset, fileSize }) => fileOffset === 0 && fileSize > 0);
    return (first ?? segments.find(({ name }) => name === '__TEXT'))?.address ?? 0n;
  }

  exportTrie(): TrieExport[] {
    return readExportTrie(this.linkEditData(LC.DYLD_EXPORTS_TRIE, 'export trie') ?? dyldTable(this, 'export trie'));
  }

  /** Returns a cursor for each load command of these types, positioned after the command's type and size. */
  commands(...types: number[]): Cursor[] {
    return this.loadCommands()
      .filter(({ type }) => types.includes(type))
      .map(({ type, offset, bytes }) => {
        const place = { file: this.source.name, structure: `LC_${constantName(LC, type)}`, offset };
        return new Cursor(bytes, place, this.encoding).skip(COMMAND_HEADER_SIZE);
      });
  }

  command(...types: number[]): Cursor | undefined {
    return this.commands(...types).at(0);
  }

  /** The bytes that a `linkedit_data_command` points at. */
  linkEditData(type: number, structure: string): Cursor | undefined {
    const command = this.command(type);
    return command && this.cursorOver(command.u32(), command.u32(), structure);
  }

  /** An empty table's offset means nothing, and may lie anywhere. */
  cursorOver(offset: number, size: number, structure: string): Cursor {
    return Cursor.over(this.source, size === 0 ? 0 : offset, size, structure, this.encoding);
  }
}
