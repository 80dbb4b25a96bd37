import { type ByteString, toText } from '../../bytes';
import type { Export, Import } from '../object-file';
import { SymbolFlag } from '../symbol-table';
import type { ElfFile } from './file';
import type { ElfSymbolTable } from './symbols';

/** Returns the dynamic symbols that other files must provide. */
export function readImports(file: ElfFile): Import[] {
  const symbols = file.dynamicSymbols();
  if (!symbols) return [];
  return symbols.rowsWith(SymbolFlag.Global | SymbolFlag.Undefined, SymbolFlag.Hidden).map((row) => {
    const version = file.versions().versionOf(row);
    return { name: symbols.name(row), library: version?.library, detail: detailOf(symbols, row, version?.name) };
  });
}

export function readExports(file: ElfFile): Export[] {
  const symbols = file.dynamicSymbols();
  if (!symbols) return [];
  return symbols.rowsWith(SymbolFlag.Global, SymbolFlag.Undefined | SymbolFlag.Hidden).map((row) => ({
    name: symbols.name(row),
    address: symbols.addresses[row],
    detail: detailOf(symbols, row, file.versions().suffix(row, true)),
  }));
}

function detailOf(symbols: ElfSymbolTable, row: number, version: ByteString | undefined): string | undefined {
  return (
    [version && toText(version), symbols.flags[row] & SymbolFlag.Weak && 'weak'].filter(Boolean).join(', ') || undefined
  );
}
