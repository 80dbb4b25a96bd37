/** The first version of the mapping format with each feature. The header stores the version minus one. */
export const Since = { HashedNames: 2, SeparateRecords: 4, CompilationFolder: 6 } as const;

export const NEWEST_MAPPING_VERSION = 7;
