import { alignUp, type ByteSource, type ByteString, InputError, SourceBuilder, TWO_TO_THE_32 } from '../../bytes';
import {
  type ArchiveKind,
  BSD_ALIGNMENT,
  BSD_NAME_PREFIX,
  HEADER_SIZE,
  isBsdLike,
  isDarwin,
  MAGIC,
  MemberHeaderField,
  SpecialName,
  THIN_MAGIC,
} from './constants';
import { encodeHeader, type MemberAttributes } from './header';
import {
  type SymbolDefinitions,
  ecIndexMembers,
  type IndexContents,
  indexMembers,
  type SpecialMember,
} from './index-writer';

export interface NewMember {
  /** In a thin archive, this is the file's path relative to the archive's folder. */
  readonly name: ByteString;
  readonly contents: ByteSource;
  readonly attributes: MemberAttributes;
  /** See `ArchiveMember.nestedAt`. */
  readonly nestedAt?: number;
  /** The symbols that the member defines, if they are known without reading it. Windows objects never set it. */
  readonly definitions?: SymbolDefinitions;
}

export interface ArchiveSettings {
  readonly kind: ArchiveKind;
  readonly thin: boolean;
  /** The index's date in seconds since 1970. Undefined for a deterministic archive, which records no dates or owners. */
  readonly time: number | undefined;
}

/** Collects the symbols for a dialect. COFF's index differs, and is replaced by GNU's if it does not fit. */
export type Indexer = (kind: ArchiveKind) => IndexContents;

interface MemberEntry {
  readonly header: string;
  readonly contents: ByteSource | undefined;
  readonly padding: number;
}

interface SpecialEntry extends SpecialMember {
  readonly header: string;
}

export const DETERMINISTIC_ATTRIBUTES: MemberAttributes = { modified: 0, uid: 0, gid: 0, mode: 0o644 };

/** Microsoft's index numbers the members in 16 bits. */
const MAX_COFF_MEMBERS = 0xfffe;
const MAX_MEMBER_SIZE = 10 ** MemberHeaderField.size.width - 1;

/** Returns the bytes that LLVM 22 writes, without reading the members yet. Without an `indexer` there is no index. */
export function assembleArchive(
  members: readonly NewMember[],
  settings: ArchiveSettings,
  indexer: Indexer | undefined,
): SourceBuilder {
  const fitsCoff = indexer && members.length <= MAX_COFF_MEMBERS;
  const kind = settings.kind === 'coff' && !fitsCoff ? 'gnu' : settings.kind;
  const layout = new ArchiveLayout(members, { ...settings, kind }, indexer?.(kind));
  if (indexer && layout.needs64Bits) {
    return assembleArchive(members, { ...settings, kind: isBsdLike(kind) ? 'darwin64' : 'gnu64' }, indexer);
  }
  return layout.assemble();
}

class ArchiveLayout {
  private readonly entries: MemberEntry[] = [];
  private readonly specialEntries: SpecialEntry[];
  /** The offset of each member's header. */
  private readonly offsets: number[];
  private longNames = '';
  private readonly longNameOffsets = new Map<ByteString, number>();

  constructor(
    members: readonly NewMember[],
    private readonly settings: ArchiveSettings,
    symbols: IndexContents | undefined,
  ) {
    const attributes = storedAttributes(members, settings);
    const starts: number[] = [];
    // BSD's index is a multiple of the alignment long, so its size need not be known yet.
    let position = 0;
    members.forEach((member, i) => {
      const entry = this.entryFor(member, attributes[i], position);
      this.entries.push(entry);
      starts.push(position);
      position += entry.header.length + (entry.contents?.size ?? 0) + entry.padding;
    });
    this.specialEntries = this.specialMembers(symbols);
    const specialSize = this.specialEntries.reduce((sum, { header, size }) => sum + header.length + size, MAGIC.length);
    this.offsets = starts.map((start) => specialSize + start);
  }

  get needs64Bits(): boolean {
    const { kind } = this.settings;
    return kind !== 'gnu64' && kind !== 'darwin64' && (this.offsets.at(-1) ?? 0) >= TWO_TO_THE_32;
  }

