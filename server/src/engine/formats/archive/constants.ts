/** The dialect, which decides how names and the index are stored. Only the GNU ones can be thin. */
export type ArchiveKind = 'gnu' | 'gnu64' | 'bsd' | 'darwin' | 'darwin64' | 'coff';

export const MAGIC = '!<arch>\n';
export const THIN_MAGIC = '!<thin>\n';
export const AIX_MAGIC = '<bigaf>\n';

export const HEADER_SIZE = 60;
export const HEADER_END = '`\n';

/** The fields of a member's header, which hold text padded with spaces. */
export const MemberHeaderField = {
  name: { start: 0, width: 16 },
  modified: { start: 16, width: 12 },
  uid: { start: 28, width: 6 },
  gid: { start: 34, width: 6 },
  mode: { start: 40, width: 8 },
  size: { start: 48, width: 10 },
} as const;

/** In BSD archives, this is followed by the length of a name that is stored between the header and the contents. */
export const BSD_NAME_PREFIX = '#1/';
/** Apple's linker maps members in place, so 64-bit objects must be aligned. */
export const BSD_ALIGNMENT = 8;

/** The names of the members that belong to the archive itself. */
export const SpecialName = {
  Index: '/',
  Index64: '/SYM64/',
  LongNames: '//',
  EcIndex: '/<ECSYMBOLS>/',
  BsdIndex: '__.SYMDEF',
  BsdIndex64: '__.SYMDEF_64',
} as const;

export function isBsdLike(kind: ArchiveKind): boolean {
  return kind === 'bsd' || isDarwin(kind);
}

export function isDarwin(kind: ArchiveKind): boolean {
  return kind === 'darwin' || kind === 'darwin64';
}

/** Returns the size in bytes of the numbers in the symbol index. */
export function indexWordSize(kind: ArchiveKind): 4 | 8 {
  return kind === 'gnu64' || kind === 'darwin64' ? 8 : 4;
}
