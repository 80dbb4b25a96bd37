import type { ByteSource, ByteString, Encoding } from '../../bytes';
import { type HeaderField, ObjectFile, type ObjectKind } from '../object-file';
import type { Export, Import, MetadataRange, RelocationTable, Section, Segment } from '../object-file';
import type { SymbolTable } from '../symbol-table';
import { Directory, FileFlag, machineInfo, SectionFlag } from './constants';
import { type PdbReference, readPdbReference } from './debug-directory';
import { readExports } from './exports';
import { type CoffHeader, describeHeader, readHeader } from './header';
import { PeImage } from './image';
import { readImportedLibraries, readImports } from './imports';
import { readRelocations } from './relocations';
import { describeSection, readSectionHeaders, type SectionHeader, sectionName } from './sections';
import { type CoffSymbols, readStringTable, readSymbols } from './symbols';

/** A COFF object, a bigobj or a PE image. */
export class CoffFile extends ObjectFile {
  readonly format = 'coff';
  override readonly platform = 'windows';
  readonly formatName: string;
  readonly architecture: string;
  readonly kind: ObjectKind;
  readonly encoding: Encoding;
  readonly header: CoffHeader;
  readonly sectionHeaders: readonly SectionHeader[];
  /** This is undefined for an object file. */
  readonly image: PeImage | undefined;
  private strings: Buffer | undefined;
  private sectionList: Section[] | undefined;
  private symbolList: CoffSymbols | undefined;
  private relocationList: RelocationTable[] | undefined;

  constructor(source: ByteSource) {
    super(source);
    this.header = readHeader(source);
    const { machine, optional, characteristics } = this.header;
    const { label, architecture, wordSize } = machineInfo(machine);
    this.formatName = `COFF-${label}`;
    this.architecture = architecture;
    this.kind = !optional ? 'relocatable' : characteristics & FileFlag.DLL ? 'library' : 'executable';
    this.encoding = { littleEndian: true, wordSize: optional?.pe32Plus ? 8 : wordSize };
    this.sectionHeaders = readSectionHeaders(source, this.header);
    this.image = optional && new PeImage(source, optional, this.sectionHeaders);
  }

  headers(): HeaderField[] {
    return describeHeader(this.header);
  }

  override imageBase(): bigint {
    return this.image?.header.imageBase ?? 0n;
  }

  override entry(): bigint | undefined {
    const rva = this.image?.header.addressOfEntryPoint;
    return rva ? this.image.address(rva) : undefined;
  }

  pdbReference(): PdbReference | undefined {
    return this.image && readPdbReference(this.source, this.image);
  }

  /** Returns the PDB's GUID followed by its age, as the file stores them. */
  override buildId(): Buffer | undefined {
    const pdb = this.pdbReference();
    if (!pdb) return undefined;
    const id = Buffer.concat([pdb.signature], pdb.signature.length + 4);
    id.writeUInt32LE(pdb.age, pdb.signature.length);
    return id;
  }

  override hasExternalDebugInfo(): boolean {
    return super.hasExternalDebugInfo() || this.pdbReference() !== undefined;
  }

  /** The loader maps each section of an image by itself. */
  override segments(): readonly Segment[] {
    if (!this.image) return [];
    return this.sections().map(({ name, address, size, fileOffset, fileSize, readable, writable, executable }) => {
      const place = { address, loadAddress: address, memorySize: size, fileOffset, fileSize };
      return { name, loaded: true, ...place, readable, writable, executable };
    });
  }

  override sections(): readonly Section[] {
    return (this.sectionList ??= this.sectionHeaders.map((raw, index) => {
      const name = sectionName(raw, () => this.stringTable());
      return describeSection(raw, index, name, this.header);
    }));
  }

  override contents({ fileOffset, fileSize, name }: Section): ByteSource {
    return this.source.slice(fileSize > 0 ? fileOffset : 0, fileSize, undefined, `section ${name}`);
  }

  override metadataRanges(): MetadataRange[] {
    const { pointerToSymbolTable: start, optional } = this.header;
    // Unlike the other data directories, the certificate table is located by a file offset.
    const signature = optional?.directories[Directory.SECURITY];
    const end = signature && signature.rva > start ? signature.rva : this.source.size;
    return [
      { name: 'symbol table', start, size: start > 0 ? end - start : 0 },
      { name: 'signature', start: signature?.rva ?? 0, size: signature?.size ?? 0 },
    ];
  }

  stringTable(): Buffer {
    return (this.strings ??= readStringTable(this.source, this.header));
  }

  symbols(): SymbolTable {
    return this.coffSymbols().table;
  }

  coffSymbols(): CoffSymbols {
    return (this.symbolList ??= readSymbols(this));
  }

  override isMergedByLinker(row: number): boolean {
    const table = this.symbols();
    const characteristics = this.sectionHeaders[table.sections[row]]?.characteristics ?? 0;
    // Each DLL of an import library brings its own copy of the table's terminator.
    return (characteristics & SectionFlag.LNK_COMDAT) !== 0 || table.name(row) === '__NULL_IMPORT_DESCRIPTOR';
  }

  override relocations(): readonly RelocationTable[] {
    return (this.relocationList ??= readRelocations(this));
  }

  override neededLibraries(): ByteString[] {
    return this.image ? readImportedLibraries(this.image).map(({ name }) => name) : [];
  }

  override imports(): Import[] {
    return this.image ? readImports(this.source, this.image) : [];
  }

  override exports(): Export[] {
    return this.image ? readExports(this.image) : [];
  }
}