  assemble(): SourceBuilder {
    const file = new SourceBuilder();
    let pending = this.settings.thin ? THIN_MAGIC : MAGIC;
    for (const special of this.specialEntries) {
      file.bytes(Buffer.from(pending + special.header, 'latin1'));
      for (const part of special.encode(this.offsets)) file.bytes(part);
      pending = '';
    }
    for (const { header, contents, padding } of this.entries) {
      pending += header;
      if (!contents) continue;
      file.bytes(Buffer.from(pending, 'latin1')).range(contents);
      pending = '\n'.repeat(padding);
    }
    return file.bytes(Buffer.from(pending, 'latin1'));
  }

  private specialMembers(symbols: IndexContents | undefined): SpecialEntry[] {
    const { kind, time = 0 } = this.settings;
    const attributes = { modified: time, uid: 0, gid: 0, mode: 0 };
    const withHeader = (special: SpecialMember): SpecialEntry => ({
      ...special,
      header: isBsdLike(kind)
        ? bsdHeader(special.name, attributes, special.size, MAGIC.length)
        : encodeHeader(special.name, attributes, special.size),
    });
    const names = Buffer.from(this.longNames.padEnd(alignUp(this.longNames.length, 2), '\n'), 'latin1');
    const [name, size] = [SpecialName.LongNames, names.length];
    return [
      ...(symbols ? indexMembers(kind, symbols, this.entries.length).map(withHeader) : []),
      ...(size > 0 ? [{ name, size, header: encodeHeader(name, undefined, size), encode: () => [names] }] : []),
      ...(symbols ? ecIndexMembers(symbols).map(withHeader) : []),
    ];
  }

  private entryFor(member: NewMember, attributes: MemberAttributes, position: number): MemberEntry {
    const { kind, thin } = this.settings;
    const { name, contents } = member;
    const size = isDarwin(kind) ? alignUp(contents.size, BSD_ALIGNMENT) : contents.size;
    if (size + name.length + BSD_ALIGNMENT > MAX_MEMBER_SIZE) {
      throw new InputError({ file: contents.name }, `at ${size} bytes it is too large for an archive`);
    }
    const header = isBsdLike(kind)
      ? bsdHeader(name, attributes, size, position)
      : encodeHeader(this.gnuNameField(member), attributes, size);
    return thin
      ? { header, contents: undefined, padding: 0 }
      : { header, contents, padding: alignUp(size, 2) - contents.size };
  }

  private gnuNameField({ name, nestedAt }: NewMember): string {
    const { kind, thin } = this.settings;
    if (!thin && name !== '' && name.length < MemberHeaderField.name.width && !name.includes('/')) return `${name}/`;
    let offset = thin ? undefined : this.longNameOffsets.get(name);
    if (offset === undefined) {
      offset = this.longNames.length;
      this.longNameOffsets.set(name, offset);
      this.longNames += name + (kind === 'coff' && !thin ? '\0' : '/\n');
    }
    return thin && nestedAt !== undefined ? `/${offset}:${nestedAt}` : `/${offset}`;
  }
}

/** The name follows the header, padded so that the contents are aligned. */
function bsdHeader(name: string, attributes: MemberAttributes, size: number, position: number): string {
  const nameStart = position + HEADER_SIZE;
  const padded = name.padEnd(alignUp(nameStart + name.length, BSD_ALIGNMENT) - nameStart, '\0');
  return encodeHeader(BSD_NAME_PREFIX + padded.length, attributes, padded.length + size) + padded;
}

function storedAttributes(members: readonly NewMember[], { kind, time }: ArchiveSettings): MemberAttributes[] {
  if (time !== undefined) return members.map(({ attributes }) => attributes);
  if (!isDarwin(kind)) return members.map(() => DETERMINISTIC_ATTRIBUTES);
  // Apple's debug maps tell members of one name apart by their dates, so those are numbered from 1.
  const counts = new Map<ByteString, number>();
  const ranks = members.map(({ name }) => counts.set(name, (counts.get(name) ?? 0) + 1).get(name)!);
  return members.map(({ name }, i) => ({
    ...DETERMINISTIC_ATTRIBUTES,
    modified: counts.get(name)! > 1 ? ranks[i] : 0,
  }));
}
