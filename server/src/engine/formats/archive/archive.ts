import * as path from 'node:path';
import { alignUp, attempt, type ByteSource, type ByteString, type FileSystem, InputError, toText } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { AIX_MAGIC, type ArchiveKind, BSD_NAME_PREFIX, HEADER_SIZE, MAGIC, SpecialName, THIN_MAGIC } from './constants';
import { MemberHeader } from './header';
import { type ArchiveIndex, NO_MEMBER, readCoffIndex, readIndex, type StoredIndex } from './symbols';

/** Names can repeat, so a member is identified by its position. */
export interface ArchiveMember {
  readonly position: number;
  /** In a thin archive, this is the file's path relative to the archive's folder. */
  readonly name: ByteString;
  readonly header: MemberHeader;
  /** Where the contents start. A thin archive stores none. */
  readonly offset: number;
  readonly size: number;
  /** GNU ar can put a member of an ordinary archive in a thin one. This is its header's offset in archive `name`. */
  readonly nestedAt?: number;
}

const BSD_INDEX_NAME = /^__\.SYMDEF(_64)?( SORTED)?$/;
const LONG_NAME_REFERENCE = /^\/(\d+)(?::(\d+))?(?: +\/)?$/;
const MAX_BSD_NAME_LENGTH = 1 << 16;
const NEWLINE = 0x0a;

export function isArchive(head: Buffer): boolean {
  const magic = head.toString('latin1', 0, MAGIC.length);
  return magic === MAGIC || magic === THIN_MAGIC;
}

/** A static library. Opening reads the members' headers, and none of their contents. */
export class Archive {
  readonly thin: boolean;
  /** The ordinary members, which excludes the symbol index and the table of long names. */
  readonly members: ArchiveMember[] = [];
  /** The error that ended the list of members early. The members before the damage can still be read. */
  readonly damage: InputError | undefined;
  private dialect: ArchiveKind = 'gnu';
  private indexContents: ByteSource | undefined;
  private ecIndexContents: ByteSource | undefined;
  private longNames: Buffer = Buffer.alloc(0);
  private readonly nestedArchives = new Map<string, Archive>();

  /** A thin archive's members are opened through `files`, from the folder of `source.name`. */
  constructor(
    readonly source: ByteSource,
    private readonly files: FileSystem,
  ) {
    const head = source.head(MAGIC.length);
    const magic = head.toString('latin1');
    if (!isArchive(head)) {
      const reason = magic === AIX_MAGIC ? 'AIX big archives are not supported' : 'the file is not an archive';
      throw new InputError({ file: source.name }, reason);
    }
    this.thin = magic === THIN_MAGIC;
    this.damage = attempt(() => this.readHeaders()) ?? undefined;
  }

  /** Darwin's 32-bit dialect reads as `bsd`: only the members tell the two apart. */
  get kind(): ArchiveKind {
    return this.dialect;
  }

  get hasIndex(): boolean {
    return this.indexContents !== undefined;
  }

  /** A member's contents, named `archive(member)`. It throws where a thin archive's file is missing. */
  open(member: ArchiveMember): ByteSource {
    const name = `${this.source.name}(${toText(member.name)})`;
    if (!this.thin) return this.source.slice(member.offset, member.size, name);
    const contents = attempt(() => this.openExternal(member));
    if (contents instanceof InputError) throw new InputError({ file: name }, contents.message);
    return contents.slice(0, contents.size, name);
  }

  /** Returns the path of the file that a member of a thin archive refers to. */
  pathOf(member: ArchiveMember): string {
    const name = toText(member.name);
    const folder = path.dirname(this.source.name);
    // Not `path.join`: dropping a `..` is wrong where the folder is a symbolic link.
    return path.isAbsolute(name) || folder === '.' ? name : `${folder}/${name}`;
  }

  index(): ArchiveIndex | undefined {
    return this.indexContents && this.byPosition(readIndex(this.indexContents, this.dialect));
  }

  /** Returns the second index of an ARM64EC library, which lists the symbols that its x64-compatible code defines. */
  ecIndex(): ArchiveIndex | undefined {
    if (!this.indexContents || !this.ecIndexContents) return undefined;
    return this.byPosition(readCoffIndex(this.ecIndexContents, this.indexContents));
  }

