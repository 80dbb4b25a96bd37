import { type ByteSource, type ByteString, Cursor } from '../../bytes';
import type { Section } from '../object-file';
import { SymbolFlag, SymbolKind, symbolLetter, SymbolTable } from '../symbol-table';
import { SectionFlag, SectionNumber, StorageClass, SYM_DTYPE_FUNCTION, WEAK_EXTERN_SEARCH_ALIAS } from './constants';
import type { CoffFile } from './file';
import type { CoffHeader } from './header';
import { type SectionHeader, SHORT_NAME_SIZE } from './sections';

export interface CoffSymbols {
  readonly table: SymbolTable;
  /** Maps a record's index, which relocations use, to its row in `table`. An auxiliary record maps to -1. */
  readonly rowOfRecord: Int32Array;
}

export interface SymbolRecord {
  readonly value: number;
  readonly sectionNumber: number;
  readonly type: number;
  readonly storageClass: number;
  readonly numberOfAuxSymbols: number;
}

export const STRING_TABLE_SIZE_FIELD = 4;
/** Larger 16-bit section numbers are the negative, reserved ones. */
export const MAX_SECTION_NUMBER = 0xfeff;

export function symbolRecordSize(header: Pick<CoffHeader, 'bigObj'>): number {
  return header.bigObj ? 20 : 18;
}

/** Returns the string table, including the size field that its offsets count. It is empty if the file has none. */
export function readStringTable(source: ByteSource, header: CoffHeader): Buffer {
  const start = header.pointerToSymbolTable + header.numberOfSymbols * symbolRecordSize(header);
  if (header.pointerToSymbolTable === 0 || start === source.size) return Buffer.alloc(0);
  const size = source.read(start, STRING_TABLE_SIZE_FIELD, 'string table').readUInt32LE(0);
  return source.read(start, Math.max(size, STRING_TABLE_SIZE_FIELD), 'string table');
}

export function readSymbols(file: CoffFile): CoffSymbols {
  const { source, header, sectionHeaders } = file;
  const sections = file.sections();
  const strings = file.stringTable();
  const recordSize = symbolRecordSize(header);
  const recordCount = header.pointerToSymbolTable === 0 ? 0 : header.numberOfSymbols;
  const cursor = Cursor.over(source, header.pointerToSymbolTable, recordCount * recordSize, 'symbol table');
  const rowOfRecord = new Int32Array(recordCount).fill(-1);
  let count = 0;
  for (let at = 0; at < recordCount; at += 1 + cursor.bytes[(at + 1) * recordSize - 1]) rowOfRecord[at] = count++;

  // Short names are stored in the records, so the buffer of names holds both the records and the string table.
  const table = new SymbolTable(count, Buffer.concat([cursor.bytes, strings]));
  rowOfRecord.forEach((row, at) => {
    if (row < 0) return;
    locateName(table, row, cursor.seek(at * recordSize));
    const record = readRecord(cursor, header.bigObj);
    const index = record.sectionNumber - 1;
    if (index >= sections.length) throw cursor.error(`symbol ${at} lies in section ${index + 1}, which does not exist`);
    const flags = flagsOf(record, cursor);
    if (index >= 0) table.sections[row] = index;
    if (!(flags & SymbolFlag.Undefined)) table.addresses[row] = BigInt(record.value) + (sections[index]?.address ?? 0n);
    if (flags & SymbolFlag.Common) table.sizes[row] = BigInt(record.value);
    table.flags[row] = flags;
    table.kinds[row] = kindOf(record, flags, sections[index]);
    table.letters[row] = symbolLetter(
      flags,
      sectionLetter(table.name(row), record, sections[index], sectionHeaders[index]),
    );
  });
  return { table, rowOfRecord };
}

