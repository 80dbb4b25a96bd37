import { asByteString, type ByteString, ByteWriter, Cursor, MemorySource } from '../../bytes';
import { crc32Of } from '../../bytes/crc32';
import { StorageClass } from '../../formats/coff/constants';
import { SHORT_NAME_SIZE } from '../../formats/coff/sections';
import { STRING_TABLE_SIZE_FIELD, symbolRecordSize } from '../../formats/coff/symbols';
import { editError } from '../errors';
import { mergeStrings } from '../string-table';
import {
  AUX_SECTION_FIELDS,
  definesSection,
  type CoffModel,
  forEachRelocation,
  type CoffSection,
  type CoffSymbol,
} from './model';
import { replaceContents } from './sections';
import { listedSymbols, listsSymbols } from './symbols';

const AUX_SIZE = 18;
const MAX_DECIMAL_OFFSET = 9_999_999;
const MAX_AUX_RECORDS = 0xff;

/** Numbers the symbols and sections, and writes the tables that contain those numbers. */
export class SymbolTableWriter {
  /** This includes auxiliary records. */
  readonly recordCount: number = 0;
  readonly strings: Buffer;
  private readonly recordSize: number;
  private readonly symbolNumbers = new Map<CoffSymbol, number>();
  private readonly sectionNumbers: Map<CoffSection, number>;
  private readonly checkSums = new Map<CoffSection, number>();
  private readonly offsetOf: (name: ByteString) => number;

  constructor(
    private readonly model: CoffModel,
    private readonly bigObj: boolean,
  ) {
    this.recordSize = symbolRecordSize({ bigObj });
    this.sectionNumbers = new Map(model.sections.map((section, index) => [section, index + 1]));
    for (const symbol of model.symbols) {
      this.symbolNumbers.set(symbol, this.recordCount);
      this.recordCount += 1 + this.auxCount(symbol);
    }
    const longNames = (named: readonly { name: ByteString }[]): ByteString[] =>
      named.map(({ name }) => name).filter(({ length }) => length > SHORT_NAME_SIZE);
    // Sections go first, because their headers have room only for a small offset.
    const table = mergeStrings(
      '\0'.repeat(STRING_TABLE_SIZE_FIELD),
      longNames(model.sections),
      longNames(model.symbols),
    );
    this.offsetOf = (name) => table.offsetOf(name);
    this.strings = table.bytes;
    this.strings.writeUInt32LE(this.strings.length);
    for (const section of model.sections) {
      if (listsSymbols(model, section)) this.renumberList(section);
      else if (section.name === '.llvm_addrsig') this.renumberAddrsig(section);
    }
  }

  sectionNameField({ name }: CoffSection): ByteString {
    if (name.length <= SHORT_NAME_SIZE) return name;
    const offset = this.offsetOf(name);
    if (offset <= MAX_DECIMAL_OFFSET) return asByteString(`/${offset}`);
    const digits = Buffer.alloc(6);
    digits.writeUIntBE(offset, 0, digits.length);
    return asByteString(`//${digits.toString('base64').slice(2)}`);
  }

  relocations(section: CoffSection): Buffer {
    const copy = Buffer.from(section.relocations);
    forEachRelocation(this.model, section, (symbol, at) => copy.writeUInt32LE(this.symbolNumbers.get(symbol)!, at));
    return copy;
  }

  records(): Buffer {
    const out = new ByteWriter();
    for (const symbol of this.model.symbols) {
      const { name, record, section } = symbol;
      if (name.length > SHORT_NAME_SIZE) out.u32(0).u32(this.offsetOf(name));
      else out.paddedString(name, SHORT_NAME_SIZE);
      out.u32(record.value);
      const sectionNumber = section ? this.sectionNumbers.get(section)! : record.sectionNumber;
      if (this.bigObj) out.u32(sectionNumber >>> 0);
      else out.u16(sectionNumber & 0xffff);
      const auxCount = this.auxCount(symbol);
      out.u16(record.type).u8(record.storageClass).u8(auxCount);
      if (auxCount > 0) out.write(this.auxRecords(symbol, auxCount));
    }
    return out.bytes();
  }

