// The tables at the end of the file, and the load commands that point at them.
import { alignUp, type ByteSource, type ByteString, ByteWriter, hex, InputError, MemorySource } from '../../bytes';
import { FILE_TYPE, LC, N } from '../../formats/macho/constants';
import type { MachOFile } from '../../formats/macho/file';
import { COMMAND_HEADER_SIZE } from '../../formats/macho/header';
import { mergeStrings } from '../string-table';
import type { MachOModel } from './model';
import { INDIRECT_TABLE_FIELD, namesSymbol } from './references';
import { SymbolGroup, groupOf } from './symbols';

export interface LinkEditTable {
  /** The types of command that may point at it. */
  readonly commands: readonly number[];
  /** The position of the table's offset field in that command. The table's size or `count` is the next field. */
  readonly field: number;
  readonly contents: ByteSource;
  readonly count?: number;
  /** Whether its offset is 0 when it is empty. */
  readonly optional?: boolean;
}

const DYLD_INFO = [LC.DYLD_INFO, LC.DYLD_INFO_ONLY];
const DYLD_INFO_TABLES = ['rebase', 'bind', 'weak bind', 'lazy bind', 'export'];
const LOCATION_SIZE = 8;
const STRING_TABLE_FIELD = 16;
/** Where `LC_DYSYMTAB` counts the entries of tables that only old images and kernel extensions have. */
const LEGACY_COUNTS = {
  'a table of contents': 36,
  'a module table': 44,
  'a reference table': 52,
  'external relocations': 68,
  'local relocations': 76,
};
const POINTS_INTO_FILE: readonly number[] = [LC.SYMSEG, LC.TWOLEVEL_HINTS, LC.NOTE, LC.FILESET_ENTRY];
const LAST_KNOWN_COMMAND = LC.TARGET_TRIPLE;
const LC_REQ_DYLD = 0x80000000;
const NO_BYTES = Buffer.alloc(0);

/** Refuses a file with offsets that would be left pointing at the wrong bytes. */
export function checkMovable(file: MachOFile): void {
  const refuse = (what: string): InputError =>
    new InputError({ file: file.source.name }, `a Mach-O file with ${what} cannot be rewritten`);
  if (file.header.fileType === FILE_TYPE.PRELOAD) throw refuse('the type MH_PRELOAD');
  if (file.header.fileType === FILE_TYPE.CORE) throw refuse('the type MH_CORE');
  for (const { type } of file.loadCommands()) {
    if (POINTS_INTO_FILE.includes(type) || (type & ~LC_REQ_DYLD) > LAST_KNOWN_COMMAND)
      throw refuse(`load command ${hex(type)}`);
  }
  for (const [what, field] of Object.entries(LEGACY_COUNTS)) {
    if (file.command(LC.DYSYMTAB)?.seek(field).u32()) throw refuse(what);
  }
}

/** Returns the tables in file order. `newRows` maps each symbol's old row to its new row. */
export function linkEditTables(model: MachOModel, newRows: Int32Array): LinkEditTable[] {
  const { file } = model;
  const copied = (...types: number[]): LinkEditTable[] =>
    types.map((type) => copiedTable(file, [type], COMMAND_HEADER_SIZE, 'link-edit data'));
  const { entries, strings } = writeSymbols(model);
  const hasSymbolTable = file.command(LC.SYMTAB) !== undefined;
  const indirect = new ByteWriter(file.encoding);
  for (const entry of model.indirectSymbols) indirect.u32(namesSymbol(entry) ? newRows[entry] : entry);
  return [
    ...DYLD_INFO_TABLES.map((name, index) => ({
      ...copiedTable(file, DYLD_INFO, COMMAND_HEADER_SIZE + index * LOCATION_SIZE, `${name} info`),
      optional: true,
    })),
    ...copied(LC.DYLD_CHAINED_FIXUPS, LC.DYLD_EXPORTS_TRIE, LC.FUNCTION_VARIANT_FIXUPS, LC.FUNCTION_VARIANTS),
    ...copied(LC.SEGMENT_SPLIT_INFO, LC.FUNCTION_STARTS, LC.DATA_IN_CODE, LC.LINKER_OPTIMIZATION_HINT, LC.ATOM_INFO),
    { commands: [LC.SYMTAB], field: COMMAND_HEADER_SIZE, contents: inMemory(entries), count: model.rows.length },
    {
      commands: [LC.DYSYMTAB],
      field: INDIRECT_TABLE_FIELD,
      contents: inMemory(indirect.bytes()),
      count: model.indirectSymbols.length,
      optional: true,
    },
    { commands: [LC.SYMTAB], field: STRING_TABLE_FIELD, contents: inMemory(hasSymbolTable ? strings : NO_BYTES) },
    ...copied(LC.DYLIB_CODE_SIGN_DRS),
  ];
}

/** Returns the first fields of `LC_DYSYMTAB`: the start and the count of each group of symbols. */
export function groupRanges({ rows, symbols }: MachOModel): number[] {
  const counts = Object.values(SymbolGroup).map(() => 0);
  for (const row of rows) counts[groupOf(symbols.types[row])]++;
  const [local, defined, notDefined] = counts;
  return [0, local, local, defined, local + defined, notDefined];
}

function copiedTable(file: MachOFile, commands: readonly number[], field: number, structure: string): LinkEditTable {
  const command = file.command(...commands)?.seek(field);
  const [offset, size] = command ? [command.u32(), command.u32()] : [0, 0];
  return { commands, field, contents: file.source.slice(size && offset, size, file.source.name, structure) };
}

function writeSymbols({ file, rows, symbols, names, sectionNumbers }: MachOModel): {
  entries: Buffer;
  strings: Buffer;
} {
  const isLinked = file.header.fileType !== FILE_TYPE.OBJECT;
  const aliasOf = (row: number): ByteString | undefined =>
    (symbols.types[row] & (N.STAB | N.TYPE)) === N.INDR ? symbols.indirectName(row) : undefined;
  // Linkers start the table with a space, which serves as the name of unnamed symbols.
  const table = mergeStrings(isLinked ? ' \0' : '\0', [
    ...rows.map((row) => names[row]),
    ...rows.flatMap((row) => aliasOf(row) ?? []),
  ]);
  const entries = new ByteWriter(file.encoding);
  for (const row of rows) {
    const alias = aliasOf(row);
    const section = symbols.sectionNumbers[row];
    entries
      .u32(isLinked && names[row] === ' ' ? 0 : table.offsetOf(names[row]))
      .u8(symbols.types[row])
      .u8(sectionNumbers.get(section) ?? section)
      .u16(symbols.descriptions[row])
      .word(alias === undefined ? symbols.values[row] : BigInt(table.offsetOf(alias)));
  }
  return {
    entries: entries.bytes(),
    strings: Buffer.concat([table.bytes], alignUp(table.bytes.length, file.encoding.wordSize)),
  };
}

function inMemory(bytes: Buffer): ByteSource {
  return new MemorySource('', bytes);
}
