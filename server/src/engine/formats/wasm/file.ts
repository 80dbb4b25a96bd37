import { type ByteSource, type ByteString, Cursor, type Encoding } from '../../bytes';
import { type HeaderField, ObjectFile, type ObjectKind } from '../object-file';
import type { Export, Import, MetadataRange, RelocationTable, Section, Segment } from '../object-file';
import { SymbolKind, type SymbolTable } from '../symbol-table';
import { EXTERNAL_KINDS, type ExternalKind, LimitsFlag, MODULE_VERSION, type SectionType } from './constants';
import {
  readBuildId,
  readDebugNames,
  readLegacyNeeded,
  readLinking,
  readNeeded,
  type WasmSymbol,
} from './custom-sections';
import { readHeader } from './header';
import {
  type EntryRange,
  readData,
  readExports,
  readFunctions,
  readGlobals,
  readImports,
  readMemories,
  type WasmImport,
} from './module';
import { readRelocations } from './relocations';
import { describeSection, readSectionHeaders, type SectionHeader } from './sections';
import { buildSymbolTable, type WasmDefinitions, symbolsOfExports, symbolsOfNames } from './symbols';

/** Initial bytes for the module's memory. Linkers make a segment for each section that an ELF file would have. */
export interface DataSegment {
  /** Such as `.rodata` or `__llvm_prf_names`. Empty where neither a linking nor a name section gives one. */
  readonly name: ByteString;
  /** This is undefined if the address is decided at run time. */
  readonly address: bigint | undefined;
  readonly fileOffset: number;
  readonly contents: ByteSource;
}

/** A WebAssembly module, shared library or object. */
export class WasmFile extends ObjectFile {
  readonly format = 'wasm';
  readonly formatName = 'WASM';
  override readonly hasSymbolSizes = true;
  override readonly hasRelocationSections = true;
  readonly architecture: string;
  readonly kind: ObjectKind;
  readonly encoding: Encoding;
  readonly sectionHeaders: readonly SectionHeader[];
  private readonly sectionList: readonly Section[];
  private readonly importList: readonly WasmImport[];
  private definitionList: WasmDefinitions | undefined;
  private symbolTable: SymbolTable | undefined;
  private relocationList: RelocationTable[] | undefined;

  constructor(source: ByteSource) {
    super(source);
    readHeader(source);
    this.sectionHeaders = readSectionHeaders(source);
    const shared = this.findCustom('dylink.0') ?? this.findCustom('dylink');
    this.kind = this.findCustom('linking') ? 'relocatable' : shared ? 'library' : 'executable';
    this.sectionList = this.sectionHeaders.map((header, index) =>
      describeSection(header, index, this.kind === 'executable'),
    );
    this.importList = this.parse('IMPORT', readImports);
    const memory64 =
      this.importList.some((entry) => entry.memory64) ||
      this.parse('MEMORY', readMemories).some((flags) => flags & LimitsFlag.IS_64);
    this.architecture = memory64 ? 'wasm64' : 'wasm32';
    this.encoding = { littleEndian: true, wordSize: memory64 ? 8 : 4 };
  }

  headers(): HeaderField[] {
    return [{ name: 'Version', value: String(MODULE_VERSION) }];
  }

  /** The start function, or else the one exported as `_start`. */
  override entry(): bigint | undefined {
    const [start] = this.parse('START', (cursor) => [cursor.uleb()]);
    const exported = this.parse('EXPORT', readExports).find(
      ({ name, kind }) => name === '_start' && kind === 'function',
    );
    const index = start ?? exported?.index;
    return index === undefined ? undefined : this.functionAddress(index);
  }

  override buildId(): Buffer | undefined {
    return this.parseCustom('build_id', readBuildId);
  }

  override segments(): readonly Segment[] {
    return this.dataSegments().map(({ name, address = 0n, fileOffset, contents: { size } }) => {
      const place = { address, loadAddress: address, memorySize: BigInt(size), fileOffset, fileSize: size };
      return { name, loaded: true, ...place, readable: true, writable: true, executable: false };
    });
  }

