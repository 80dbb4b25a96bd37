import type { ByteString } from '../../bytes/byte-string';
import { GRP_COMDAT, SHT } from './constants';
import type { ElfFile } from './file';

/** Sections that a linker keeps or drops together. */
export interface SectionGroup {
  /** The index of the `SHT_GROUP` section. */
  readonly section: number;
  readonly signature: ByteString;
  readonly comdat: boolean;
  readonly members: readonly number[];
}

export function readGroups(file: ElfFile): SectionGroup[] {
  return file.sectionHeaders().flatMap((header, section) => {
    if (header.type !== SHT.GROUP) return [];
    const cursor = file.cursorOver(header, 'section group');
    const symbols = file.symbols();
    if (header.info >= symbols.count) throw cursor.error(`the signature is symbol ${header.info}, which is missing`);
    const comdat = (cursor.u32() & GRP_COMDAT) !== 0;
    const members = Array.from({ length: Math.floor(cursor.remaining / 4) }, () => cursor.u32());
    return { section, signature: symbols.name(header.info), comdat, members };
  });
}