  private readHeaders(): undefined {
    for (let at = MAGIC.length; at < this.source.size;) {
      at = alignUp(this.readEntry(new MemberHeader(this.source, at)), 2);
    }
  }

  /** Returns where the entry ends. */
  private readEntry(header: MemberHeader): number {
    const { nameField } = header;
    const isFirst = header.offset === MAGIC.length;
    let { size } = header;
    let offset = header.offset + HEADER_SIZE;
    let name: ByteString;
    let nestedAt: number | undefined;

    const reference = LONG_NAME_REFERENCE.exec(nameField);
    if (reference) {
      name = this.longName(header, Number(reference[1]));
      if (reference[2] !== undefined) nestedAt = Number(reference[2]);
    } else if (nameField.startsWith(BSD_NAME_PREFIX) && nameField !== BSD_NAME_PREFIX) {
      const length = bsdNameLength(header);
      name = this.source.read(offset, length, 'member name').toString('latin1').replace(/\0+$/, '');
      offset += length;
      size -= length;
      if (isFirst) this.dialect = 'bsd';
    } else if (nameField.startsWith('/')) {
      name = nameField;
      if (this.readSpecialMember(name, this.source.slice(offset, size, undefined, 'archive index or names'))) {
        return offset + size;
      }
    } else {
      name = nameField.replace(/\/.*/s, '');
    }

    if (!this.thin) this.source.check(offset, size, `member '${toText(name)}'`);
    if (isFirst && !this.thin && BSD_INDEX_NAME.test(name)) {
      this.dialect = name.startsWith(SpecialName.BsdIndex64) ? 'darwin64' : 'bsd';
      this.indexContents = this.source.slice(offset, size);
    } else {
      this.members.push({ position: this.members.length, name, header, offset, size, nestedAt });
    }
    return this.thin ? offset : offset + size;
  }

  private readSpecialMember(name: ByteString, contents: ByteSource): boolean {
    if (this.members.length > 0) return false;
    if (name === SpecialName.LongNames) {
      this.longNames = contents.read(0, contents.size);
    } else if (name === SpecialName.EcIndex) {
      this.ecIndexContents = contents;
    } else if (name === SpecialName.Index || name === SpecialName.Index64) {
      // Microsoft's libraries follow GNU's index with a sorted one of the same name.
      this.dialect = this.indexContents ? 'coff' : name === SpecialName.Index64 ? 'gnu64' : 'gnu';
      this.indexContents = contents;
    } else {
      return false;
    }
    return true;
  }

  /** GNU ends a long name with `/\n`, and Microsoft with a NUL. */
  private longName(header: MemberHeader, start: number): ByteString {
    const table = this.longNames;
    let end = start;
    while (end < table.length && table[end] !== 0 && table[end] !== NEWLINE) end++;
    if (end >= table.length) throw header.error(`the table of long names has no name at offset ${start}`);
    return table.toString('latin1', start, end).replace(/\/$/, '');
  }

  private openExternal(member: ArchiveMember): ByteSource {
    const file = this.pathOf(member);
    // A pipe or a device could be read for ever.
    if (this.files.stat(file)?.kind === 'other') throw new InputError({ file }, 'it is not a regular file');
    if (member.nestedAt === undefined) return this.files.open(file);
    const nested = getOrCreate(this.nestedArchives, file, () => new Archive(this.files.open(file), this.files));
    const inner = nested.members.find(({ header }) => header.offset === member.nestedAt);
    if (!inner || nested.thin) throw new InputError({ file }, `no member is stored at offset ${member.nestedAt}`);
    return nested.open(inner);
  }

  private byPosition({ names, offsets }: StoredIndex): ArchiveIndex {
    const positions = new Map(this.members.map(({ header, position }) => [header.offset, position]));
    return { names, members: offsets.map((offset) => positions.get(offset) ?? NO_MEMBER) };
  }
}

function bsdNameLength(header: MemberHeader): number {
  const digits = header.nameField.slice(BSD_NAME_PREFIX.length);
  if (/^\d+$/.test(digits) && Number(digits) <= Math.min(header.size, MAX_BSD_NAME_LENGTH)) return Number(digits);
  throw header.error(`${JSON.stringify(digits)} is not a possible length for a member's name`);
}
