import { SECTION_FIELDS } from '../section-table';
import { SYMBOL_FIELDS } from '../symbol-list';

/** Where the fields of a section header or a symbol lie, counted in 32-bit words. The name's offset is word 0. */
export type WordFields = Readonly<typeof FIELDS_64>;

export const [FIELDS_32, FIELDS_64] = ([4, 8] as const).map((wordSize) => {
  const section = SECTION_FIELDS[wordSize];
  const symbol = SYMBOL_FIELDS[wordSize];
  return {
    encoding: { littleEndian: true, wordSize },
    headerLength: section.length >> 2,
    type: section.type >> 2,
    flags: section.flags >> 2,
    offset: section.offset >> 2,
    size: section.size >> 2,
    link: section.link >> 2,
    info: section.info >> 2,
    alignment: section.alignment >> 2,
    entrySize: section.entrySize >> 2,
    /** Masks the word after a size or an offset, which is its high half only in ELF64. */
    highHalf: wordSize === 8 ? -1 : 0,
    symbolLength: symbol.length >> 2,
    /** From its low end, the word holds `st_info`, `st_other` and `st_shndx`. */
    symbolInfo: symbol.info >> 2,
    relLength: (2 * wordSize) >> 2,
    relaLength: (3 * wordSize) >> 2,
  };
});
