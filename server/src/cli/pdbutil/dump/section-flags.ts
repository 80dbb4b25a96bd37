/** Each flag's mask, its name in Windows' headers, and a description. */
const BEFORE_ALIGNMENT = [
  [0x2, 'TYPE_NOLOAD', 'noload'],
  [0x8, 'TYPE_NO_PAD', 'no padding'],
  [0x20, 'CNT_CODE', 'code'],
  [0x40, 'CNT_INITIALIZED_DATA', 'initialized data'],
  [0x80, 'CNT_UNINITIALIZED_DATA', 'uninitialized data'],
  [0x100, 'LNK_OTHER', 'other'],
  [0x200, 'LNK_INFO', 'info'],
  [0x800, 'LNK_REMOVE', 'remove'],
  [0x1000, 'LNK_COMDAT', 'comdat'],
  [0x8000, 'GPREL', 'gp rel'],
  [0x20000, 'MEM_PURGEABLE', 'purgeable'],
  [0x20000, 'MEM_16BIT', '16-bit'],
  [0x40000, 'MEM_LOCKED', 'locked'],
  [0x80000, 'MEM_PRELOAD', 'preload'],
] as const;

const AFTER_ALIGNMENT = [
  [0x1000000, 'LNK_NRELOC_OVFL', 'noreloc overflow'],
  [0x2000000, 'MEM_DISCARDABLE', 'discardable'],
  [0x4000000, 'MEM_NOT_CACHED', 'not cached'],
  [0x8000000, 'MEM_NOT_PAGED', 'not paged'],
  [0x10000000, 'MEM_SHARED', 'shared'],
  [0x20000000, 'MEM_EXECUTE', 'execute permissions'],
  [0x40000000, 'MEM_READ', 'read permissions'],
  [0x80000000, 'MEM_WRITE', 'write permissions'],
] as const;

const INVALID = 0xffffffff;
const MAX_ALIGNMENT = 8192;

export function sectionFlagWords(flags: number, style: 'names' | 'descriptions'): string[] {
  if (flags === 0 || flags === INVALID) return [flags === 0 ? 'none' : 'invalid'];
  const bytes = 2 ** (((flags >>> 20) & 0xf) - 1);
  const alignment =
    bytes >= 1 && bytes <= MAX_ALIGNMENT ? [[flags, `ALIGN_${bytes}BYTES`, `${bytes} byte align`] as const] : [];
  return [...BEFORE_ALIGNMENT, ...alignment, ...AFTER_ALIGNMENT]
    .filter(([mask]) => flags & mask)
    .map(([, name, description]) => (style === 'names' ? `IMAGE_SCN_${name}` : description));
}
