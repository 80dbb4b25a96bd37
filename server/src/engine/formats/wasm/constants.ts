// Names and values from the WebAssembly specification and its tool conventions ("Linking", "Dynamic Linking").

export const MAGIC = '\0asm';
export const MODULE_VERSION = 1;

/** The section types, in the order of their IDs. */
export const SECTION_TYPES = [
  'CUSTOM',
  'TYPE',
  'IMPORT',
  'FUNCTION',
  'TABLE',
  'MEMORY',
  'GLOBAL',
  'EXPORT',
  'START',
  'ELEM',
  'CODE',
  'DATA',
  'DATACOUNT',
  'TAG',
] as const;
export type SectionType = (typeof SECTION_TYPES)[number];

/** The kinds of import and export, in the order of their codes. Each kind has its own index space, imports first. */
export const EXTERNAL_KINDS = ['function', 'table', 'memory', 'global', 'tag'] as const;
export type ExternalKind = (typeof EXTERNAL_KINDS)[number];

export const SYMBOL_KINDS = ['function', 'data', 'global', 'section', 'tag', 'table'] as const;
export type WasmSymbolKind = (typeof SYMBOL_KINDS)[number];

export const WasmSymbolFlag = {
  BINDING_WEAK: 0x1,
  BINDING_LOCAL: 0x2,
  VISIBILITY_HIDDEN: 0x4,
  UNDEFINED: 0x10,
  EXPLICIT_NAME: 0x40,
  TLS: 0x100,
  ABSOLUTE: 0x200,
} as const;

export const LimitsFlag = { HAS_MAX: 0x1, IS_64: 0x4, HAS_PAGE_SIZE: 0x8 } as const;
export const DataFlag = { IS_PASSIVE: 0x1, HAS_MEMORY_INDEX: 0x2 } as const;

export const NameSubsection = { FUNCTION: 1, GLOBAL: 7, DATA_SEGMENT: 9 } as const;
export const LinkingSubsection = { SEGMENT_INFO: 5, SYMBOL_TABLE: 8 } as const;
export const DYLINK_NEEDED = 2;
export const LINKING_VERSION = 2;
