import type { Encoding } from '../../../bytes/cursor';
import { SECTION_FIELDS } from '../section-table';
import { SYMBOL_FIELDS } from '../symbol-list';

/** Where the fields of a section header or a symbol lie, counted in 32-bit words. The name's offset is word 0. */
export interface WordFields {
  readonly encoding: Encoding;
  readonly headerLength: number;
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
  readonly entrySize: number;
  /** Masks the word after a size or an offset, which is its high half only in ELF64. */
  readonly highHalf: number;
  readonly symbolLength: number;
  /** From its low end, the word holds `st_info`, `st_other` and `st_shndx`. */
  readonly symbolInfo: number;
  readonly relLength: number;
  readonly relaLength: number;
}

export function wordFields(wordSize: 4 | 8): WordFields {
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
    highHalf: wordSize === 8 ? -1 : 0,
    symbolLength: symbol.length >> 2,
    symbolInfo: symbol.info >> 2,
    relLength: (2 * wordSize) >> 2,
    relaLength: (3 * wordSize) >> 2,
  };
}
