// Relocations are never edited, but the symbols that they name get new numbers.
import { Cursor, type Encoding } from '../../bytes/cursor';
import { ComputedSource } from '../../bytes/pieces';
import { type ByteSource, MemorySource } from '../../bytes/source';
import { EM, SHF, SHT } from '../../formats/elf/constants';
import { decodeCrel, encodeCrel } from '../../formats/elf/packed-relocations';
import type { RelocationColumns } from '../../formats/elf/relocation-columns';
import { decodePlain } from '../../formats/elf/relocations';
import type { ElfModel, Section } from './model';
import { WrappingWriter } from './wrapping-writer';

/** The form of a relocation section as it was read, which later edits of its header do not change. */
export class StoredRelocations {
  private readonly type: number;
  private readonly contents: ByteSource;
  private readonly encoding: Encoding;
  private readonly machine: number;

  constructor(
    private readonly model: ElfModel,
    private readonly section: Section,
  ) {
    this.type = section.type;
    this.contents = section.contents;
    this.encoding = model.inputEncoding;
    this.machine = model.identity.machine;
  }

  /** Notes the section as a user of each symbol that it names. */
  markUses(users: (Section | undefined)[]): void {
    const { section, model } = this;
    if (section.flags & SHF.COMPRESSED) throw model.error(`${section} holds compressed relocations`);
    const mark = (row: number): number => {
      if (row >= users.length) throw model.error(`a relocation in ${section} names symbol ${row}, which is missing`);
      if (row > 0) users[row] ??= section;
      return row;
    };
    if (this.type === SHT.CREL) this.decode().symbols.forEach(mark);
    else this.mapSymbols(this.copy(), mark);
  }

  /** Gives the section its final contents. Without a `numbering` the symbols keep their numbers. */
  finish(numbering: Uint32Array | undefined): void {
    const { section, type } = this;
    const { encoding } = this.model.identity;
    const renumbered = (row: number): number => (numbering ? numbering[row] : row);
    if (type === SHT.CREL) {
      const columns = this.decode();
      columns.symbols.set(columns.symbols.map((row) => renumbered(Math.max(row, 0))));
      section.contents = new MemorySource('', encodeCrel(columns, encoding.wordSize));
      return;
    }
    section.entrySize = this.entrySize(encoding);
    section.alignment = encoding.wordSize === 8 ? 8n : 4n;
    const size = (this.contents.size / this.entrySize(this.encoding)) * section.entrySize;
    if (encoding.wordSize !== this.encoding.wordSize || encoding.littleEndian !== this.encoding.littleEndian) {
      section.contents = new ComputedSource(size, () => this.convert(renumbered));
    } else if (numbering) {
      section.contents = new ComputedSource(size, () => this.mapSymbols(this.copy(), renumbered));
    }
  }

  private entrySize({ wordSize }: Encoding): number {
    return wordSize * (this.type === SHT.RELA ? 3 : 2);
  }

  private copy(): Buffer {
    const bytes = Buffer.allocUnsafe(this.contents.size);
    this.contents.readInto(bytes, 0);
    return bytes;
  }

  private mapSymbols(bytes: Buffer, map: (row: number) => number): Buffer {
    const { wordSize, littleEndian } = this.encoding;
    const step = this.entrySize(this.encoding);
    if (bytes.length % step !== 0) throw this.model.error(`${this.section} does not hold whole relocations`);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    // MIPS64 has the symbol before the types in either byte order.
    const first = wordSize === 8 && littleEndian && this.machine !== EM.MIPS ? 12 : wordSize;
    const typeBits = wordSize === 8 ? 0 : 8;
    const typeMask = (1 << typeBits) - 1;
    for (let at = first; at < bytes.length; at += step) {
      const info = view.getUint32(at, littleEndian);
      view.setUint32(at, (map(info >>> typeBits) << typeBits) | (info & typeMask), littleEndian);
    }
    return bytes;
  }

  private decode(): RelocationColumns {
    const cursor = Cursor.over(this.contents, 0, this.contents.size, 'relocations', this.encoding);
    return this.type === SHT.CREL ? decodeCrel(cursor) : decodePlain(cursor, this.type === SHT.RELA, this.machine);
  }

  private convert(renumbered: (row: number) => number): Buffer {
    const { encoding, machine } = this.model.identity;
    const { count, offsets, symbols, types, addends } = this.decode();
    const writer = new WrappingWriter(encoding);
    for (let row = 0; row < count; row++) {
      const symbol = renumbered(Math.max(symbols[row], 0));
      const type = types[row];
      writer.word(offsets[row]);
      if (encoding.wordSize === 4) writer.u32(((symbol << 8) | (type & 0xff)) >>> 0);
      else if (machine === EM.MIPS) writer.u32(symbol).write(Uint8Array.of(type >> 24, type >> 16, type >> 8, type));
      else writer.u64((BigInt(symbol) << 32n) | BigInt(type));
      if (addends) writer.word(addends[row]);
    }
    return writer.bytes();
  }
}
