export const MH_MAGIC = 0xfeedface;
export const MH_MAGIC_64 = 0xfeedfacf;
export const FAT_MAGIC = 0xcafebabe;
export const FAT_MAGIC_64 = 0xcafebabf;

export const CPU_TYPE = {
  X86: 7,
  X86_64: 0x1000007,
  ARM: 12,
  ARM64: 0x100000c,
  ARM64_32: 0x200000c,
  POWERPC: 18,
  POWERPC64: 0x1000012,
} as const;
/** The bits of a subtype that are not capabilities. */
export const CPU_SUBTYPE_BITS = 0xffffff;

export const FILE_TYPE = {
  OBJECT: 1,
  EXECUTE: 2,
  FVMLIB: 3,
  CORE: 4,
  PRELOAD: 5,
  DYLIB: 6,
  DYLINKER: 7,
  BUNDLE: 8,
  DYLIB_STUB: 9,
  DSYM: 10,
  KEXT_BUNDLE: 11,
  FILESET: 12,
} as const;

export const MH = {
  DYLDLINK: 0x4,
  SPLIT_SEGS: 0x20,
  TWOLEVEL: 0x80,
  NLIST_OUTOFSYNC_WITH_DYLDINFO: 0x4000000,
} as const;

export const LC = {
  SEGMENT: 0x1,
  SYMTAB: 0x2,
  SYMSEG: 0x3,
  UNIXTHREAD: 0x5,
  DYSYMTAB: 0xb,
  LOAD_DYLIB: 0xc,
  ID_DYLIB: 0xd,
  TWOLEVEL_HINTS: 0x16,
  LOAD_WEAK_DYLIB: 0x80000018,
  SEGMENT_64: 0x19,
  UUID: 0x1b,
  CODE_SIGNATURE: 0x1d,
  SEGMENT_SPLIT_INFO: 0x1e,
  REEXPORT_DYLIB: 0x8000001f,
  LAZY_LOAD_DYLIB: 0x20,
  DYLD_INFO: 0x22,
  DYLD_INFO_ONLY: 0x80000022,
  LOAD_UPWARD_DYLIB: 0x80000023,
  FUNCTION_STARTS: 0x26,
  MAIN: 0x80000028,
  DATA_IN_CODE: 0x29,
  DYLIB_CODE_SIGN_DRS: 0x2b,
  LINKER_OPTIMIZATION_HINT: 0x2e,
  NOTE: 0x31,
  DYLD_EXPORTS_TRIE: 0x80000033,
  DYLD_CHAINED_FIXUPS: 0x80000034,
  FILESET_ENTRY: 0x80000035,
  ATOM_INFO: 0x36,
  FUNCTION_VARIANTS: 0x37,
  FUNCTION_VARIANT_FIXUPS: 0x38,
  TARGET_TRIPLE: 0x39,
} as const;

export const VM_PROT = { READ: 1, WRITE: 2, EXECUTE: 4 } as const;

export const SECTION_TYPE_MASK = 0xff;
export const SECTION_TYPE = {
  S_REGULAR: 0x0,
  S_ZEROFILL: 0x1,
  S_CSTRING_LITERALS: 0x2,
  S_4BYTE_LITERALS: 0x3,
  S_8BYTE_LITERALS: 0x4,
  S_LITERAL_POINTERS: 0x5,
  S_NON_LAZY_SYMBOL_POINTERS: 0x6,
  S_LAZY_SYMBOL_POINTERS: 0x7,
  S_SYMBOL_STUBS: 0x8,
  S_MOD_INIT_FUNC_POINTERS: 0x9,
  S_MOD_TERM_FUNC_POINTERS: 0xa,
  S_COALESCED: 0xb,
  S_GB_ZEROFILL: 0xc,
  S_INTERPOSING: 0xd,
  S_16BYTE_LITERALS: 0xe,
  S_DTRACE_DOF: 0xf,
  S_LAZY_DYLIB_SYMBOL_POINTERS: 0x10,
  S_THREAD_LOCAL_REGULAR: 0x11,
  S_THREAD_LOCAL_ZEROFILL: 0x12,
  S_THREAD_LOCAL_VARIABLES: 0x13,
  S_THREAD_LOCAL_VARIABLE_POINTERS: 0x14,
  S_THREAD_LOCAL_INIT_FUNCTION_POINTERS: 0x15,
  S_INIT_FUNC_OFFSETS: 0x16,
} as const;
export const S_ATTR = { PURE_INSTRUCTIONS: 0x80000000, DEBUG: 0x2000000, SOME_INSTRUCTIONS: 0x400 } as const;

/** The masks and values of `n_type`. */
export const N = {
  STAB: 0xe0,
  PEXT: 0x10,
  TYPE: 0xe,
  EXT: 0x1,
  UNDF: 0x0,
  ABS: 0x2,
  INDR: 0xa,
  PBUD: 0xc,
  SECT: 0xe,
} as const;

/** The bits of `n_desc`. */
export const DESC = {
  ARM_THUMB_DEF: 0x8,
  REFERENCED_DYNAMICALLY: 0x10,
  NO_DEAD_STRIP: 0x20,
  WEAK_REF: 0x40,
  WEAK_DEF: 0x80,
  SYMBOL_RESOLVER: 0x100,
  ALT_ENTRY: 0x200,
  COLD_FUNC: 0x400,
} as const;
export const REFERENCE = { MASK: 0x7, LAZY: 1, PRIVATE_NON_LAZY: 4, PRIVATE_LAZY: 5 } as const;

/** The library ordinals of `n_desc` that name no library. Dyld info stores them as negative numbers. */
export const ORDINAL = { SELF: 0, DYNAMIC_LOOKUP: 0xfe, EXECUTABLE: 0xff } as const;

export const STAB = {
  GSYM: 0x20,
  FNAME: 0x22,
  FUN: 0x24,
  STSYM: 0x26,
  LCSYM: 0x28,
  BNSYM: 0x2e,
  PC: 0x30,
  AST: 0x32,
  OPT: 0x3c,
  RSYM: 0x40,
  SLINE: 0x44,
  ENSYM: 0x4e,
  SSYM: 0x60,
  SO: 0x64,
  OSO: 0x66,
  LIB: 0x68,
  LSYM: 0x80,
  BINCL: 0x82,
  SOL: 0x84,
  PARAM: 0x86,
  VERS: 0x88,
  OLEV: 0x8a,
  PSYM: 0xa0,
  EINCL: 0xa2,
  ENTRY: 0xa4,
  LBRAC: 0xc0,
  EXCL: 0xc2,
  RBRAC: 0xe0,
  BCOMM: 0xe2,
  ECOMM: 0xe4,
  ECOML: 0xe8,
  LENG: 0xfe,
} as const;

export const EXPORT = { KIND_MASK: 3, THREAD_LOCAL: 1, ABSOLUTE: 2, WEAK: 4, REEXPORT: 8, RESOLVER: 0x10 } as const;
