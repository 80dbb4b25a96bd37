// The symbol table that LLVM 5 and later write for linkers. It has the mangled names, and inline assembly's symbols.
import type { ByteString, Cursor } from '../../bytes';
import { SymbolFlag } from '../symbol-table';
import type { IrSymbol } from './symbols';

const BlobFlag = {
  UNDEFINED: 1 << 3,
  WEAK: 1 << 4,
  COMMON: 1 << 5,
  GLOBAL: 1 << 10,
  FORMAT_SPECIFIC: 1 << 11,
} as const;
const MODULES_RANGE = 12;
const SYMBOLS_RANGE = 28;
const MODULE_SIZE = 12;
const SYMBOL_SIZE = 24;

/**
 * Completes the symbols of each module's values. Undefined where the table is not that of these modules, as after
 * joining files, or in a layout yet to come.
 */
export function symbolsOfBlob(blob: Cursor, strings: Buffer, modules: readonly IrSymbol[][]): IrSymbol[] | undefined {
  const range = (at: number, itemSize: number): Cursor => {
    const [start, count] = [blob.seek(at).u32(), blob.u32()];
    return blob.seek(start).sub(count * itemSize);
  };
  const moduleTable = range(MODULES_RANGE, MODULE_SIZE);
  const table = range(SYMBOLS_RANGE, SYMBOL_SIZE);
  if (moduleTable.remaining !== modules.length * MODULE_SIZE) return undefined;
  const readName = (): ByteString => {
    const start = table.u32();
    return strings.toString('latin1', start, start + table.u32());
  };

  const symbols: IrSymbol[] = [];
  for (const values of modules) {
    const [begin, end] = [moduleTable.u32(), moduleTable.u32(), moduleTable.u32()];
    if (begin !== symbols.length || end - begin < values.length) return undefined;
    for (let row = 0; row < end - begin; row++) {
      const name = readName();
      const value = values.at(row);
      if (readName() !== (value?.global?.name ?? '')) return undefined;
      const stored = table.skip(4).u32(); // After the comdat's index.
      if (value) symbols.push(value.global?.name ? { ...value, name } : value);
      else symbols.push({ name, flags: flagsOf(stored), executable: true, global: undefined });
    }
  }
  return symbols;
}

function flagsOf(stored: number): number {
  return (
    (stored & BlobFlag.UNDEFINED ? SymbolFlag.Undefined : 0) |
    (stored & BlobFlag.WEAK ? SymbolFlag.Weak : 0) |
    (stored & BlobFlag.COMMON ? SymbolFlag.Common : 0) |
    (stored & BlobFlag.GLOBAL ? SymbolFlag.Global : 0) |
    (stored & BlobFlag.FORMAT_SPECIFIC ? SymbolFlag.FormatSpecific : 0)
  );
}
