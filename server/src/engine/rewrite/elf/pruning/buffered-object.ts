import { alignUp } from '../../../bytes/cursor';
import { ZEROS } from '../../../bytes/pieces';
import type { ByteSource } from '../../../bytes/source';
import { EI_NIDENT, ELF_MAGIC, ELFCLASS, ELFDATA, ET, EV_CURRENT, SHN, SHT } from '../../../formats/elf/constants';
import { NamePacker } from '../../name-packer';
import { HEADER_SIZES } from '../layout';
import { ELF32_TYPE_BITS, symbolField } from '../relocations';
import { SECTION_FIELDS } from '../section-table';
import { SYMBOL_FIELDS } from '../symbol-list';
import { type WordFields, wordFields } from './word-fields';

/** Where the file header's fields lie, by word size. */
const HEADER_FIELDS = {
  4: { phoff: 28, shoff: 32, ehsize: 40, phentsize: 42, phnum: 44, shentsize: 46, shnum: 48, shstrndx: 50 },
  8: { phoff: 32, shoff: 40, ehsize: 52, phentsize: 54, phnum: 56, shentsize: 58, shnum: 60, shstrndx: 62 },
} as const;
const IDENTITY_FIELDS = { class: 4, data: 5, identVersion: 6, padding: 9, type: 16, machine: 18 } as const;
const FIELDS_BY_CLASS: Readonly<Record<number, WordFields | undefined>> = {
  [ELFCLASS.BITS_32]: wordFields(4),
  [ELFCLASS.BITS_64]: wordFields(8),
};
/** To read this much costs about as much as to ask for a read. */
export const CHEAP_READ = 1 << 15;
/** Room for a small object to grow by its alignments, and for reading a word beyond a name. */
const MARGIN = 1 << 16;

/**
 * A little-endian relocatable object in memory, with the room to edit it where it lies. One serves many objects in
 * turn. The fields whose names end in `At` count bytes, and other positions count the 32-bit `words`.
 */
export class BufferedObject {
  /** The object, then the areas below. It is one buffer, since a copy within one is the cheapest. */
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly view: DataView;
  /** The size of each area. */
  readonly room: number;
  readonly tablesAt: number;
  readonly definitionsAt: number;
  readonly outputAt: number;

  /** Each section's number in the output, by its number in the input. It is 0 for one that goes. */
  readonly sectionNumbers = new Int32Array(SHN.LORESERVE);
  readonly groups = new Int32Array(SHN.LORESERVE);
  /** For each section that stays, its new number and its offset in the input, which sort as one 64-bit number. */
  readonly fileOrder = new Int32Array(2 * SHN.LORESERVE);
  /** By their numbers in the input, first whether the symbols are used, and then their numbers in the output. */
  readonly symbolNumbers: Int32Array;
  readonly names: NamePacker;

  source = ZEROS;
  fields = FIELDS_BY_CLASS[ELFCLASS.BITS_64]!;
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
  /** The numbers, in the input, of the sections that are built anew. The two string tables may be one. */
  symbolTable = 0;
  symbolNames = 0;
  sectionNames = 0;
  /** What lies between these is read only by `fetch`, since most of it is usually debug information. */
  private unreadAt = 0;
  private unreadEndAt = 0;

  constructor(private readonly largest: number) {
    this.room = alignUp(largest + MARGIN, 8);
    this.tablesAt = this.room;
    this.definitionsAt = 2 * this.room;
    this.outputAt = 3 * this.room;
    const memory = new ArrayBuffer(4 * this.room);
    this.bytes = Buffer.from(memory);
    this.words = new Int32Array(memory);
    this.view = new DataView(memory);
    const mostSymbols = Math.ceil(largest / SYMBOL_FIELDS[4].length);
    this.symbolNumbers = new Int32Array(mostSymbols);
    this.names = new NamePacker(this.bytes, mostSymbols + SHN.LORESERVE);
  }

  /** False for any other kind of file, and for an object with segments or extended section numbers. */
  load(source: ByteSource): boolean {
    const { bytes, view } = this;
    const { size } = source;
    if (size > this.largest || size < HEADER_SIZES[8].file) return false;
    this.source = source;
    this.unreadAt = Math.min(size, CHEAP_READ);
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

  /** Where the header of a section is, or will be once it has that number. */
  headerOf(index: number): number {
    return this.headers + index * this.fields.headerLength;
  }

  /** Where the contents are of a section that has been numbered. `index` is its number in the input. */
  startOf(index: number): number {
    return this.words[this.headerOf(this.sectionNumbers[index]) + this.fields.offset];
  }

  /** Whether the header of that number is of a string table whose last NUL keeps every name within it. */
  holdsNames(index: number): boolean {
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

  /** Adds the two headers to an output whose sections end at `end`. Undefined where there is no room. */
  finish(end: number): Buffer | undefined {
    const { bytes, view, outputAt } = this;
    const { wordSize } = this.fields.encoding;
    const field = HEADER_FIELDS[wordSize];
    const headerSize = SECTION_FIELDS[wordSize].length;
    const tableAt = alignUp(end, wordSize);
    const size = tableAt + this.keptSectionCount * headerSize;
    if (size > this.room) return undefined;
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

  /** An offset of the file header's. It is negative where it is too large to matter. */
  private wordAt(at: number, wordSize: number): number {
    return wordSize === 8 && this.words[(at >> 2) + 1] !== 0 ? -1 : this.words[at >> 2];
  }
}