function locateName(table: SymbolTable, row: number, cursor: Cursor): void {
  const { names } = table;
  let start = cursor.position;
  let limit = start + SHORT_NAME_SIZE;
  const isLong = cursor.u32() === 0;
  const offset = cursor.u32();
  if (isLong && offset > 0) {
    start = cursor.bytes.length + offset;
    limit = names.length;
    if (start >= limit) throw cursor.error(`a symbol's name at ${offset} lies outside the string table`);
  }
  let end = start;
  while (end < limit && names[end] !== 0) end++;
  table.nameStarts[row] = start;
  table.nameLengths[row] = end - start;
}

/** `cursor` must be just after the symbol's name. */
export function readRecord(cursor: Cursor, bigObj: boolean): SymbolRecord {
  const value = cursor.u32();
  const stored = bigObj ? cursor.i32() : cursor.u16();
  const sectionNumber = !bigObj && stored > MAX_SECTION_NUMBER ? stored - 0x10000 : stored;
  return { value, sectionNumber, type: cursor.u16(), storageClass: cursor.u8(), numberOfAuxSymbols: cursor.u8() };
}

/** `aux` must be at the symbol's first auxiliary record. */
function flagsOf(record: SymbolRecord, aux: Cursor): number {
  const { storageClass, sectionNumber, value } = record;
  const external = storageClass === StorageClass.EXTERNAL;
  let flags = external ? SymbolFlag.Global : 0;
  if (storageClass === StorageClass.WEAK_EXTERNAL) {
    flags |= SymbolFlag.Global;
    if (record.numberOfAuxSymbols > 0) {
      const search = aux.skip(4).u32(); // After TagIndex.
      flags |= search === WEAK_EXTERN_SEARCH_ALIAS ? SymbolFlag.Weak : SymbolFlag.Weak | SymbolFlag.Undefined;
    }
  }
  if (sectionNumber === SectionNumber.ABSOLUTE) flags |= SymbolFlag.Absolute;
  if (storageClass === StorageClass.FILE || definesSection(record)) flags |= SymbolFlag.FormatSpecific;
  if (external && sectionNumber === SectionNumber.UNDEFINED) flags |= value ? SymbolFlag.Common : SymbolFlag.Undefined;
  return flags;
}

function definesSection({ storageClass, sectionNumber, numberOfAuxSymbols }: SymbolRecord): boolean {
  // C++/CLI gives its per-appdomain globals the same auxiliary record.
  const perAppdomain = storageClass === StorageClass.EXTERNAL && sectionNumber === SectionNumber.ABSOLUTE;
  return numberOfAuxSymbols > 0 && (storageClass === StorageClass.STATIC || perAppdomain);
}

function kindOf(record: SymbolRecord, flags: number, section: Section | undefined): number {
  if (((record.type >> 4) & 0xf) === SYM_DTYPE_FUNCTION) return SymbolKind.Function;
  if (record.storageClass === StorageClass.FILE) return SymbolKind.File;
  if (record.sectionNumber === SectionNumber.DEBUG) return SymbolKind.Debug;
  if (definesSection(record)) return SymbolKind.Section;
  if (section?.name.startsWith('.tls')) return SymbolKind.ThreadLocal;
  return flags & SymbolFlag.Common || (section && section.kind !== 'code') ? SymbolKind.Data : SymbolKind.Other;
}

function sectionLetter(
  name: ByteString,
  record: SymbolRecord,
  section: Section | undefined,
  raw: SectionHeader | undefined,
): string {
  const has = (flag: number): boolean => ((raw?.characteristics ?? 0) & flag) !== 0;
  if (record.sectionNumber === SectionNumber.ABSOLUTE) return 'a';
  if (/^\.(debug|sxdata)/.test(name)) return 'N';
  if (section?.name.startsWith('.idata')) return 'i';
  if (record.sectionNumber === SectionNumber.DEBUG) return 'n';
  if (has(SectionFlag.CNT_CODE)) return 't';
  if (has(SectionFlag.CNT_INITIALIZED_DATA)) return has(SectionFlag.MEM_WRITE) ? 'd' : 'r';
  if (has(SectionFlag.CNT_UNINITIALIZED_DATA)) return 'b';
  if (has(SectionFlag.LNK_INFO)) return 'i';
  return definesSection(record) ? 's' : '?';
}
