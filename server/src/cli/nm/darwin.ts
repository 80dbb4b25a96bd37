import type { ByteString } from '../../engine/bytes';
import { DESC, FILE_TYPE, MH, N, ORDINAL, REFERENCE, STAB } from '../../engine/formats/macho/constants';
import { MachOFile } from '../../engine/formats/macho/file';
import { MachOSymbolTable } from '../../engine/formats/macho/symbols';
import type { ObjectFile } from '../../engine/formats/object-file';
import { SymbolFlag, SymbolKind, type SymbolTable } from '../../engine/formats/symbol-table';

/** A Mach-O symbol's entry, or the one that a bitcode symbol would become. */
export interface Nlist {
  readonly nameIndex: number;
  readonly type: number;
  readonly section: number;
  readonly description: number;
  readonly value: bigint;
  readonly isIndirect: boolean;
  readonly indirectName?: ByteString;
}

/** The sections that bitcode's symbols are said to be in. */
const LTO_SECTION = { CODE: 1, DATA: 2, RODATA: 3 } as const;
const STAB_NAMES = new Map<number, string>(Object.entries(STAB).map(([name, type]) => [type, name]));
const STAB_NAME_WIDTH = 5;

const REFERENCE_NOTES: Readonly<Record<number, string>> = {
  [REFERENCE.LAZY]: ' [lazy bound]',
  [REFERENCE.PRIVATE_LAZY]: ' [private lazy bound]',
  [REFERENCE.PRIVATE_NON_LAZY]: ' [private]',
};

export function nlistOf(table: SymbolTable, row: number): Nlist {
  if (!(table instanceof MachOSymbolTable)) return bitcodeNlist(table, row);
  const type = table.types[row];
  const isIndirect = (type & N.TYPE) === N.INDR;
  const isStored = row < table.storedCount;
  return {
    nameIndex: isStored ? table.nameStarts[row] : 0,
    type,
    section: table.sectionNumbers[row],
    description: table.descriptions[row],
    value: isStored || !isIndirect ? table.values[row] : 0n,
    isIndirect,
    indirectName: isIndirect ? table.indirectName(row) : undefined,
  };
}

export function rawFields({ type, section, description, nameIndex }: Nlist): string {
  return `${digits(type, 2)} ${digits(section, 2)} ${digits(description, 4)} ${digits(nameIndex, 8)}`;
}

export function stabFields(table: MachOSymbolTable, row: number): string {
  const name = STAB_NAMES.get(table.types[row]) ?? digits(table.types[row], 2);
  return ` ${digits(table.sectionNumbers[row], 2)} ${digits(table.descriptions[row], 4)} ${name.padStart(STAB_NAME_WIDTH)}`;
}

/** What `-m` prints before the name. */
export function darwinAttributes(file: ObjectFile, entry: Nlist): string {
  const has = (bit: number): boolean => (entry.description & bit) !== 0;
  const inObject = file instanceof MachOFile && file.header.fileType === FILE_TYPE.OBJECT;
  const definedInObject = inObject && (entry.type & N.TYPE) !== N.UNDF;
  const words = [
    placeOf(file, entry),
    entry.type & N.EXT && has(DESC.REFERENCED_DYNAMICALLY) && '[referenced dynamically]',
    scopeOf(entry),
    inObject && has(DESC.NO_DEAD_STRIP) && '[no dead strip]',
    definedInObject && has(DESC.SYMBOL_RESOLVER) && '[symbol resolver]',
    definedInObject && has(DESC.ALT_ENTRY) && '[alt entry]',
    definedInObject && has(DESC.COLD_FUNC) && '[cold func]',
    has(DESC.ARM_THUMB_DEF) && '[Thumb]',
  ];
  return `${words.filter(Boolean).join(' ')} `;
}

/** What `-m` prints after the name: where the definition is. */
export function darwinOrigin(file: ObjectFile, entry: Nlist): string {
  if (entry.isIndirect) return ` (for ${entry.indirectName ?? '?'})`;
  const kind = entry.type & N.TYPE;
  const isImport = (kind === N.UNDF && entry.value === 0n) || kind === N.PBUD;
  const ordinal = entry.description >> 8;
  if (!(isImport && file instanceof MachOFile && file.header.flags & MH.TWOLEVEL) || ordinal === ORDINAL.SELF)
    return '';
  if (ordinal === ORDINAL.EXECUTABLE) return ' (from executable)';
  if (ordinal === ORDINAL.DYNAMIC_LOOKUP) return ' (dynamically looked up)';
  const library = file.neededLibraries().at(ordinal - 1);
  return ` (from ${library === undefined ? `bad library ordinal ${ordinal}` : shortLibraryName(library)})`;
}

function bitcodeNlist(table: SymbolTable, row: number): Nlist {
  const flags = table.flags[row];
  const scope = (flags & SymbolFlag.Global ? N.EXT : 0) | (flags & SymbolFlag.Hidden ? N.PEXT : 0);
  const entry = {
    nameIndex: 0,
    description: flags & SymbolFlag.Weak ? DESC.WEAK_DEF : 0,
    value: 0n,
    isIndirect: false,
  };
  if (flags & SymbolFlag.Undefined) return { ...entry, type: scope | N.EXT | N.UNDF, section: 0 };
  const isCode = table.kinds[row] === SymbolKind.Function;
  const section = flags & SymbolFlag.Constant ? LTO_SECTION.RODATA : isCode ? LTO_SECTION.CODE : LTO_SECTION.DATA;
  return { ...entry, type: scope | N.SECT, section };
}

function placeOf(file: ObjectFile, { type, section, description, value }: Nlist): string {
  switch (type & N.TYPE) {
    case N.UNDF: {
      if (value === 0n) return `(undefined${REFERENCE_NOTES[description & REFERENCE.MASK] ?? ''})`;
      const alignment = (description >> 8) & 0xf;
      return alignment ? `(common) (alignment 2^${alignment})` : '(common)';
    }
    case N.ABS:
      return '(absolute)';
    case N.INDR:
      return '(indirect)';
    case N.SECT: {
      if (file.format === 'bitcode') return `(LTO,${Object.keys(LTO_SECTION)[section - 1]})`;
      const found = file.sections()[section - 1];
      return found ? `(${found.segment},${found.name})` : '(?,?)';
    }
    default:
      return '(?)';
  }
}

function scopeOf({ type, description }: Nlist): string {
  if (!(type & N.EXT)) return type & N.PEXT ? 'non-external (was a private external)' : 'non-external';
  if (type & N.PEXT) return description & DESC.WEAK_DEF ? 'weak private external' : 'private external';
  const weakness = description & (DESC.WEAK_REF | DESC.WEAK_DEF);
  if (weakness === (DESC.WEAK_REF | DESC.WEAK_DEF)) return 'weak external automatically hidden';
  return weakness ? 'weak external' : 'external';
}

/** `libSystem` for `/usr/lib/libSystem.B.dylib`, and `AppKit` for that framework's library. */
function shortLibraryName(path: ByteString): string {
  const framework = /(?:^|\/)([^/]+)\.framework\/(?:Versions\/[^/]+\/)?\1(?:_debug|_profile)?$/;
  const library = /(?:^|\/)([^/]+?)(?:\.[^/])?(?:_debug|_profile)?(?:\.[^/])?\.(?:dylib|qtx)$/;
  return (framework.exec(path) ?? library.exec(path))?.[1] ?? path;
}

function digits(value: number, count: number): string {
  return value.toString(16).padStart(count, '0');
}
