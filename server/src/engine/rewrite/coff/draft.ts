import { type ByteString, nameAt } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import { SectionFlag, StorageClass } from '../../formats/coff/constants';
import { CoffFile } from '../../formats/coff/file';
import { RELOCATION_SIZE, relocationRecords } from '../../formats/coff/relocations';
import { type SectionHeader, SHORT_NAME_SIZE } from '../../formats/coff/sections';
import { readRecord, type SymbolRecord, symbolRecordSize } from '../../formats/coff/symbols';
import { refusal } from '../refusals';

/** A COFF file while it is edited. Its parts point at each other, and get their numbers only when it is written. */
export interface Draft {
  readonly file: CoffFile;
  sections: SectionDraft[];
  symbols: SymbolDraft[];
  /** The input's symbols, by the numbers that its relocations use. Auxiliary records leave holes. */
  readonly symbolAt: readonly (SymbolDraft | undefined)[];
}

export interface SectionDraft {
  readonly name: ByteString;
  /** The writer works out its file offsets and its count of relocations. */
  header: Omit<SectionHeader, 'nameField'>;
  contents: ByteSource;
  relocations: Buffer;
}

export interface SymbolDraft {
  name: ByteString;
  readonly record: SymbolRecord;
  readonly section: SectionDraft | undefined;
  /** The auxiliary records, as the input has them. */
  readonly aux: Buffer;
  /** For the symbol of an associative COMDAT section: the section that it comes and goes with. */
  readonly leader?: SectionDraft;
  /** For a weak external: the number of its default symbol. */
  readonly tag?: number;
}

/** Offsets in the auxiliary record that defines a section. */
export const DEFINITION = { length: 0, checkSum: 8, number: 12, selection: 14, highNumber: 16 } as const;
const RELOCATION_SYMBOL_FIELD = 4;
const COMDAT_SELECT_ASSOCIATIVE = 5;

export function readDraft(source: ByteSource): Draft {
  const file = new CoffFile(source);
  const sections = file.sections().map((section): SectionDraft => {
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

/** Calls `visit` with the symbol that each relocation names, and the offset of its number. */
export function forEachRelocation(
  draft: Draft,
  section: SectionDraft,
  visit: (symbol: SymbolDraft, at: number) => void,
): void {
  const { relocations, name } = section;
  for (let at = RELOCATION_SYMBOL_FIELD; at < relocations.length; at += RELOCATION_SIZE) {
    const number = relocations.readUInt32LE(at);
    const symbol = draft.symbolAt[number];
    if (!symbol) throw refusal(draft.file.source)`a relocation in ${name} names symbol ${number}, which does not exist`;
    visit(symbol, at);
  }
}

export function sectionHolding({ sections }: Draft, rva: number): SectionDraft | undefined {
  return sections.find(
    ({ header }) => rva >= header.virtualAddress && rva < header.virtualAddress + header.sizeOfRawData,
  );
}

export function definesSection({ record, section }: SymbolDraft): boolean {
  return section !== undefined && record.storageClass === StorageClass.STATIC && record.numberOfAuxSymbols === 1;
}

function readSymbols(file: CoffFile, sections: readonly SectionDraft[]): (SymbolDraft | undefined)[] {
  const { header, source } = file;
  const recordSize = symbolRecordSize(header);
  const count = header.pointerToSymbolTable === 0 ? 0 : header.numberOfSymbols;
  const cursor = Cursor.over(source, header.pointerToSymbolTable, count * recordSize, 'symbol table');
  const sectionAt = (number: number): SectionDraft => {
    if (number >= 1 && number <= sections.length) return sections[number - 1];
    throw cursor.error(`a symbol names section ${number}, which does not exist`);
  };
  const symbols = new Array<SymbolDraft | undefined>(count).fill(undefined);
  while (!cursor.atEnd) {
    const number = cursor.position / recordSize;
    const name = readName(cursor, file.stringTable());
    const record = readRecord(cursor, header.bigObj);
    const aux = cursor.take(record.numberOfAuxSymbols * recordSize);
    const section = record.sectionNumber > 0 ? sectionAt(record.sectionNumber) : undefined;
    const isAssociative =
      record.storageClass === StorageClass.STATIC && aux[DEFINITION.selection] === COMDAT_SELECT_ASSOCIATIVE;
    const leader = isAssociative ? sectionAt(leaderNumber(aux, header.bigObj)) : undefined;
    const tag = record.storageClass === StorageClass.WEAK_EXTERNAL && aux.length > 0 ? aux.readUInt32LE(0) : undefined;
    symbols[number] = { name, record, section, aux, leader, tag };
  }
  return symbols;
}

function leaderNumber(aux: Buffer, bigObj: boolean): number {
  return aux.readUInt16LE(DEFINITION.number) + (bigObj ? aux.readUInt16LE(DEFINITION.highNumber) * 0x10000 : 0);
}

function readName(cursor: Cursor, strings: Buffer): ByteString {
  const field = cursor.take(SHORT_NAME_SIZE);
  const offset = field.readUInt32LE(4);
  if (field.readUInt32LE(0) !== 0 || offset === 0) return nameAt(field, 0);
  if (offset >= strings.length) throw cursor.error(`a symbol's name at ${offset} lies outside the string table`);
  return nameAt(strings, offset);
}
