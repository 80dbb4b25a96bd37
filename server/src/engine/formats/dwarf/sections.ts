import { Cursor, type Encoding } from '../../bytes/cursor';
import { attempt, InputError } from '../../bytes/error';
import { type ByteSource, MemorySource } from '../../bytes/source';
import type { ObjectFile, Section } from '../object-file';
import { relocatedContents } from './relocate';
import { StringSection } from './strings';

/** Without `.debug_`, and without `.dwo`. */
export type SectionName =
  | 'abbrev'
  | 'addr'
  | 'aranges'
  | 'cu_index'
  | 'info'
  | 'line'
  | 'line_str'
  | 'loc'
  | 'loclists'
  | 'ranges'
  | 'rnglists'
  | 'str'
  | 'str_offsets'
  | 'sup'
  | 'types';

/** Mach-O cuts section names short. */
const MACHO_NAME_LENGTH = 16;

const PAGE_SIZE = 16 << 10;
/** More than any entry of a table or a range list. */
const PAGE_OVERLAP = 64;

/** The sections of that name, as each object format spells it. Only an object file has several. */
export function findSections(object: ObjectFile, name: SectionName, split = false): Section[] {
  const stem = `debug_${name}${split && name !== 'cu_index' ? '.dwo' : ''}`;
  const names = [
    `.${stem}`,
    `.z${stem}`,
    ...[`__${stem}`, `__z${stem}`].map((each) => each.slice(0, MACHO_NAME_LENGTH)),
  ];
  return object.sections().filter((section) => section.fileSize > 0 && names.includes(section.name));
}

/** A file's DWARF sections, decompressed and relocated on first use. One that is absent is empty. */
export class DwarfSections {
  private readonly sources = new Map<SectionName, ByteSource | InputError>();
  private readonly cursors = new Map<SectionName, Cursor>();
  private readonly pages = new Map<SectionName, (Cursor | undefined)[]>();

  private constructor(
    readonly file: string,
    readonly encoding: Encoding,
    private readonly load: (name: SectionName) => ByteSource,
    private readonly stringSections = new Map<SectionName, StringSection>(),
  ) {}

  /** With `split`, the `.dwo` sections. */
  static of(object: ObjectFile, split = false): DwarfSections {
    return new DwarfSections(object.source.name, object.encoding, (name) => {
      const parts = findSections(object, name, split).map((section) => relocatedContents(object, section));
      if (parts.length === 1) return parts[0];
      return new MemorySource(object.source.name, Buffer.concat(parts.map((part) => part.read(0, part.size))));
    });
  }

  /** One unit's share of a package. */
  within(shares: ReadonlyMap<SectionName, { offset: number; size: number }>): DwarfSections {
    const load = (name: SectionName): ByteSource => {
      const share = shares.get(name);
      return share ? this.source(name).slice(share.offset, share.size, this.file, `.debug_${name}`) : this.source(name);
    };
    return new DwarfSections(this.file, this.encoding, load, this.stringSections);
  }

  source(name: SectionName): ByteSource {
    let source = this.sources.get(name);
    if (!source) this.sources.set(name, (source = attempt(() => this.load(name))));
    if (source instanceof InputError) throw source;
    return source;
  }

  /** A new cursor over a part of a section. */
  read(name: SectionName, offset: number, length: number): Cursor {
    return Cursor.over(this.source(name), offset, length, `.debug_${name}`, this.encoding);
  }

  /** As `read`, into memory that the caller has. */
  readInto(bytes: Buffer, name: SectionName, offset: number): Cursor {
    const source = this.source(name);
    const structure = `.debug_${name}`;
    source.readInto(bytes, offset, structure);
    return new Cursor(bytes, { file: source.name, structure, offset }, this.encoding);
  }

  /** A shared cursor at one entry of a large table, which is read a page at a time. */
  at(name: SectionName, offset: number): Cursor {
    let pages = this.pages.get(name);
    if (!pages) this.pages.set(name, (pages = new Array<undefined>(Math.ceil(this.source(name).size / PAGE_SIZE))));
    const within = (offset % PAGE_SIZE) | 0;
    const number = (offset - within) / PAGE_SIZE;
    return (pages[number] ??= this.readUpTo(name, offset - within, PAGE_SIZE + PAGE_OVERLAP)).seek(within);
  }

  /** As `read`, but stopping at the section's end: for a header whose size is not known yet. */
  readUpTo(name: SectionName, offset: number, length: number): Cursor {
    return this.read(name, offset, Math.max(1, Math.min(length, this.source(name).size - offset)));
  }

  /** The one cursor over a whole section, for the small ones that are read in many places. Seek before reading. */
  whole(name: SectionName): Cursor {
    let cursor = this.cursors.get(name);
    if (!cursor) this.cursors.set(name, (cursor = this.read(name, 0, this.source(name).size)));
    return cursor;
  }

  strings(name: 'str' | 'line_str'): StringSection {
    let strings = this.stringSections.get(name);
    if (!strings) this.stringSections.set(name, (strings = new StringSection(this.source(name), `.debug_${name}`)));
    return strings;
  }
}
