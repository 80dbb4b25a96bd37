import { type ByteString, type Encoding, InputError, toText } from '../../bytes';
import { type SymbolDefinitions, definitionsOf } from '../../formats/archive/index-writer';
import { SHN, STB, STT } from '../../formats/elf/constants';
import type { ElfSection } from './model';
import { NameReader } from './name-reader';
import { WordView } from './word-view';

export interface StoredSymbols {
  readonly file: string;
  readonly encoding: Encoding;
  readonly entries: Buffer;
  readonly names: Buffer;
  readonly extendedIndexes: Buffer;
  /** The sections by their indexes in the input. */
  readonly sections: readonly ElfSection[];
}

export interface SymbolFields {
  readonly name: ByteString;
  readonly binding: number;
  readonly type: number;
  readonly visibility: number;
  /** An absolute symbol has none. */
  readonly section: ElfSection | undefined;
  readonly value: bigint;
}

/** Where each field lies in an entry, by word size. The name's offset comes first. */
export const SYMBOL_FIELDS = {
  4: { length: 16, value: 4, size: 8, info: 12, other: 13, section: 14 },
  8: { length: 24, info: 4, other: 5, section: 6, value: 8, size: 16 },
} as const;
/** A row of `numbers`: the low and high halves of the value, then of the size. */
const HALVES = 4;

export function symbolSize({ wordSize }: Encoding): number {
  return SYMBOL_FIELDS[wordSize].length;
}

/**
 * The symbols, a column for each field. A row is a symbol's number in the input and never changes, so relocations
 * need no decoding: `order` alone says which symbols are written, and where.
 */
export class SymbolList {
  readonly names: ByteString[] = [''];
  readonly bindings: number[] = [STB.LOCAL];
  readonly types: number[] = [0];
  /** `st_other`: the visibility, and processor-specific bits. */
  readonly others: number[] = [0];
  readonly sections: (ElfSection | undefined)[] = [undefined];
  /** The rows to write after the null symbol. */
  order: number[] = [];
  /** `st_shndx` of a symbol without a section. */
  private readonly reservedIndexes: number[] = [SHN.UNDEF];
  private numbers = new Uint32Array(HALVES);
  private inputCount = 1;

  constructor(stored?: StoredSymbols) {
    if (stored) this.readEntries(stored);
  }

  get rowCount(): number {
    return this.names.length;
  }

  /** Whether any symbol of the input has been removed or has a new index. */
  get isRenumbered(): boolean {
    for (let row = 1; row < this.inputCount; row++) if (this.order[row - 1] !== row) return true;
    return false;
  }

  isUndefined(row: number): boolean {
    return this.sections[row] === undefined && this.reservedIndexes[row] === SHN.UNDEF;
  }

  isCommon(row: number): boolean {
    return this.reservedIndexes[row] === SHN.COMMON;
  }

  /** Describes a symbol in messages. A section symbol has no name. */
  describe(row: number): string {
    const section = this.sections[row];
    return this.names[row] === '' && section ? `the symbol of ${section}` : `symbol '${toText(this.names[row])}'`;
  }

  add({ name, binding, type, visibility, section, value }: SymbolFields): void {
    const row = this.rowCount;
    this.reserve(row + 1);
    this.numbers.set([Number(BigInt.asUintN(32, value)), Number(BigInt.asUintN(32, value >> 32n))], row * HALVES);
    this.push(name, binding, type, visibility, section, section ? SHN.UNDEF : SHN.ABS);
  }

  /** ELF requires the local symbols to come first. Returns their count, including the null symbol. */
  putLocalsFirst(): number {
    const locals = this.order.filter((row) => this.bindings[row] === STB.LOCAL);
    this.order = locals.concat(this.order.filter((row) => this.bindings[row] !== STB.LOCAL));
    return locals.length + 1;
  }

