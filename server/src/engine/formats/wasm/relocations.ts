import { asByteString, type ByteString, type Cursor } from '../../bytes';
import type { RelocationTable } from '../object-file';
import type { SymbolTable } from '../symbol-table';

/** The relocation types in the order of their values, without the `R_WASM_` prefix. */
const TYPES = `FUNCTION_INDEX_LEB TABLE_INDEX_SLEB TABLE_INDEX_I32 MEMORY_ADDR_LEB MEMORY_ADDR_SLEB MEMORY_ADDR_I32
  TYPE_INDEX_LEB GLOBAL_INDEX_LEB FUNCTION_OFFSET_I32 SECTION_OFFSET_I32 TAG_INDEX_LEB MEMORY_ADDR_REL_SLEB
  TABLE_INDEX_REL_SLEB GLOBAL_INDEX_I32 MEMORY_ADDR_LEB64 MEMORY_ADDR_SLEB64 MEMORY_ADDR_I64 MEMORY_ADDR_REL_SLEB64
  TABLE_INDEX_SLEB64 TABLE_INDEX_I64 TABLE_NUMBER_LEB MEMORY_ADDR_TLS_SLEB FUNCTION_OFFSET_I64 MEMORY_ADDR_LOCREL_I32
  TABLE_INDEX_REL_SLEB64 MEMORY_ADDR_TLS_SLEB64 FUNCTION_INDEX_I32`.split(/\s+/);
const HAS_ADDEND = TYPES.map((name) => /_ADDR_|_OFFSET_/.test(name));
/** This type's index refers to a signature, not to a symbol. */
const TYPE_INDEX_LEB = TYPES.indexOf('TYPE_INDEX_LEB');
const MIN_ENTRY_SIZE = 3;

export function readRelocations(
  name: ByteString,
  cursor: Cursor,
  sectionCount: number,
  symbolTable: SymbolTable,
): RelocationTable {
  const section = cursor.uleb();
  if (section >= sectionCount) throw cursor.error(`the relocations patch section ${section}, which does not exist`);
  const count = cursor.checkCount(cursor.uleb(), MIN_ENTRY_SIZE, 'relocations');
  const offsets = new BigUint64Array(count);
  const types = new Uint32Array(count);
  const addends = new BigInt64Array(count);
  const indexes = new Uint32Array(count);
  const symbols = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    const type = (types[row] = cursor.uleb());
    if (type >= TYPES.length) throw cursor.error(`relocation type ${type} is unknown`);
    offsets[row] = BigInt(cursor.uleb());
    const index = (indexes[row] = cursor.uleb());
    symbols[row] = type !== TYPE_INDEX_LEB && index < symbolTable.count ? index : -1;
    if (HAS_ADDEND[type]) addends[row] = cursor.bigSleb();
  }
  return {
    name,
    section,
    count,
    offsets,
    types,
    addends,
    symbolTable,
    symbols,
    typeName: (row) => `R_WASM_${TYPES[types[row]]}`,
    targetName: (row) => (symbols[row] < 0 ? asByteString(String(indexes[row])) : symbolTable.name(symbols[row])),
  };
}
