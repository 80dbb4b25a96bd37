export const NEWEST_INDEXED_VERSION = 13;

/** The first version with each feature. */
export const Since = {
  SeveralHashes: 2,
  ValueProfiles: 3,
  Summary: 4,
  MemoryProfiles: 8,
  BuildIds: 9,
  Traces: 10,
  Bitmaps: 11,
  Vtables: 12,
} as const;
