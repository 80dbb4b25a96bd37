import { asByteString, type ByteString, type Cursor, InputError } from '../../bytes';
import { DT, SHT, VER_NDX_GLOBAL, VERSYM_HIDDEN } from './constants';
import type { FileRange } from './dynamic';
import type { ElfFile } from './file';
import { linkedHeader } from './sections';

export interface SymbolVersion {
  readonly name: ByteString;
  /** The library that must provide the version. It is undefined for a version that this file defines. */
  readonly library?: ByteString;
}

/** The GNU version of each dynamic symbol. */
export class SymbolVersions {
  private readonly versions = new Map<number, SymbolVersion>();
  private readonly indexes: Uint16Array;

  constructor(
    private readonly file: ElfFile,
    symbolCount: number,
  ) {
    this.indexes = new Uint16Array(symbolCount);
    const table = this.find(SHT.GNU_VERSYM, DT.VERSYM);
    if (!table) return;
    this.readChain(SHT.GNU_VERDEF, DT.VERDEF, 'version definitions', this.readDefinition);
    this.readChain(SHT.GNU_VERNEED, DT.VERNEED, 'version needs', this.readNeed);
    if (table.link !== undefined && Number(table.size) % 2 !== 0) {
      const place = { file: file.source.name, structure: 'symbol version table', offset: table.offset };
      throw new InputError(place, `${table.size} bytes are not a whole number of entries`);
    }
    const size = Math.min(Number(table.size), 2 * symbolCount);
    const cursor = file.cursorOver({ offset: table.offset, size }, 'symbol version table');
    for (let row = 0; row < symbolCount; row++) {
      this.indexes[row] = cursor.u16();
      const index = this.indexes[row] & ~VERSYM_HIDDEN;
      if (index > VER_NDX_GLOBAL && !this.versions.has(index)) {
        throw cursor.error(`symbol ${row} has version ${index}, which is neither defined nor needed`);
      }
    }
  }

  versionOf(row: number): SymbolVersion | undefined {
    const index = this.indexes[row] & ~VERSYM_HIDDEN;
    return index > VER_NDX_GLOBAL ? this.versions.get(index) : undefined;
  }

  /** Returns `@@NAME` for the default version, `@NAME` for any other, and '' for an unversioned symbol. */
  suffix(row: number, defined: boolean): ByteString {
    const version = this.versionOf(row);
    if (!version?.name) return '';
    const isDefault = defined && version.library === undefined && !(this.indexes[row] & VERSYM_HIDDEN);
    return asByteString((isDefault ? '@@' : '@') + version.name);
  }

  private find(type: number, tag: number): (FileRange & { readonly link?: number }) | undefined {
    const headers = this.file.sectionHeaders();
    return headers.length > 0 ? headers.find((header) => header.type === type) : this.file.dynamic().table(tag);
  }

  /** Each record gives the offset to the next, or 0 if it is the last. */
  private readChain(
    type: number,
    tag: number,
    structure: string,
    readRecord: (cursor: Cursor, strings: Cursor) => number,
  ): void {
    const { file } = this;
    const table = this.find(type, tag);
    if (!table?.size) return;
    const stringTable =
      table.link === undefined
        ? file.dynamic().stringTable()
        : linkedHeader(file, table.link, 'string table of the versions');
    const strings = file.cursorOver(stringTable, 'dynamic string table');
    const cursor = file.cursorOver(table, structure);
    for (let start = 0, next = -1; next !== 0; start += next) next = readRecord.call(this, cursor.seek(start), strings);
  }

  private readDefinition(cursor: Cursor, strings: Cursor): number {
    const start = cursor.position;
    const index = cursor.skip(4).u16();
    const nameCount = cursor.u16();
    const firstName = cursor.skip(4).u32();
    const next = cursor.u32();
    const name = nameCount === 0 ? '' : strings.seek(cursor.seek(start + firstName).u32()).cString();
    this.versions.set(index & ~VERSYM_HIDDEN, { name });
    return next;
  }

  private readNeed(cursor: Cursor, strings: Cursor): number {
    let position = cursor.position;
    const count = cursor.skip(2).u16();
    const library = strings.seek(cursor.u32()).cString();
    let step = cursor.u32();
    const next = cursor.u32();
    for (let entry = 0; entry < count && step !== 0; entry++) {
      position += step;
      const index = cursor.seek(position).skip(6).u16();
      this.versions.set(index & ~VERSYM_HIDDEN, { name: strings.seek(cursor.u32()).cString(), library });
      step = cursor.u32();
    }
    return next;
  }
}
