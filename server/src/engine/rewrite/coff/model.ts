import { type ByteSource, type ByteString, Cursor, nameAt } from '../../bytes';
import { SectionFlag, StorageClass } from '../../formats/coff/constants';
import { CoffFile } from '../../formats/coff/file';
import { RELOCATION_SIZE, relocationRecords } from '../../formats/coff/relocations';
import { type SectionHeader, SHORT_NAME_SIZE } from '../../formats/coff/sections';
import { readRecord, type SymbolRecord, symbolRecordSize } from '../../formats/coff/symbols';
import { editError } from '../errors';

/** A COFF file while it is edited. Its parts point at each other, and get their numbers only when it is written. */
export interface CoffModel {
  readonly file: CoffFile;
  sections: CoffSection[];
  symbols: CoffSymbol[];
  /** The input's symbols by their symbol table indexes, which relocations use. Auxiliary records leave holes. */
  readonly symbolAt: readonly (CoffSymbol | undefined)[];
}

export interface CoffSection {
  readonly name: ByteString;
  /** The writer recomputes the file offsets and the relocation count in this header. */
  header: Omit<SectionHeader, 'nameField'>;
  contents: ByteSource;
  relocations: Buffer;
}

export interface CoffSymbol {
  name: ByteString;
  readonly record: SymbolRecord;
  readonly section: CoffSection | undefined;
  /** The auxiliary records, as the input has them. */
  readonly aux: Buffer;
  /** For the symbol of an associative COMDAT section in an object, the section with which a linker keeps it. */
  readonly leader?: CoffSection;
  /** For a weak external, the index of its default symbol. */
  readonly tagIndex?: number;
}

/** Offsets in the auxiliary record that defines a section. */
export const AUX_SECTION_FIELDS = { length: 0, checkSum: 8, number: 12, selection: 14, highNumber: 16 } as const;
const RELOCATION_SYMBOL_FIELD = 4;
const COMDAT_SELECT_ASSOCIATIVE = 5;

export function loadCoff(source: ByteSource): CoffModel {
  const file = new CoffFile(source);
  const sections = file.sections().map((section): CoffSection => {
    const raw = file.sectionHeaders[section.index];
    const header = { ...raw, characteristics: (raw.characteristics & ~SectionFlag.LNK_NRELOC_OVFL) >>> 0 };
    return {
      name: section.name,
      header,
      contents: file.contents(section),
      relocations: relocationRecords(source, raw).bytes,
    };
  });
  const symbolAt = readSymbols(file, sections);
  return { file, sections, symbols: symbolAt.filter((symbol) => symbol !== undefined), symbolAt };
}

/** Calls `visit` with the symbol that each relocation names, and the offset of its `SymbolTableIndex` field. */
export function forEachRelocation(
  model: CoffModel,
  section: CoffSection,
  visit: (symbol: CoffSymbol, at: number) => void,
): void {
  const { relocations, name } = section;
  for (let at = RELOCATION_SYMBOL_FIELD; at < relocations.length; at += RELOCATION_SIZE) {
    const number = relocations.readUInt32LE(at);
    const symbol = model.symbolAt[number];
    if (!symbol)
      throw editError(model.file.source)`a relocation in ${name} names symbol ${number}, which does not exist`;
    visit(symbol, at);
  }
}

export function sectionAtRva({ sections }: CoffModel, rva: number): CoffSection | undefined {
  return sections.find(
    ({ header }) => rva >= header.virtualAddress && rva < header.virtualAddress + header.sizeOfRawData,
  );
}

export function definesSection({ record, section }: CoffSymbol): boolean {
  return section !== undefined && record.storageClass === StorageClass.STATIC && record.numberOfAuxSymbols === 1;
}

function readSymbols(file: CoffFile, sections: readonly CoffSection[]): (CoffSymbol | undefined)[] {
  const { header, source } = file;
  const recordSize = symbolRecordSize(header);
  const count = header.pointerToSymbolTable === 0 ? 0 : header.numberOfSymbols;
  const cursor = Cursor.over(source, header.pointerToSymbolTable, count * recordSize, 'symbol table');
  const sectionAt = (number: number): CoffSection => {
    if (number >= 1 && number <= sections.length) return sections[number - 1];
    throw cursor.error(`a symbol names section ${number}, which does not exist`);
  };
  const symbols = new Array<CoffSymbol | undefined>(count).fill(undefined);
  while (!cursor.atEnd) {
    const number = cursor.position / recordSize;
    const name = readName(cursor, file.stringTable());
    const record = readRecord(cursor, header.bigObj);
    const aux = cursor.take(record.numberOfAuxSymbols * recordSize);
    const section = record.sectionNumber > 0 ? sectionAt(record.sectionNumber) : undefined;
    const isAssociative =
      record.storageClass === StorageClass.STATIC && aux[AUX_SECTION_FIELDS.selection] === COMDAT_SELECT_ASSOCIATIVE;
    // GNU ld merges sections and leaves their symbols' numbers as the objects had them, so a number can be stale.
    const leader = isAssociative && !file.image ? sections[leaderNumber(aux, header.bigObj) - 1] : undefined;
    const tagIndex =
      record.storageClass === StorageClass.WEAK_EXTERNAL && aux.length > 0 ? aux.readUInt32LE(0) : undefined;
    symbols[number] = { name, record, section, aux, leader, tagIndex };
  }
  return symbols;
}

function leaderNumber(aux: Buffer, bigObj: boolean): number {
  return (
    aux.readUInt16LE(AUX_SECTION_FIELDS.number) +
    (bigObj ? aux.readUInt16LE(AUX_SECTION_FIELDS.highNumber) * 0x10000 : 0)
  );
}

function readName(cursor: Cursor, strings: Buffer): ByteString {
  const field = cursor.take(SHORT_NAME_SIZE);
  const offset = field.readUInt32LE(4);
  if (field.readUInt32LE(0) !== 0 || offset === 0) return nameAt(field, 0);
  if (offset >= strings.length) throw cursor.error(`a symbol's name at ${offset} lies outside the string table`);
  return nameAt(strings, offset);
}