  /** Lists the symbols for an archive's index. Returns undefined if any may be a processor's mapping symbol. */
  definitions(): SymbolDefinitions | undefined {
    const isDefinition = (row: number): boolean =>
      this.bindings[row] !== STB.LOCAL &&
      !this.isUndefined(row) &&
      this.types[row] !== STT.FILE &&
      this.types[row] !== STT.SECTION;
    const names = this.order.filter(isDefinition).map((row) => this.names[row]);
    return names.some((name) => name === '' || name[0] === '$' || name[0] === '.') ? undefined : definitionsOf(names);
  }

  /** Returns each row's symbol index in the output. */
  numbering(): Uint32Array {
    const numbering = new Uint32Array(this.rowCount);
    for (let at = 0; at < this.order.length; at++) numbering[this.order[at]] = at + 1;
    return numbering;
  }

  /** `nameOffsets` runs parallel to `order`. The sections must have their final numbers. */
  encode(encoding: Encoding, nameOffsets: Uint32Array): Buffer {
    const { order, numbers } = this;
    const field = SYMBOL_FIELDS[encoding.wordSize];
    const bytes = Buffer.alloc((order.length + 1) * field.length);
    const view = new WordView(bytes, encoding);
    for (let i = 0, at = field.length; i < order.length; i++, at += field.length) {
      const row = order[i];
      const section = this.sections[row];
      const index = !section ? this.reservedIndexes[row] : section.index < SHN.LORESERVE ? section.index : SHN.XINDEX;
      view.setU32(at, nameOffsets[i]);
      bytes[at + field.info] = (this.bindings[row] << 4) | this.types[row];
      bytes[at + field.other] = this.others[row];
      view.setU16(at + field.section, index);
      view.setHalves(at + field.value, numbers[row * HALVES], numbers[row * HALVES + 1]);
      view.setHalves(at + field.size, numbers[row * HALVES + 2], numbers[row * HALVES + 3]);
    }
    return bytes;
  }

  private readEntries({ file, encoding, sections, entries, extendedIndexes, ...stored }: StoredSymbols): void {
    const damaged = (reason: string): InputError => new InputError({ file, structure: 'symbol table' }, reason);
    const field = SYMBOL_FIELDS[encoding.wordSize];
    if (entries.length % field.length !== 0) throw damaged('its size is not that of a whole number of symbols');
    const view = new WordView(entries, encoding);
    const extended = new WordView(extendedIndexes, encoding);
    const names = new NameReader(stored.names);
    this.inputCount = entries.length / field.length;
    this.reserve(this.inputCount);
    const { numbers } = this;
    for (let row = 1, at = field.length; at < entries.length; row++, at += field.length) {
      const name = names.at(view.u32(at));
      if (name === undefined) throw damaged(`the name of symbol ${row} lies outside the string table`);
      let index = view.u16(at + field.section);
      const isReserved = index === SHN.UNDEF || (index >= SHN.LORESERVE && index !== SHN.XINDEX);
      if (index === SHN.XINDEX) index = 4 * row + 4 <= extendedIndexes.length ? extended.u32(4 * row) : 0;
      if (!isReserved && (index === 0 || index >= sections.length))
        throw damaged(`the section of symbol ${row} is missing`);
      numbers[row * HALVES] = view.low(at + field.value);
      numbers[row * HALVES + 1] = view.high(at + field.value);
      numbers[row * HALVES + 2] = view.low(at + field.size);
      numbers[row * HALVES + 3] = view.high(at + field.size);
      const info = entries[at + field.info];
      const section = isReserved ? undefined : sections[index];
      this.push(name, info >> 4, info & 0xf, entries[at + field.other], section, section ? 0 : index);
    }
  }

  private push(
    name: ByteString,
    binding: number,
    type: number,
    other: number,
    section: ElfSection | undefined,
    reservedIndex: number,
  ): void {
    this.order.push(this.rowCount);
    this.names.push(name);
    this.bindings.push(binding);
    this.types.push(type);
    this.others.push(other);
    this.sections.push(section);
    this.reservedIndexes.push(reservedIndex);
  }

  private reserve(rows: number): void {
    if (rows * HALVES <= this.numbers.length) return;
    const larger = new Uint32Array(Math.max(rows * HALVES, 2 * this.numbers.length));
    larger.set(this.numbers);
    this.numbers = larger;
  }
}
