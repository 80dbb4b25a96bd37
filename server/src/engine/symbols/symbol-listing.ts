import { attempt, type ByteString, InputError } from '../bytes';
import { ElfFile } from '../formats/elf/file';
import { hasMappingSymbols } from '../formats/elf/symbols';
import { SymbolVersions } from '../formats/elf/versions';
import { GccLtoSymbolTable, linkerSymbols } from '../formats/gcc-lto/symbols';
import { MH } from '../formats/macho/constants';
import { withDyldSymbols } from '../formats/macho/dyld-symbols';
import { MachOFile } from '../formats/macho/file';
import { MachOSymbolTable } from '../formats/macho/symbols';
import type { ObjectFile } from '../formats/object-file';
import { SymbolFlag, SymbolTable } from '../formats/symbol-table';
import type { NameColumn } from './name-order';
import { type SortColumns, sortSymbols, type SymbolOrder } from './symbol-order';

export interface SymbolQuery {
  /** Lists the dynamic symbol table instead of the static one, with versions in the names. */
  readonly dynamic?: boolean;
  /** Whether to add what Mach-O's dyld info implies. By default, only where the file says that its table lacks some. */
  readonly dyldInfo?: 'add' | 'only' | 'never';
  /** Lists the intermediate code of GCC's fat LTO objects, as is always done for slim ones. */
  readonly prefersLto?: boolean;
  readonly definedOnly?: boolean;
  readonly undefinedOnly?: boolean;
  readonly externalOnly?: boolean;
  readonly noWeak?: boolean;
  /** Leaves out the aliases of Mach-O and bitcode, and ELF's indirect functions. */
  readonly noIndirect?: boolean;
  /** Keeps file, section, stab and mapping symbols. */
  readonly debug?: boolean;
  /** Like `debug`, but only on a machine that has mapping symbols. */
  readonly special?: boolean;
  /** Keeps the symbols of one Mach-O section. */
  readonly section?: { readonly segment: ByteString; readonly name: ByteString };
  /** The default is to sort by name. */
  readonly order?: SymbolOrder;
  readonly reverse?: boolean;
}

export interface SymbolListing extends SortColumns {
  /** The rows of `table` that the query keeps, in its order. */
  readonly rows: Uint32Array;
  /** Why the names of dynamic symbols lack their versions, if the tables of those are damaged. */
  readonly versionProblem: InputError | undefined;
}

export function listSymbols(file: ObjectFile, query: SymbolQuery = {}): SymbolListing {
  const table = tableOf(file, query);
  const versions = query.dynamic && file instanceof ElfFile ? attempt(() => file.versions()) : undefined;
  const versionProblem = versions instanceof InputError ? versions : undefined;
  const names = versions instanceof SymbolVersions ? versionedNames(file, table, versions) : table;
  // nm prints a common symbol's size as its address, so in a format without sizes every size is 0.
  const sizes = file.hasSymbolSizes ? table.sizes : new BigUint64Array(table.count);
  // LLVM filters after it sorts, and the order of equal symbols depends on which others are there.
  const rows = candidateRows(file, table, query);
  sortSymbols(rows, { table, names, sizes }, query.order ?? 'name', query.reverse ?? false);
  return { table, names, sizes, rows: filterRows(rows, table, query), versionProblem };
}

export function nameOf({ names, nameStarts, nameLengths }: NameColumn, row: number): ByteString {
  return names.toString('latin1', nameStarts[row], nameStarts[row] + nameLengths[row]);
}

/** Returns the row of the first real symbol, which follows the null symbol if the table has one. */
export function firstRowOf(file: ObjectFile, table: SymbolTable): number {
  return table instanceof GccLtoSymbolTable ? 0 : file.firstIndex;
}

function tableOf(file: ObjectFile, { dynamic, dyldInfo, prefersLto }: SymbolQuery): SymbolTable {
  if (dynamic) {
    if (file.supportsDynamicSymbols) return file.dynamicSymbols() ?? SymbolTable.named([]);
    throw new InputError({ file: file.source.name }, 'the file format has no dynamic symbol table');
  }
  if (!(file instanceof MachOFile)) return linkerSymbols(file, prefersLto);
  if (dyldInfo === 'never') return file.symbols();
  if (dyldInfo === 'only') return withDyldSymbols(file, new MachOSymbolTable(0, Buffer.alloc(0)));
  const incomplete = file.header.flags & MH.NLIST_OUTOFSYNC_WITH_DYLDINFO;
  return dyldInfo === 'add' || incomplete ? withDyldSymbols(file, file.symbols()) : file.symbols();
}

function versionedNames(file: ObjectFile, table: SymbolTable, versions: SymbolVersions): NameColumn {
  const suffixes = Array.from(table.flags, (flags, row) => versions.suffix(row, !(flags & SymbolFlag.Undefined)));
  const nameLengths = table.nameLengths.map((length, row) => length + suffixes[row].length);
  const size = nameLengths.reduce((sum, length) => sum + length, 0);
  if (size >= 2 ** 31) throw new InputError({ file: file.source.name }, 'the dynamic symbols have over 2 GiB of names');
  const names = Buffer.allocUnsafe(size);
  const nameStarts = new Uint32Array(table.count);
  for (let row = 0, at = 0; row < table.count; row++) {
    nameStarts[row] = at;
    at += table.names.copy(names, at, table.nameStarts[row], table.nameStarts[row] + table.nameLengths[row]);
    at += names.write(suffixes[row], at, 'latin1');
  }
  return { names, nameStarts, nameLengths };
}

function candidateRows(file: ObjectFile, table: SymbolTable, query: SymbolQuery): Uint32Array {
  const keepsAll = query.debug || (file instanceof ElfFile && hasMappingSymbols(file.header.machine));
  const refused = (keepsAll ? 0 : SymbolFlag.FormatSpecific) | (query.noIndirect ? SymbolFlag.Indirect : 0);
  const section = sectionOf(file, query);
  const rows = new Uint32Array(table.count);
  let count = 0;
  for (let row = firstRowOf(file, table); row < table.count; row++) {
    if (table.flags[row] & refused) continue;
    if (section === undefined || table.sections[row] === section) rows[count++] = row;
  }
  return rows.subarray(0, count);
}

function filterRows(rows: Uint32Array, { flags }: SymbolTable, query: SymbolQuery): Uint32Array {
  const required = (query.undefinedOnly ? SymbolFlag.Undefined : 0) | (query.externalOnly ? SymbolFlag.Global : 0);
  const refused =
    (query.definedOnly ? SymbolFlag.Undefined : 0) |
    (query.noWeak ? SymbolFlag.Weak : 0) |
    (query.debug || query.special ? 0 : SymbolFlag.FormatSpecific);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    if ((flags[rows[at]] & required) === required && !(flags[rows[at]] & refused)) rows[count++] = rows[at];
  }
  return rows.subarray(0, count);
}

/** Returns the index of the requested section. If the file lacks it, the result is an index that no symbol has. */
function sectionOf(file: ObjectFile, { section }: SymbolQuery): number | undefined {
  if (!section || file.format !== 'macho') return undefined;
  const sections = file.sections();
  return (
    sections.find(({ segment, name }) => segment === section.segment && name === section.name)?.index ?? sections.length
  );
}