  private auxCount(symbol: CoffSymbol): number {
    if (!isFile(symbol)) return symbol.record.numberOfAuxSymbols;
    const count = Math.ceil(fileName(symbol).length / this.recordSize);
    if (count > MAX_AUX_RECORDS) throw editError(this.model.file.source)`the name of a source file is too long`;
    return count;
  }

  private auxRecords(symbol: CoffSymbol, count: number): Buffer {
    const { aux, section, leader, tagIndex } = symbol;
    if (isFile(symbol)) return Buffer.concat([fileName(symbol)], count * this.recordSize);
    const records = Buffer.alloc(count * this.recordSize);
    const oldSize = aux.length / count;
    for (let index = 0; index < count; index++) {
      aux.copy(records, index * this.recordSize, index * oldSize, index * oldSize + AUX_SIZE);
    }
    if (tagIndex !== undefined) records.writeUInt32LE(this.symbolNumbers.get(this.model.symbolAt[tagIndex]!)!);
    if (definesSection(symbol)) {
      const number = (leader && this.sectionNumbers.get(leader)) ?? this.sectionNumbers.get(section!)!;
      records.writeUInt16LE(number & 0xffff, AUX_SECTION_FIELDS.number);
      records.writeUInt16LE(number >>> 16, AUX_SECTION_FIELDS.highNumber);
      const checkSum = this.checkSums.get(section!);
      if (checkSum !== undefined) {
        records.writeUInt32LE(section!.contents.size, AUX_SECTION_FIELDS.length);
        records.writeUInt32LE(checkSum, AUX_SECTION_FIELDS.checkSum);
      }
    }
    return records;
  }

  private renumberList(section: CoffSection): void {
    // `--strip-all` removes the relocations too, so the object is not meant for a linker. LLVM then keeps this list.
    if (this.recordCount === 0 && section.name === '.sxdata') return;
    const out = new ByteWriter();
    for (const symbol of listedSymbols(this.model, section)) {
      const number = this.symbolNumbers.get(symbol);
      if (number === undefined)
        throw editError(this.model.file.source)`symbol ${symbol.name} cannot be removed: ${section.name} refers to it`;
      out.u32(number);
    }
    if (!out.bytes().equals(section.contents.read(0, section.contents.size))) this.replace(section, out.bytes());
  }

  /** Like LLVM, this leaves the indexes stale, unless an index is past the table's end, which would stop a link. */
  private renumberAddrsig(section: CoffSection): void {
    const cursor = Cursor.over(section.contents, 0, section.contents.size, `section ${section.name}`);
    const numbers = [];
    while (!cursor.atEnd) numbers.push(cursor.uleb());
    if (this.recordCount === 0 || numbers.every((number) => number < this.recordCount)) return;
    const out = new ByteWriter();
    for (const symbol of numbers.flatMap((number) => this.model.symbolAt[number] ?? [])) {
      const number = this.symbolNumbers.get(symbol);
      if (number !== undefined) out.uleb(BigInt(number));
    }
    this.replace(section, out.bytes());
  }

  private replace(section: CoffSection, bytes: Buffer): void {
    replaceContents(section, new MemorySource(section.contents.name, bytes));
    // The checksum is CRC-32 without its two inversions.
    this.checkSums.set(section, ~crc32Of(section.contents, 0xffffffff) >>> 0);
  }
}

function isFile({ record }: CoffSymbol): boolean {
  return record.storageClass === StorageClass.FILE;
}

function fileName({ aux }: CoffSymbol): Buffer {
  return aux.subarray(0, aux.findLastIndex((byte) => byte !== 0) + 1);
}
