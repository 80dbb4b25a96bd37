import { alignUp, type ByteSource, ZEROS } from '../../../bytes';
import { EI_NIDENT, ELF_MAGIC, ELFCLASS, ELFDATA, ET, EV_CURRENT, SHN, SHT } from '../../../formats/elf/constants';
import { StringTableBuilder } from '../../string-table-builder';
import { HEADER_SIZES } from '../layout';
import { ELF32_TYPE_BITS, symbolField } from '../relocations';
import { SECTION_FIELDS } from '../section-table';
import { SYMBOL_FIELDS } from '../symbol-list';
import { FIELDS_32, FIELDS_64, type WordFields } from './word-fields';

/** Where the file header's fields lie, by word size. */
const HEADER_FIELDS = {
  4: { phoff: 28, shoff: 32, ehsize: 40, phentsize: 42, phnum: 44, shentsize: 46, shnum: 48, shstrndx: 50 },
  8: { phoff: 32, shoff: 40, ehsize: 52, phentsize: 54, phnum: 56, shentsize: 58, shnum: 60, shstrndx: 62 },
} as const;
const IDENTITY_FIELDS = { class: 4, data: 5, identVersion: 6, padding: 9, type: 16, machine: 18 } as const;
const FIELDS_BY_CLASS: Readonly<Record<number, WordFields | undefined>> = {
  [ELFCLASS.BITS_32]: FIELDS_32,
  [ELFCLASS.BITS_64]: FIELDS_64,
};
/** Reading this many more bytes costs about as much as one more read call, so smaller gaps are read through. */
export const READ_GAP_SIZE = 1 << 15;
/** Room for a small object to grow by its alignments, and for reading a word beyond a name. */
const MARGIN = 1 << 16;

/**
 * A little-endian relocatable object in memory, with room to edit it in place. One instance is reused for many objects.
 * Fields whose names end in `At` are byte offsets, and other positions are indexes into `words`.
 */
export class BufferedObject {
  /** Holds the object and then the three areas below. They share a buffer, since `copyWithin` is the cheapest copy. */
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly view: DataView;
  readonly areaSize: number;
  readonly tablesAt: number;
  readonly definitionsAt: number;
  readonly outputAt: number;

  /** Maps each section's input index to its output index, or to 0 if it is removed. */
  readonly sectionNumbers = new Int32Array(SHN.LORESERVE);
  readonly groups = new Int32Array(SHN.LORESERVE);
  /** Pairs of a kept section's new index and its input offset. Each pair sorts as one 64-bit number. */
  readonly fileOrder = new Int32Array(2 * SHN.LORESERVE);
  /** Indexed by input symbol index. It first marks the used symbols, and later holds their output indexes. */
  readonly symbolNumbers: Int32Array;
  readonly names: StringTableBuilder;

  source = ZEROS;
  fields = FIELDS_64;
  machine = 0;
  /** Which word of a relocation has its symbol, and how many bits lie below that. */
  symbolWord = 0;
  typeBits = 0;
  headers = 0;
  sectionCount = 0;
  keptSectionCount = 0;
  symbolCount = 0;
  keptSymbolCount = 0;
  localCount = 0;
  /** The input indexes of the sections that are rebuilt. The two string tables may be the same section. */
  symbolTable = 0;
  symbolNames = 0;
  sectionNames = 0;
  /** The bytes in this range are read only on demand, by `fetch`, since most are usually debug information. */
  private unreadAt = 0;
  private unreadEndAt = 0;

  constructor(private readonly maxObjectSize: number) {
    this.areaSize = alignUp(maxObjectSize + MARGIN, 8);
    this.tablesAt = this.areaSize;
    this.definitionsAt = 2 * this.areaSize;
    this.outputAt = 3 * this.areaSize;
    const memory = new ArrayBuffer(4 * this.areaSize);
    this.bytes = Buffer.from(memory);
    this.words = new Int32Array(memory);
    this.view = new DataView(memory);
    const maxSymbols = Math.ceil(maxObjectSize / SYMBOL_FIELDS[4].length);
    this.symbolNumbers = new Int32Array(maxSymbols);
    this.names = new StringTableBuilder(this.bytes, maxSymbols + SHN.LORESERVE);
  }

