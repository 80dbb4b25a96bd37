import { type ByteString, nameAt } from '../../bytes';
import type { Section } from '../object-file';
import { NO_SECTION, SymbolFlag, SymbolKind, SymbolTable } from '../symbol-table';
import { DESC, FILE_TYPE, LC, N } from './constants';
import type { MachOFile } from './file';

/** A symbol table with the raw fields of `nlist`. `n_strx` is in `nameStarts`, and `n_value` is in `values`. */
export class MachOSymbolTable extends SymbolTable {
  readonly types = new Uint8Array(this.count);
  readonly sectionNumbers = new Uint8Array(this.count);
  readonly descriptions = new Uint16Array(this.count);
  readonly values = new BigUint64Array(this.count);

  /** Rows from `storedCount` on are not in the file's table, but follow from its dyld info. */
  constructor(
    count: number,
    names: Buffer,
    readonly storedCount: number = count,
  ) {
    super(count, names);
  }

  /** The name that an `N_INDR` symbol stands for. */
  indirectName(row: number): ByteString | undefined {
    return this.values[row] < this.names.length ? nameAt(this.names, Number(this.values[row])) : undefined;
  }

  /** Which library defines an undefined symbol, counting from 1, in a file with a two-level namespace. */
  libraryOrdinal(row: number): number {
    return this.descriptions[row] >> 8;
  }
}

const ENTRY_SIZE = { 4: 12, 8: 16 };

export function readSymbols(file: MachOFile): MachOSymbolTable {
  const command = file.command(LC.SYMTAB);
  if (!command) return new MachOSymbolTable(0, Buffer.alloc(0));
  const [offset, count] = [command.u32(), command.u32()];
  const cursor = file.cursorOver(offset, count * ENTRY_SIZE[file.encoding.wordSize], 'symbol table');
  const names = file.source.read(command.u32(), command.u32(), 'string table');
  const table = new MachOSymbolTable(count, names);
  for (let row = 0; row < count; row++) {
    const start = cursor.u32();
    if (start > 0 && start >= names.length) {
      throw cursor.error(`the name of symbol ${row} lies outside the string table's ${names.length} bytes`);
    }
    // Index 0 means no name, though linkers put a space there.
    const end = start === 0 ? 0 : names.indexOf(0, start);
    table.nameStarts[row] = start;
    table.nameLengths[row] = (end < 0 ? names.length : end) - start;
    table.types[row] = cursor.u8();
    table.sectionNumbers[row] = cursor.u8();
    table.descriptions[row] = cursor.u16();
    table.values[row] = cursor.word();
    // LLVM lists the symbols of a fileset's entry even where their sections are missing.
    const needsSection = (table.types[row] & (N.STAB | N.TYPE)) === N.SECT && file.headerOffset === 0;
    if (needsSection && table.sectionNumbers[row] > file.sections().length) {
      throw cursor.error(`symbol ${row} is in section ${table.sectionNumbers[row]}, which is missing`);
    }
    classify(file, table, row);
  }
  return table;
}

/** Fills in the columns that every format has, from those of `nlist`. */
export function classify(file: MachOFile, table: MachOSymbolTable, row: number): void {
  const type = table.types[row];
  const section = (type & N.TYPE) === N.SECT ? file.sections()[table.sectionNumbers[row] - 1] : undefined;
  const flags = flagsOf(table, row);
  table.flags[row] = flags;
  table.addresses[row] = flags & SymbolFlag.Undefined ? 0n : table.values[row];
  if (flags & SymbolFlag.Common) table.sizes[row] = table.values[row];
  table.sections[row] = section?.index ?? NO_SECTION;
  table.kinds[row] = type & N.STAB ? SymbolKind.Debug : kindOf(section);
  const letter = letterOf(file, type, flags, section);
  table.letters[row] = (flags & SymbolFlag.Global ? letter.toUpperCase() : letter).charCodeAt(0);
}

function flagsOf(table: MachOSymbolTable, row: number): number {
  const type = table.types[row];
  const description = table.descriptions[row];
  let flags = 0;
  if (type & N.STAB) flags |= SymbolFlag.FormatSpecific;
  if (type & N.EXT) flags |= SymbolFlag.Global;
  if (type & N.PEXT) flags |= SymbolFlag.Hidden;
  if ((type & N.TYPE) === N.INDR) flags |= SymbolFlag.Indirect;
  if ((type & N.TYPE) === N.ABS) flags |= SymbolFlag.Absolute;
  if ((type & (N.TYPE | N.EXT)) === (N.UNDF | N.EXT))
    flags |= table.values[row] ? SymbolFlag.Common : SymbolFlag.Undefined;
  if (description & (DESC.WEAK_REF | DESC.WEAK_DEF)) flags |= SymbolFlag.Weak;
  if (description & DESC.ARM_THUMB_DEF) flags |= SymbolFlag.Thumb;
  return flags;
}

function kindOf(section: Section | undefined): number {
  if (!section) return SymbolKind.Other;
  if (section.type.startsWith('S_THREAD_LOCAL')) return SymbolKind.ThreadLocal;
  return section.executable ? SymbolKind.Function : SymbolKind.Data;
}

function letterOf(file: MachOFile, type: number, flags: number, section: Section | undefined): string {
  if (flags & SymbolFlag.Undefined) return 'U';
  if (flags & SymbolFlag.Common) return 'C';
  if (flags & SymbolFlag.Absolute) return 'a';
  if (type & N.STAB) return '-';
  if (flags & SymbolFlag.Indirect) return 'i';
  if ((type & N.TYPE) !== N.SECT) return '?';
  if (section?.segment === '__DATA') return section.name === '__data' ? 'd' : section.name === '__bss' ? 'b' : 's';
  if (section?.name !== '__text') return 's';
  const isKernelText = section.segment === '__TEXT_EXEC' && file.header.fileType === FILE_TYPE.KEXT_BUNDLE;
  return section.segment === '__TEXT' || isKernelText ? 't' : 's';
}
