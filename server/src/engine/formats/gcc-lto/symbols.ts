import type { ByteString } from '../../bytes';
import { CoffFile } from '../coff/file';
import { ElfFile } from '../elf/file';
import type { ObjectFile } from '../object-file';
import { SymbolFlag, SymbolKind, symbolLetter, SymbolTable } from '../symbol-table';
import { hasSlimHeader, LtoKind, type LtoSymbol, readLtoSymbols, sectionsNamed, SYMTAB_PREFIX } from './records';

/** The only symbol in the ordinary table of a slim object, which holds intermediate code and no machine code. */
export const SLIM_MARKER = '__gnu_lto_slim';

/** The symbols of GCC's intermediate code, which have no addresses or sections yet. */
export class GccLtoSymbolTable extends SymbolTable {
  /** Whether the linker keeps one of several definitions, as with a COMDAT. */
  readonly merged = new Uint8Array(this.count);
}

/** A symbol of the intermediate code, or a row of the ordinary table. */
type Entry = LtoSymbol | number;

/** A third underscore is the target's own prefix. GCC 9 and earlier mark every LTO object with `v1`. */
const MARKER = /^_?__gnu_lto_(slim|v1)$/;
const EARLY_DEBUG_PREFIX = '.gnu.debuglto_';
const KIND_FLAGS: Readonly<Record<number, number>> = {
  [LtoKind.DEF]: 0,
  [LtoKind.WEAKDEF]: SymbolFlag.Weak,
  [LtoKind.UNDEF]: SymbolFlag.Undefined,
  [LtoKind.WEAKUNDEF]: SymbolFlag.Undefined | SymbolFlag.Weak,
  [LtoKind.COMMON]: SymbolFlag.Common,
};

const tables = new WeakMap<ObjectFile, GccLtoSymbolTable>();

/**
 * Returns the symbols that a linker sees. Those of a slim LTO object are in its intermediate code. A fat one has
 * machine code too, whose symbols are returned unless `prefersLto` is set. Any other file gives its `symbols()`.
 */
export function linkerSymbols(file: ObjectFile, prefersLto = false): SymbolTable {
  if (!isGccLto(file)) return file.symbols();
  const slim = isSlim(file);
  if (!slim && !prefersLto) return file.symbols();
  // `ld -r` can join a slim object with ordinary ones.
  const table = tables.get(file) ?? buildTable(file, [...readLtoSymbols(file), ...(slim ? machineCodeRows(file) : [])]);
  tables.set(file, table);
  return table;
}

/** The search of the stored names spares an ordinary object the decoding of its sections. */
function isGccLto(file: ObjectFile): boolean {
  const isElf = file instanceof ElfFile;
  if (!(isElf || file instanceof CoffFile)) return false;
  if (!(isElf ? file.sectionNames() : file.stringTable()).includes(SYMTAB_PREFIX)) return false;
  return file.kind === 'relocatable' && sectionsNamed(file, SYMTAB_PREFIX).length > 0;
}

function isSlim(file: ObjectFile): boolean {
  const table = file.symbols();
  return hasSlimHeader(file) || table.rowsWith(SymbolFlag.Common).some((row) => table.name(row).endsWith(SLIM_MARKER));
}

function machineCodeRows(file: ObjectFile): number[] {
  const table = file.symbols();
  const sections = file.sections();
  return table
    .rowsWith(0, SymbolFlag.FormatSpecific)
    .filter((row) => !MARKER.test(table.name(row)))
    .filter((row) => !sections[table.sections[row]]?.name.startsWith(EARLY_DEBUG_PREFIX));
}

function buildTable(file: ObjectFile, all: readonly Entry[]): GccLtoSymbolTable {
  const native = file.symbols();
  const nameOf = (entry: Entry): ByteString => (typeof entry === 'number' ? native.name(entry) : entry.name);
  const flagsOf = (entry: Entry): number => (typeof entry === 'number' ? native.flags[entry] : ltoFlags(entry));

  // Where several units have one external name, the strongest takes the place of the first.
  const byName = new Map<ByteString | Entry, Entry>();
  for (const entry of all) {
    const key = flagsOf(entry) & SymbolFlag.Global ? nameOf(entry) : entry;
    const earlier = byName.get(key);
    if (earlier === undefined || strength(flagsOf(entry)) > strength(flagsOf(earlier))) byName.set(key, entry);
  }

  const entries = [...byName.values()];
  const table = GccLtoSymbolTable.named(entries.map(nameOf));
  entries.forEach((entry, row) => {
    table.flags[row] = flagsOf(entry);
    if (typeof entry === 'number') copyRow(table, row, file, entry);
    else describe(table, row, entry);
  });
  return table;
}

function ltoFlags({ kind, hidden }: LtoSymbol): number {
  return SymbolFlag.Global | KIND_FLAGS[kind] | (hidden ? SymbolFlag.Hidden : 0);
}

function strength(flags: number): number {
  return flags & SymbolFlag.Undefined ? 0 : flags & SymbolFlag.Weak ? 1 : 2;
}

function describe(table: GccLtoSymbolTable, row: number, { type, size, inComdat }: LtoSymbol): void {
  const letter = type === 'zero-fill' ? 'b' : type === 'variable' ? 'd' : 't';
  table.letters[row] = symbolLetter(table.flags[row], letter);
  table.kinds[row] =
    type === undefined ? SymbolKind.Other : type === 'function' ? SymbolKind.Function : SymbolKind.Data;
  table.sizes[row] = size;
  table.merged[row] = Number(inComdat);
}

function copyRow(table: GccLtoSymbolTable, row: number, file: ObjectFile, from: number): void {
  const native = file.symbols();
  table.addresses[row] = native.addresses[from];
  table.sizes[row] = native.sizes[from];
  table.sections[row] = native.sections[from];
  table.kinds[row] = native.kinds[from];
  table.letters[row] = native.letters[from];
  table.merged[row] = Number(file.isMergedByLinker(from));
}
