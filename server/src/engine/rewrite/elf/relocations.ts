// Relocations are never edited, but the symbols that they name get new numbers.
import { Cursor, type Encoding, MemorySource } from '../../bytes';
import { EM, SHF, SHT } from '../../formats/elf/constants';
import { decodeCrel, encodeCrel } from '../../formats/elf/packed-relocations';
import type { RelocationColumns } from '../../formats/elf/relocation-columns';
import { decodePlain } from '../../formats/elf/relocations';
import type { ElfModel, ElfSection } from './model';
import { WordView } from './word-view';
import { WrappingWriter } from './wrapping-writer';

export const ELF32_TYPE_BITS = 8;

/** Records `section` in `users` for each symbol that its relocations refer to. */
export function markUses(model: ElfModel, section: ElfSection, users: (ElfSection | undefined)[]): void {
  if (section.flags & SHF.COMPRESSED) throw model.error(`${section} holds compressed relocations`);
  if (section.inputType === SHT.CREL) {
    for (const row of decode(model, section).symbols) markUse(model, section, users, row);
    return;
  }
  const step = entrySize(section, model.inputEncoding);
  if (section.size % step !== 0) throw model.error(`${section} does not hold whole relocations`);
  const { view, start } = model.viewOf(section);
  const typeBits = view.wordSize === 8 ? 0 : ELF32_TYPE_BITS;
  for (
    let at = start + symbolField(model.inputEncoding, model.inputMachine), end = start + section.size;
    at < end;
    at += step
  ) {
    markUse(model, section, users, view.u32(at) >>> typeBits);
  }
}

/** Without a `numbering` the symbols keep their numbers, and the sections are copied through. */
export function buildRelocations(model: ElfModel, numbering: Uint32Array | undefined): void {
  const { encoding } = model.identity;
  const { wordSize, littleEndian } = model.inputEncoding;
  const keepsForm = encoding.wordSize === wordSize && encoding.littleEndian === littleEndian;
  const patched: ElfSection[] = [];
  for (const section of model.sections.filter(({ role }) => role === 'relocations')) {
    const isPacked = section.inputType === SHT.CREL;
    if (isPacked || !keepsForm) reencode(model, section, section.link && numbering);
    else if (section.link) patched.push(section);
    if (isPacked) continue;
    section.entrySize = entrySize(section, encoding);
    section.alignment = encoding.wordSize;
  }
  if (numbering) patch(model, patched, numbering);
}

function markUse(model: ElfModel, section: ElfSection, users: (ElfSection | undefined)[], row: number): void {
  if (row >= users.length) throw model.error(`a relocation in ${section} names symbol ${row}, which is missing`);
  if (row > 0) users[row] ??= section;
}

/** Renumbers the symbols in copies of the sections. The copies share one buffer, since most have few entries. */
function patch(model: ElfModel, sections: readonly ElfSection[], numbering: Uint32Array): void {
  const bytes = Buffer.allocUnsafe(sections.reduce((sum, { size }) => sum + size, 0));
  const all = new MemorySource('', bytes);
  const view = new WordView(bytes, model.inputEncoding);
  const field = symbolField(model.inputEncoding, model.inputMachine);
  const typeBits = view.wordSize === 8 ? 0 : ELF32_TYPE_BITS;
  const typeMask = (1 << typeBits) - 1;
  for (let i = 0, start = 0; i < sections.length; start += sections[i++].size) {
    const section = sections[i];
    section.source.copyTo(bytes, start, section.start, section.size);
    section.setContents(all, start, section.size);
    for (let at = start + field; at < start + section.size; at += section.entrySize) {
      const info = view.u32(at);
      view.setU32(at, (numbering[info >>> typeBits] << typeBits) | (info & typeMask));
    }
  }
}

function reencode(model: ElfModel, section: ElfSection, numbering: Uint32Array | undefined): void {
  const { encoding, machine } = model.identity;
  const columns = decode(model, section);
  columns.symbols.set(columns.symbols.map((row) => (row < 0 ? 0 : numbering ? numbering[row] : row)));
  const isPacked = section.inputType === SHT.CREL;
  const bytes = isPacked ? encodeCrel(columns, encoding.wordSize) : encodePlain(columns, encoding, machine);
  section.setContents(new MemorySource('', bytes));
}

function decode(
  { inputEncoding, inputMachine }: ElfModel,
  { source, start, size, inputType }: ElfSection,
): RelocationColumns {
  const cursor = Cursor.over(source, start, size, 'relocations', inputEncoding);
  if (inputType === SHT.CREL && size > 0) return decodeCrel(cursor);
  return decodePlain(cursor, inputType === SHT.RELA, inputMachine);
}

function encodePlain(columns: RelocationColumns, encoding: Encoding, machine: number): Buffer {
  const writer = new WrappingWriter(encoding);
  for (let row = 0; row < columns.count; row++) {
    const symbol = columns.symbols[row];
    const type = columns.types[row];
    writer.word(columns.offsets[row]);
    if (encoding.wordSize === 4) writer.u32(((symbol << ELF32_TYPE_BITS) | (type & 0xff)) >>> 0);
    else if (machine === EM.MIPS) writer.u32(symbol).write(Uint8Array.of(type >> 24, type >> 16, type >> 8, type));
    else writer.u64((BigInt(symbol) << 32n) | BigInt(type));
    if (columns.addends) writer.word(columns.addends[row]);
  }
  return writer.bytes();
}

function entrySize({ inputType }: ElfSection, { wordSize }: Encoding): number {
  return wordSize * (inputType === SHT.RELA ? 3 : 2);
}

/** Returns the offset of the 32 bits that hold an entry's symbol index. MIPS64 has them first in either byte order. */
export function symbolField({ wordSize, littleEndian }: Encoding, machine: number): number {
  return wordSize === 8 && littleEndian && machine !== EM.MIPS ? wordSize + 4 : wordSize;
}
