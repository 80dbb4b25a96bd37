import type { ByteString } from '../bytes';
import { NO_SECTION, SymbolFlag, SymbolKind, type SymbolTable } from '../formats/symbol-table';
import type { Declaration } from './debug-info';
import type { SymbolizableModule } from './module';

const CODE_LETTERS = [...'tT'].map((letter) => letter.charCodeAt(0));

/** Finds each symbol's source line: that of its definition or, for an undefined symbol, of its first use. */
export function symbolLines(module: SymbolizableModule, table: SymbolTable): (row: number) => Declaration | undefined {
  const find = lineFinder(module, table);
  return (row) => {
    const line = find(row);
    module.checkMemory();
    return line;
  };
}

function lineFinder(module: SymbolizableModule, table: SymbolTable): (row: number) => Declaration | undefined {
  const isRelocatable = module.object.kind === 'relocatable';
  let uses: Map<ByteString, [offset: bigint, section: number]> | undefined;
  return (row) => {
    if (table.flags[row] & SymbolFlag.Undefined) {
      const use = (uses ??= firstUses(module)).get(table.name(row));
      return use && module.debugFrames(...use).at(0);
    }
    const [address, section] = [table.addresses[row], table.sections[row]];
    if (section === NO_SECTION) return undefined;
    // In a linked ELF file, a thread-local symbol's value is an offset, which may equal another variable's address.
    if (table.kinds[row] === SymbolKind.ThreadLocal && module.object.format === 'elf' && !isRelocatable)
      return undefined;
    if (CODE_LETTERS.includes(table.letters[row])) return module.location(address, section);
    const declared = module.debugInfo?.declaration(address, section);
    return declared?.line
      ? declared
      : { file: module.symbolAt(address, isRelocatable ? section : undefined)?.file, line: 0 };
  };
}

function firstUses({ object }: SymbolizableModule): Map<ByteString, [offset: bigint, section: number]> {
  const uses = new Map<ByteString, [bigint, number]>();
  for (const { section, count, symbols, symbolTable, offsets } of object.relocations()) {
    if (section === undefined || !symbolTable || !object.sections()[section].executable) continue;
    for (let row = 0; row < count; row++) {
      if (symbols[row] < 0 || !(symbolTable.flags[symbols[row]] & SymbolFlag.Undefined)) continue;
      const name = symbolTable.name(symbols[row]);
      if (!uses.has(name)) uses.set(name, [object.sections()[section].address + offsets[row], section]);
    }
  }
  return uses;
}
