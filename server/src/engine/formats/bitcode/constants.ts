// Names and values from "LLVM Bitcode File Format".

export const BlockId = {
  BLOCKINFO: 0,
  MODULE: 8,
  CONSTANTS: 11,
  FUNCTION: 12,
  IDENTIFICATION: 13,
  VALUE_SYMTAB: 14,
  METADATA: 15,
  METADATA_ATTACHMENT: 16,
  TYPE: 17,
  STRTAB: 23,
  SYMTAB: 25,
} as const;

export const IDENTIFICATION_STRING = 1;

export const ModuleCode = {
  VERSION: 1,
  TRIPLE: 2,
  DATALAYOUT: 3,
  ASM: 4,
  SECTIONNAME: 5,
  GLOBALVAR: 7,
  FUNCTION: 8,
  ALIAS_OLD: 9,
  ALIAS: 14,
  SOURCE_FILENAME: 16,
  IFUNC: 18,
} as const;

export const ValueSymtabCode = { ENTRY: 1, FNENTRY: 3 } as const;

export const ConstantCode = {
  SETTYPE: 1,
  NULL: 2,
  INTEGER: 4,
  CE_CAST: 11,
  CE_GEP_OLD: 12,
  CE_INBOUNDS_GEP: 20,
  CE_GEP_WITH_INRANGE_INDEX_OLD: 24,
  CE_GEP: 32,
} as const;

export const TypeCode = {
  NUMENTRY: 1,
  VOID: 2,
  FLOAT: 3,
  DOUBLE: 4,
  INTEGER: 7,
  POINTER: 8,
  VECTOR: 12,
  STRUCT_NAME: 19,
  FUNCTION: 21,
} as const;

/** Each revision of the inline assembly record has its own code. */
export const INLINE_ASM_CODES: readonly number[] = [18, 23, 28, 30];

export const MetadataCode = {
  STRING_OLD: 1,
  VALUE: 2,
  NODE: 3,
  NAME: 4,
  DISTINCT_NODE: 5,
  KIND: 6,
  LOCATION: 7,
  NAMED_NODE: 10,
  FILE: 16,
  SUBPROGRAM: 21,
  LEXICAL_BLOCK: 22,
  LEXICAL_BLOCK_FILE: 23,
  STRINGS: 35,
  GLOBAL_DECL_ATTACHMENT: 36,
  INDEX_OFFSET: 38,
  INDEX: 39,
} as const;

/** The kinds of attachment whose numbers are the same in every module. */
export const MetadataKind = { dbg: 0, prof: 2, loop: 18 } as const;

export const FunctionCode = {
  DECLAREBLOCKS: 1,
  RET: 10,
  BR: 11,
  SWITCH: 12,
  INVOKE: 13,
  UNREACHABLE: 15,
  STORE_OLD: 24,
  INDIRECTBR: 31,
  DEBUG_LOC_AGAIN: 33,
  CALL: 34,
  DEBUG_LOC: 35,
  FENCE: 36,
  RESUME: 39,
  STOREATOMIC_OLD: 42,
  STORE: 44,
  STOREATOMIC: 45,
  CLEANUPRET: 48,
  CATCHRET: 49,
  CATCHSWITCH: 52,
  OPERAND_BUNDLE: 55,
  CALLBR: 57,
  BLOCKADDR_USERS: 60,
  LAST_DEBUG_RECORD: 65,
} as const;

export const CallingConvention = { X86_STDCALL: 64, X86_FASTCALL: 65, X86_VECTORCALL: 80 } as const;

export type Linkage = 'external' | 'internal' | 'private' | 'weak' | 'extern_weak' | 'common' | 'available_externally';

/** Maps linkage codes as a linker sees them: `linkonce` and the ODR forms are weak. Any other code is external. */
export const LINKAGES: Record<number, Linkage | undefined> = {
  1: 'weak',
  3: 'internal',
  4: 'weak',
  7: 'extern_weak',
  8: 'common',
  9: 'private',
  10: 'weak',
  11: 'weak',
  12: 'available_externally',
  13: 'private',
  14: 'private',
  16: 'weak',
  17: 'weak',
  18: 'weak',
  19: 'weak',
};

/** Before LLVM 3.5, dllimport was a linkage and not a storage class. */
export const LINKAGE_DLLIMPORT = 5;
export const STORAGE_DLLIMPORT = 1;
export const VISIBILITY_HIDDEN = 1;
