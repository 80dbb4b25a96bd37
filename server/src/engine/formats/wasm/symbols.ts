import { type ByteString, InputError } from '../../bytes';
import type { Section } from '../object-file';
import { NO_SECTION, SymbolFlag, SymbolKind, symbolLetter, SymbolTable } from '../symbol-table';
import { type ExternalKind, WasmSymbolFlag, type WasmSymbolKind } from './constants';
import type { DebugName, WasmSymbol } from './custom-sections';
import type { DataEntry, EntryRange, WasmExport, WasmGlobal, WasmImport } from './module';

/** What a symbol's index can refer to. `functions` and `globals` are the defined ones, which follow the imported. */
export interface WasmDefinitions {
  readonly file: string;
  readonly sections: readonly Section[];
  readonly imported: Readonly<Record<ExternalKind, readonly WasmImport[]>>;
  readonly functions: readonly EntryRange[];
  readonly globals: readonly WasmGlobal[];
  readonly data: readonly DataEntry[];
}

const KINDS: Record<WasmSymbolKind, number> = {
  function: SymbolKind.Function,
  data: SymbolKind.Data,
  section: SymbolKind.Debug,
  global: SymbolKind.Other,
  tag: SymbolKind.Other,
  table: SymbolKind.Other,
};
const SECTION_TYPES = { function: 'CODE', data: 'DATA', global: 'GLOBAL', tag: 'TAG', table: 'TABLE' } as const;

/** A linked module has no symbol table. Its name section is the best stand-in. */
export function symbolsOfNames(
  names: readonly DebugName[],
  exports: readonly WasmExport[],
  definitions: WasmDefinitions,
): WasmSymbol[] {
  const exported = new Set(exports.filter(({ kind }) => kind === 'function').map(({ index }) => index));
  return names.map(({ kind, index, name }) => {
    if (kind === 'data') {
      const data = { offset: 0n, size: BigInt(definitions.data[index]?.size ?? 0) };
      return { kind, index, name, flags: WasmSymbolFlag.BINDING_LOCAL, data };
    }
    if (index < definitions.imported[kind].length) return { kind, index, name, flags: WasmSymbolFlag.UNDEFINED };
    return { kind, index, name, flags: kind === 'global' || exported.has(index) ? 0 : WasmSymbolFlag.BINDING_LOCAL };
  });
}

/** Makes symbols for a shared library or a stripped module. Linkers export data as a global that holds its address. */
export function symbolsOfExports(exports: readonly WasmExport[], { globals, imported }: WasmDefinitions): WasmSymbol[] {
  return exports.flatMap(({ kind, index, name }): WasmSymbol[] => {
    if (kind === 'memory') return [];
    if (kind !== 'global') return [{ kind, index, name, flags: 0 }];
    const offset = globals[index - imported.global.length]?.value ?? 0n;
    return [{ kind: 'data', index: 0, name, flags: WasmSymbolFlag.ABSOLUTE, data: { offset, size: 0n } }];
  });
}

export function buildSymbolTable(symbols: readonly WasmSymbol[], definitions: WasmDefinitions): SymbolTable {
  const table = SymbolTable.named(symbols.map((symbol) => nameOf(symbol, definitions)));
  const sectionOfType = new Map(definitions.sections.map((section) => [section.type, section]));
  symbols.forEach((symbol, row) => {
    const flags = flagsOf(symbol);
    table.flags[row] = flags;
    table.kinds[row] = symbol.flags & WasmSymbolFlag.TLS ? SymbolKind.ThreadLocal : KINDS[symbol.kind];
    table.letters[row] = symbolLetter(flags, symbol.kind === 'function' ? 't' : 'd');
    if (flags & SymbolFlag.Undefined) return;
    const section =
      symbol.kind === 'section' ? definitions.sections[symbol.index] : sectionOfType.get(SECTION_TYPES[symbol.kind]);
    table.sections[row] = section?.index ?? NO_SECTION;
    [table.addresses[row], table.sizes[row]] = placeOf(symbol, section, definitions);
  });
  return table;
}

function nameOf(symbol: WasmSymbol, definitions: WasmDefinitions): ByteString {
  const { kind, index, name } = symbol;
  if (name !== undefined) return name;
  const found =
    kind === 'section' ? definitions.sections[index]?.name : definitions.imported[kind as ExternalKind][index]?.field;
  if (found === undefined) throw missing(symbol, definitions);
  return found;
}

function flagsOf({ flags }: WasmSymbol): number {
  return (
    (flags & WasmSymbolFlag.BINDING_LOCAL ? 0 : SymbolFlag.Global) |
    (flags & WasmSymbolFlag.BINDING_WEAK ? SymbolFlag.Weak : 0) |
    (flags & WasmSymbolFlag.VISIBILITY_HIDDEN ? SymbolFlag.Hidden : 0) |
    (flags & WasmSymbolFlag.UNDEFINED ? SymbolFlag.Undefined : 0)
  );
}

/** Data has an address in memory. A function or a global is addressed by its offset, and anything else by its index. */
function placeOf(
  symbol: WasmSymbol,
  section: Section | undefined,
  definitions: WasmDefinitions,
): [address: bigint, size: bigint] {
  const { kind, index, data } = symbol;
  if (data) {
    if (symbol.flags & WasmSymbolFlag.ABSOLUTE) return [data.offset, data.size];
    if (index >= definitions.data.length) throw missing(symbol, definitions);
    return [(definitions.data[index].address ?? 0n) + data.offset, data.size];
  }
  if (kind !== 'function' && kind !== 'global') return [kind === 'section' ? 0n : BigInt(index), 0n];
  const position = index - definitions.imported[kind].length;
  if (position < 0) return [BigInt(index), 0n];
  const range = (kind === 'function' ? definitions.functions : definitions.globals)[position];
  if (!range || !section) throw missing(symbol, definitions);
  return [section.address + BigInt(range.offset), BigInt(range.size)];
}

function missing({ kind, index }: WasmSymbol, { file }: WasmDefinitions): InputError {
  return new InputError({ file, structure: 'symbols' }, `a symbol stands for ${kind} ${index}, which does not exist`);
}
