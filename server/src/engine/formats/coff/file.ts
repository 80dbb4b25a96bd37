import type { ByteString } from '../../bytes/byte-string';
import type { Encoding } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import type {
  Export,
  HeaderField,
  Import,
  ObjectFile,
  ObjectKind,
  RelocationTable,
  Section,
  Segment,
} from '../object-file';
import type { SymbolTable } from '../symbol-table';
import { FileFlag, machineInfo } from './constants';
import { type PdbReference, readPdbReference } from './debug-directory';
import { readExports } from './exports';
import { type CoffHeader, describeHeader, readHeader } from './header';
import { PeImage } from './image';
import { readImportedLibraries, readImports } from './imports';
import { readBaseRelocations, readSectionRelocations } from './relocations';
import { describeSection, readSectionHeaders, type SectionHeader, sectionName } from './sections';
import { type CoffSymbols, readStringTable, readSymbols } from './symbols';

/** A COFF object, a bigobj or a PE image. */
export class CoffFile implements ObjectFile {
  readonly format = 'coff';
  readonly formatName: string;
  readonly architecture: string;
  readonly kind: ObjectKind;
  readonly encoding: Encoding;
  readonly header: CoffHeader;
  readonly sectionHeaders: readonly SectionHeader[];
  /** Undefined for an object. */
  readonly image: PeImage | undefined;
  private strings: Buffer | undefined;
  private sectionList: Section[] | undefined;
  private symbolList: CoffSymbols | undefined;
  private relocationList: RelocationTable[] | undefined;

  constructor(readonly source: ByteSource) {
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

  entry(): bigint | undefined {
    const rva = this.image?.header.addressOfEntryPoint;
    return rva ? this.image.address(rva) : undefined;
  }

  pdbReference(): PdbReference | undefined {
    return this.image && readPdbReference(this.source, this.image);
  }

  /** The GUID and then the age, as the file stores them. */
  buildId(): Buffer | undefined {
    const pdb = this.pdbReference();
    if (!pdb) return undefined;
    const id = Buffer.concat([pdb.signature], pdb.signature.length + 4);
    id.writeUInt32LE(pdb.age, pdb.signature.length);
    return id;
  }

  /** The loader maps each section of an image by itself. */
  segments(): readonly Segment[] {
    if (!this.image) return [];
    return this.sections().map(({ name, address, size, fileOffset, fileSize, readable, writable, executable }) => {
      const place = { address, loadAddress: address, memorySize: size, fileOffset, fileSize };
      return { name, loaded: true, ...place, readable, writable, executable };
    });
  }

  sections(): readonly Section[] {
    return (this.sectionList ??= this.sectionHeaders.map((raw, index) => {
      const name = sectionName(raw, () => this.stringTable());
      return describeSection(raw, index, name, this.header);
    }));
  }

  contents({ fileOffset, fileSize, name }: Section): ByteSource {
    return this.source.slice(fileSize > 0 ? fileOffset : 0, fileSize, undefined, `section ${name}`);
  }

  stringTable(): Buffer {
    return (this.strings ??= readStringTable(this.source, this.header));
  }

  symbols(): SymbolTable {
    return this.coffSymbols().table;
  }

  coffSymbols(): CoffSymbols {
    return (this.symbolList ??= readSymbols(
      this.source,
      this.header,
      this.sectionHeaders,
      this.sections(),
      this.stringTable(),
    ));
  }

  dynamicSymbols(): undefined {
    return undefined;
  }

  relocations(): readonly RelocationTable[] {
    return (this.relocationList ??= this.readRelocations());
  }

  neededLibraries(): ByteString[] {
    return this.image ? readImportedLibraries(this.image).map(({ name }) => name) : [];
  }

  imports(): Import[] {
    return this.image ? readImports(this.source, this.image) : [];
  }

  exports(): Export[] {
    return this.image ? readExports(this.image) : [];
  }

  private readRelocations(): RelocationTable[] {
    const tables = this.sections().flatMap((section) => {
      const raw = this.sectionHeaders[section.index];
      if (raw.numberOfRelocations === 0) return [];
      return readSectionRelocations(this.source, this.header.machine, section, raw, this.coffSymbols());
    });
    const base = this.image && readBaseRelocations(this.image);
    return base ? [...tables, base] : tables;
  }
}
