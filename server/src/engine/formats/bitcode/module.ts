import type { ByteString } from '../../bytes';
import { type BitstreamBlock, BlockReader } from './bitstream';
import {
  BlockId,
  type Linkage,
  LINKAGE_DLLIMPORT,
  LINKAGES,
  ModuleCode,
  STORAGE_DLLIMPORT,
  ValueSymtabCode,
  VISIBILITY_HIDDEN,
} from './constants';

/** A module's own records. Its types, metadata and function bodies stay undecoded in `blocks`. */
export interface IrModule {
  /** From version 1, instructions use relative value IDs. From version 2, names are in the string table. */
  version: number;
  triple: ByteString;
  dataLayout: ByteString;
  sourceFileName: ByteString;
  assembly: ByteString;
  /** The globals are in the order of their value IDs, which start at 0. */
  readonly globals: GlobalValue[];
  /** The function blocks among them are in the order of the functions that `globals` defines. */
  readonly blocks: readonly BitstreamBlock[];
}

export interface GlobalValue {
  readonly kind: 'function' | 'variable' | 'alias' | 'ifunc';
  /** The name in the IR, before the target's mangling. */
  name: ByteString;
  readonly typeId: number;
  readonly linkage: Linkage;
  readonly isDeclaration: boolean;
  readonly hidden: boolean;
  readonly dllImport: boolean;
  readonly constant: boolean;
  readonly threadLocal: boolean;
  readonly section: ByteString | undefined;
  readonly callingConvention: number | undefined;
  /** The value ID of what an alias stands for. */
  readonly aliasee: number | undefined;
}

/** The index of each field in one kind of record, not counting the name. Older records omit the last fields. */
interface GlobalRecordLayout {
  readonly kind: GlobalValue['kind'];
  readonly linkage: number;
  readonly visibility: number;
  readonly storage?: number;
  readonly section?: number;
  readonly threadLocal?: number;
  readonly aliasee?: number;
  readonly callingConvention?: number;
}

const LAYOUTS: Record<number, GlobalRecordLayout | undefined> = {
  [ModuleCode.GLOBALVAR]: { kind: 'variable', linkage: 3, section: 5, visibility: 6, threadLocal: 7, storage: 10 },
  [ModuleCode.FUNCTION]: { kind: 'function', callingConvention: 1, linkage: 3, section: 6, visibility: 7, storage: 11 },
  [ModuleCode.ALIAS_OLD]: { kind: 'alias', aliasee: 1, linkage: 2, visibility: 3, storage: 4, threadLocal: 5 },
  [ModuleCode.ALIAS]: { kind: 'alias', aliasee: 2, linkage: 3, visibility: 4, storage: 5, threadLocal: 6 },
  [ModuleCode.IFUNC]: { kind: 'ifunc', linkage: 3, visibility: 4 },
};
const FIRST_VERSION_WITH_STRING_TABLE = 2;

export function readModule(block: BitstreamBlock, strings: Buffer): IrModule {
  const reader = new BlockReader(block);
  const { blocks } = reader;
  const module: IrModule = {
    version: 0,
    triple: '',
    dataLayout: '',
    sourceFileName: '',
    assembly: '',
    globals: [],
    blocks,
  };
  const sectionNames: ByteString[] = [];
  while (reader.next()) {
    const { code } = reader;
    const layout = LAYOUTS[code];
    if (layout) {
      const named = module.version >= FIRST_VERSION_WITH_STRING_TABLE;
      module.globals.push(readGlobal(reader, layout, named ? strings : undefined, sectionNames));
    } else if (code === ModuleCode.VERSION) module.version = reader.operands[0];
    else if (code === ModuleCode.TRIPLE) module.triple = reader.text();
    else if (code === ModuleCode.DATALAYOUT) module.dataLayout = reader.text();
    else if (code === ModuleCode.SOURCE_FILENAME) module.sourceFileName = reader.text();
    else if (code === ModuleCode.ASM) module.assembly = reader.text();
    else if (code === ModuleCode.SECTIONNAME) sectionNames.push(reader.text());
  }
  if (module.version < FIRST_VERSION_WITH_STRING_TABLE) nameFromValueSymbolTable(module);
  return module;
}

/** Steps through the records of a module's first block of one kind. */
export function* recordsOf({ blocks }: IrModule, id: number): Generator<BlockReader> {
  const block = blocks.find((candidate) => candidate.id === id);
  if (block) for (const reader = new BlockReader(block); reader.next();) yield reader;
}

function readGlobal(
  reader: BlockReader,
  layout: GlobalRecordLayout,
  strings: Buffer | undefined,
  sectionNames: readonly ByteString[],
): GlobalValue {
  const { kind } = layout;
  const [nameStart, nameLength] = reader.operands;
  const fields = reader.operands.slice(strings ? 2 : 0);
  if (fields.length <= layout.linkage) throw reader.error(`the record of a global ${kind} is too short`);
  if (strings && nameStart + nameLength > strings.length) throw reader.error('a name lies outside the string table');
  const field = (position: number | undefined): number | undefined =>
    position === undefined ? undefined : fields[position];
  const [typeId, variableFlags, initializerOrIsPrototype] = fields;
  return {
    kind,
    name: strings?.toString('latin1', nameStart, nameStart + nameLength) ?? '',
    typeId,
    linkage: LINKAGES[fields[layout.linkage]] ?? 'external',
    isDeclaration:
      kind === 'variable' ? initializerOrIsPrototype === 0 : kind === 'function' && initializerOrIsPrototype !== 0,
    hidden: fields[layout.visibility] === VISIBILITY_HIDDEN,
    dllImport: field(layout.storage) === STORAGE_DLLIMPORT || fields[layout.linkage] === LINKAGE_DLLIMPORT,
    constant: kind === 'variable' && (variableFlags & 1) !== 0,
    threadLocal: Boolean(field(layout.threadLocal)),
    section: sectionNames[(field(layout.section) ?? 0) - 1],
    callingConvention: field(layout.callingConvention),
    aliasee: field(layout.aliasee),
  };
}

/** Before LLVM 5, names were stored in a value symbol table. */
function nameFromValueSymbolTable(module: IrModule): void {
  for (const record of recordsOf(module, BlockId.VALUE_SYMTAB)) {
    const global = module.globals[record.operands[0]];
    if (global && record.code === ValueSymtabCode.ENTRY) global.name = record.text(1);
    if (global && record.code === ValueSymtabCode.FNENTRY) global.name = record.text(2);
  }
}