  dataSegments(): DataSegment[] {
    const linked = this.parseCustom('linking', readLinking)?.segmentNames;
    const named = linked ? [] : (this.parseCustom('name', readDebugNames) ?? []).filter(({ kind }) => kind === 'data');
    const names = new Map(linked?.entries() ?? named.map(({ index, name }) => [index, name] as const));
    const start = this.find('DATA')?.offset ?? 0;
    return this.parse('DATA', readData).map(({ address, offset, size }, index) => {
      const fileOffset = start + offset;
      return { name: names.get(index) ?? '', address, fileOffset, contents: this.source.slice(fileOffset, size) };
    });
  }

  override sections(): readonly Section[] {
    return this.sectionList;
  }

  override contents({ fileOffset, fileSize }: Section): ByteSource {
    return this.source.slice(fileOffset, fileSize);
  }

  /** Each section's own header lies before its contents. */
  override metadataRanges(): MetadataRange[] {
    return this.sectionHeaders.map(({ headerOffset: start, offset }) => ({
      name: 'headers',
      start,
      size: offset - start,
    }));
  }

  symbols(): SymbolTable {
    return (this.symbolTable ??= buildSymbolTable(this.wasmSymbols(), this.definitions()));
  }

  private wasmSymbols(): WasmSymbol[] {
    const linking = this.parseCustom('linking', readLinking);
    if (linking) return linking.symbols;
    const exports = this.parse('EXPORT', readExports);
    const names = this.kind === 'library' ? undefined : this.parseCustom('name', readDebugNames);
    return names ? symbolsOfNames(names, exports, this.definitions()) : symbolsOfExports(exports, this.definitions());
  }

  /** Only a function has an address in its section. Data has an address in the module's memory. */
  override symbolBase(kind: number): bigint | undefined {
    return kind === SymbolKind.Function ? 0n : undefined;
  }

  override relocations(): readonly RelocationTable[] {
    return (this.relocationList ??= this.sectionHeaders
      .filter(({ name }) => name.startsWith('reloc.'))
      .map((header) => readRelocations(header.name, this.cursor(header), this.sectionList.length, this.symbols())));
  }

  override neededLibraries(): ByteString[] {
    return this.parseCustom('dylink.0', readNeeded) ?? this.parseCustom('dylink', readLegacyNeeded) ?? [];
  }

  override imports(): Import[] {
    return this.importList.map(({ module, field, kind }) => ({ name: field, library: module, detail: kind }));
  }

  override exports(): Export[] {
    return this.parse('EXPORT', readExports).map(({ name, kind, index }) => {
      const address = kind === 'function' ? this.functionAddress(index) : undefined;
      return { name, ordinal: index, detail: kind, ...(address !== undefined && { address }) };
    });
  }

  private functionAddress(index: number): bigint | undefined {
    const { functions, imported } = this.definitions();
    const range: EntryRange | undefined = functions[index - imported.function.length];
    return range && this.sectionList.find(({ type }) => type === 'CODE')!.address + BigInt(range.offset);
  }

  private definitions(): WasmDefinitions {
    const importsOf = (wanted: ExternalKind): WasmImport[] => this.importList.filter(({ kind }) => kind === wanted);
    const imported = EXTERNAL_KINDS.map((kind) => [kind, importsOf(kind)]);
    return (this.definitionList ??= {
      file: this.source.name,
      sections: this.sectionList,
      imported: Object.fromEntries(imported) as WasmDefinitions['imported'],
      functions: this.parse('CODE', readFunctions),
      globals: this.parse('GLOBAL', readGlobals),
      data: this.parse('DATA', readData),
    });
  }

  private parse<T>(type: SectionType, read: (cursor: Cursor) => T[]): T[] {
    const header = this.find(type);
    return header ? read(this.cursor(header)) : [];
  }

  private parseCustom<T>(name: string, read: (cursor: Cursor) => T): T | undefined {
    const header = this.findCustom(name);
    return header && read(this.cursor(header));
  }

  private find(type: SectionType): SectionHeader | undefined {
    return this.sectionHeaders.find((header) => header.type === type);
  }

  private findCustom(name: string): SectionHeader | undefined {
    return this.sectionHeaders.find((header) => header.type === 'CUSTOM' && header.name === name);
  }

  private cursor({ offset, size, name }: SectionHeader): Cursor {
    return Cursor.over(this.source, offset, size, `${name} section`);
  }
}
