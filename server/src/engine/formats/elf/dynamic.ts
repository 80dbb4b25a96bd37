import { type ByteString, type Cursor, hex, InputError, nameAt } from '../../bytes';
import { DT, EM, PT, SHT } from './constants';
import type { ElfFile } from './file';
import { linkedHeader } from './sections';
import { loadSegmentAt } from './segments';

export interface DynamicEntry {
  readonly tag: number;
  readonly value: bigint;
}

/** A range of the file's bytes: a section, or a table that the dynamic section points at. */
export interface FileRange {
  readonly offset: number;
  readonly size: number | bigint;
}

const STRUCTURE = 'dynamic section';

/** The dynamic section, through which the dynamic tables can be found even in a file without section headers. */
export class DynamicSection {
  readonly entries: DynamicEntry[] = [];
  private strings: Buffer | undefined;

  constructor(private readonly file: ElfFile) {
    const range = this.locate();
    if (!range) return;
    const cursor = file.cursorOver(range, STRUCTURE);
    while (cursor.remaining >= 2 * file.encoding.wordSize) {
      const entry = { tag: cursor.sizeWord(), value: cursor.word() };
      if (entry.tag === DT.NULL) break;
      this.entries.push(entry);
    }
  }

  value(tag: number): bigint | undefined {
    return this.entries.find((entry) => entry.tag === tag)?.value;
  }

  /** The names that entries such as `DT_NEEDED` give. */
  names(tag: number): ByteString[] {
    return this.entries
      .filter((entry) => entry.tag === tag)
      .map(({ value }) => {
        this.strings ??= this.file.cursorOver(this.stringTable(), 'dynamic string table').bytes;
        if (value < this.strings.length) return nameAt(this.strings, Number(value));
        throw this.error(`a name's offset, ${hex(value)}, lies outside the string table`);
      });
  }

  stringTable(): FileRange {
    const own = this.file.sectionHeaders().find(({ type }) => type === SHT.DYNAMIC);
    if (own) return linkedHeader(this.file, own.link, 'dynamic string table');
    const table = this.table(DT.STRTAB, DT.STRSZ);
    if (!table) throw this.error('there is no DT_STRTAB');
    return table;
  }

  /** The table at the address that `tag` gives. Where no size is stated, it runs to the end of its segment. */
  table(tag: number, sizeTag?: number): FileRange | undefined {
    const address = this.value(tag);
    if (address === undefined) return undefined;
    const segment = loadSegmentAt(this.file.programHeaders(), address);
    if (!segment) throw this.error(`no segment holds address ${hex(address)}`);
    const start = Number(address - segment.address);
    const statedSize = sizeTag === undefined ? undefined : this.value(sizeTag);
    return { offset: segment.offset + start, size: statedSize ?? Math.max(segment.fileSize - start, 0) };
  }

  /** Nothing states the number of dynamic symbols, but either hash table implies it. */
  symbolCount(): number {
    const hash = this.table(DT.HASH);
    if (hash) {
      // Only 64-bit s390 makes the table's entries as wide as an address.
      const wide = this.file.header.machine === EM.S390 && this.file.encoding.wordSize === 8;
      const cursor = this.file.cursorOver({ offset: hash.offset, size: wide ? 16 : 8 }, 'hash table');
      return wide ? cursor.skip(8).size64() : cursor.skip(4).u32();
    }
    const gnuHash = this.table(DT.GNU_HASH);
    return gnuHash ? countFromGnuHash(this.file.cursorOver(gnuHash, 'GNU hash table')) : 0;
  }

  private locate(): FileRange | undefined {
    const headers = this.file.sectionHeaders();
    if (headers.length > 0) return headers.find(({ type }) => type === SHT.DYNAMIC);
    const segment = this.file.programHeaders().find(({ type }) => type === PT.DYNAMIC);
    return segment && { offset: segment.offset, size: segment.fileSize };
  }

  private error(reason: string): InputError {
    return new InputError({ file: this.file.source.name, structure: STRUCTURE }, reason);
  }
}

/** The last symbol is at the end of the chain with the highest start. */
function countFromGnuHash(cursor: Cursor): number {
  const bucketCount = cursor.u32();
  const firstHashed = cursor.u32();
  const bloomWords = cursor.u32();
  cursor.skip(4 + bloomWords * cursor.encoding.wordSize);
  let last = 0;
  for (let bucket = 0; bucket < bucketCount; bucket++) last = Math.max(last, cursor.u32());
  if (last < firstHashed) return firstHashed;
  cursor.skip((last - firstHashed) * 4);
  while (!(cursor.u32() & 1)) last++;
  return last + 1;
}
