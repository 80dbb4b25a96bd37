import { type ByteString, toText } from '../../bytes/byte-string';
import type { Export, Import } from '../object-file';
import { SymbolFlag } from '../symbol-table';
import type { ElfFile } from './file';
import type { ElfSymbolTable } from './symbols';

/** Returns the dynamic symbols that other files must provide. */
export function readImports(file: ElfFile): Import[] {
  return mapGlobals(file, false, (symbols, row) => {
    const version = file.versions().versionOf(row);
    return { name: symbols.name(row), library: version?.library, detail: detailOf(symbols, row, version?.name) };
  });
}

export function readExports(file: ElfFile): Export[] {
  return mapGlobals(file, true, (symbols, row) => ({
    name: symbols.name(row),
    address: symbols.addresses[row],
    detail: detailOf(symbols, row, file.versions().suffix(row, true)),
  }));
}

function mapGlobals<T>(file: ElfFile, defined: boolean, describe: (symbols: ElfSymbolTable, row: number) => T): T[] {
  const symbols = file.dynamicSymbols();
  const results: T[] = [];
  symbols?.flags.forEach((flags, row) => {
    const visible = (flags & (SymbolFlag.Global | SymbolFlag.Hidden)) === SymbolFlag.Global;
    if (visible && !(flags & SymbolFlag.Undefined) === defined) results.push(describe(symbols, row));
  });
  return results;
}

function detailOf(symbols: ElfSymbolTable, row: number, version: ByteString | undefined): string | undefined {
  return (
    [version && toText(version), symbols.flags[row] & SymbolFlag.Weak && 'weak'].filter(Boolean).join(', ') || undefined
  );
}