  /** Returns false for any other kind of file, and for an object with segments or extended section numbering. */
  load(source: ByteSource): boolean {
    const { bytes, view } = this;
    const { size } = source;
    if (size > this.maxObjectSize || size < HEADER_SIZES[8].file) return false;
    this.source = source;
    this.unreadAt = Math.min(size, READ_GAP_SIZE);
    source.copyTo(bytes, 0, 0, this.unreadAt);
    const fields = FIELDS_BY_CLASS[bytes[IDENTITY_FIELDS.class]];
    if (view.getUint32(0) !== ELF_MAGIC || !fields || bytes[IDENTITY_FIELDS.data] !== ELFDATA.LSB) return false;
    const { wordSize } = fields.encoding;
    const field = HEADER_FIELDS[wordSize];
    const headerSize = SECTION_FIELDS[wordSize].length;
    const headersAt = this.wordAt(field.shoff, wordSize);
    this.fields = fields;
    this.machine = view.getUint16(IDENTITY_FIELDS.machine, true);
    this.symbolWord = symbolField(fields.encoding, this.machine) >> 2;
    this.typeBits = wordSize === 8 ? 0 : ELF32_TYPE_BITS;
    this.headers = headersAt >> 2;
    this.sectionCount = view.getUint16(field.shnum, true);
    this.sectionNames = view.getUint16(field.shstrndx, true);
    const tableSize = this.sectionCount * headerSize;
    const isUsual =
      view.getUint16(IDENTITY_FIELDS.type, true) === ET.REL &&
      this.wordAt(field.phoff, wordSize) === 0 &&
      view.getUint16(field.phnum, true) === 0 &&
      view.getUint16(field.shentsize, true) === headerSize &&
      this.sectionCount < SHN.LORESERVE &&
      headersAt >= HEADER_SIZES[wordSize].file &&
      headersAt % 4 === 0 &&
      headersAt + tableSize <= size;
    if (!isUsual) return false;
    // The sections' names tend to lie just before their headers, and to take less room.
    this.unreadEndAt = size;
    const tailAt = Math.max(this.unreadAt, headersAt - (tableSize >> 1));
    this.fetch(tailAt, size);
    this.unreadEndAt = tailAt;
    return true;
  }

  /** Makes sure that a range of the file has been read. Nothing but the section headers may have been changed yet. */
  fetch(startAt: number, endAt: number): void {
    const from = Math.max(startAt, this.unreadAt);
    const to = Math.min(endAt, this.unreadEndAt);
    if (from < to) this.source.copyTo(this.bytes, from, from, to - from);
  }

  /** Returns the position in `words` of the section header with this index. */
  headerOf(index: number): number {
    return this.headers + index * this.fields.headerLength;
  }

  /** Returns the offset of a section's contents, given its input index. Call it after `numberSections`. */
  startOf(index: number): number {
    return this.words[this.headerOf(this.sectionNumbers[index]) + this.fields.offset];
  }

  /** Whether the section is a string table that lies within the file and ends with a NUL. */
  isStringTable(index: number): boolean {
    const { words, fields } = this;
    const header = this.headerOf(index);
    const start = words[header + fields.offset];
    const end = start + words[header + fields.size];
    const isInFile = start >= 0 && start < end && end <= this.source.size;
    return words[header + fields.type] === SHT.STRTAB && isInFile && this.bytes[end - 1] === 0;
  }

  sortByOffset(): void {
    new BigUint64Array(this.fileOrder.buffer, 0, this.keptSectionCount).sort();
  }

  /** Adds the ELF header and the section headers after the sections, which end at `end`. Undefined if they do not fit. */
  finish(end: number): Buffer | undefined {
    const { bytes, view, outputAt } = this;
    const { wordSize } = this.fields.encoding;
    const field = HEADER_FIELDS[wordSize];
    const headerSize = SECTION_FIELDS[wordSize].length;
    const tableAt = alignUp(end, wordSize);
    const size = tableAt + this.keptSectionCount * headerSize;
    if (size > this.areaSize) return undefined;
    bytes[IDENTITY_FIELDS.identVersion] = EV_CURRENT;
    this.clear(IDENTITY_FIELDS.padding, EI_NIDENT);
    view.setUint32(field.shoff, tableAt, true);
    view.setUint16(field.ehsize, HEADER_SIZES[wordSize].file, true);
    view.setUint16(field.phentsize, 0, true);
    view.setUint16(field.shnum, this.keptSectionCount, true);
    view.setUint16(field.shstrndx, this.sectionNumbers[this.sectionNames], true);
    bytes.copyWithin(outputAt, 0, HEADER_SIZES[wordSize].file);
    this.clear(outputAt + end, outputAt + tableAt + headerSize);
    bytes.copyWithin(outputAt + tableAt + headerSize, 4 * this.headerOf(1), 4 * this.headerOf(this.keptSectionCount));
    return bytes.subarray(outputAt, outputAt + size);
  }

  private clear(startAt: number, endAt: number): void {
    Uint8Array.prototype.fill.call(this.bytes, 0, startAt, endAt);
  }

  /** Reads a file offset from the ELF header. The result is negative for an offset of 2 GiB or more. */
  private wordAt(at: number, wordSize: number): number {
    return wordSize === 8 && this.words[(at >> 2) + 1] !== 0 ? -1 : this.words[at >> 2];
  }
}
