import type { ProfileTrait } from './profile';

/** `SPROF42`, followed by a byte for the form. */
export const MAGIC = 0x5350524f46343200n;
export const VERSION = 103;
/** LLVM dropped the compact form in version 17. */
export const BinaryFormat = { Compact: 2, Extensible: 4, Plain: 0xff } as const;

export const SectionType = {
  Summary: 1,
  Names: 2,
  Symbols: 3,
  Offsets: 4,
  Metadata: 5,
  Contexts: 6,
  Functions: 32,
} as const;
export const SECTION_ENTRY_SIZE = 32;

export const CommonFlag = { Compressed: 1, Flat: 2 } as const;
export const NamesFlag = { Hashed: 1, FixedLength: 2, UniqueSuffixes: 4 } as const;
export const SummaryFlag = { Partial: 1, Contexts: 2, FlowSensitive: 4, PreInlined: 16, Vtables: 32 } as const;
export const MetadataFlag = { Probes: 1, Attributes: 2 } as const;
export const OffsetsFlag = { Ordered: 1 } as const;

/** `-funique-internal-linkage-names` adds this and a hash of the file's name to each static function's name. */
export const UNIQUE_SUFFIX = '.__uniq.';

export const SUMMARY_TRAITS: readonly (readonly [ProfileTrait, number])[] = [
  ['partial', SummaryFlag.Partial],
  ['contexts', SummaryFlag.Contexts],
  ['flow-sensitive', SummaryFlag.FlowSensitive],
  ['pre-inlined', SummaryFlag.PreInlined],
];
