import { attempt, type ByteSource, Cursor, type Encoding, InputError, MemorySource } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { ObjectFile, Section } from '../object-file';
import { relocatedContents } from './relocate';
import { StringSection } from './strings';

/** The name of a section without the prefix `.debug_` and the suffix `.dwo`. */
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
/** Pages overlap by more than the size of any entry of a table or a range list. */
const PAGE_OVERLAP = 64;

/** Returns the sections with this name in any object format's spelling. Only an object file can have several. */
export function findSections(object: ObjectFile, name: SectionName, split = false): Section[] {
  const stem = `debug_${name}${split && name !== 'cu_index' ? '.dwo' : ''}`;
  const names = [
    `.${stem}`,
    `.z${stem}`,
    ...[`__${stem}`, `__z${stem}`].map((each) => each.slice(0, MACHO_NAME_LENGTH)),
  ];
  return object.sections().filter((section) => section.fileSize > 0 && names.includes(section.name));
}

/** A file's DWARF sections, decompressed and relocated on first use. An absent section's source is empty. */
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

  /** `split` selects the `.dwo` sections. */
  static of(object: ObjectFile, split = false): DwarfSections {
    return new DwarfSections(object.source.name, object.encoding, (name) => {
      const parts = findSections(object, name, split).map((section) => relocatedContents(object, section));
      if (parts.length === 1) return parts[0];
      return new MemorySource(object.source.name, Buffer.concat(parts.map((part) => part.read(0, part.size))));
    });
  }

  /** Returns the sections of one unit in a package, given the unit's contribution to each section. */
  within(contributions: ReadonlyMap<SectionName, { offset: number; size: number }>): DwarfSections {
    const load = (name: SectionName): ByteSource => {
      const contribution = contributions.get(name);
      return contribution
        ? this.source(name).slice(contribution.offset, contribution.size, this.file, `.debug_${name}`)
        : this.source(name);
    };
    return new DwarfSections(this.file, this.encoding, load, this.stringSections);
  }

  source(name: SectionName): ByteSource {
    const source = getOrCreate(this.sources, name, () => attempt(() => this.load(name)));
    if (source instanceof InputError) throw source;
    return source;
  }

  /** Returns a new cursor over a part of a section. */
  read(name: SectionName, offset: number, length: number): Cursor {
    return Cursor.over(this.required(name), offset, length, `.debug_${name}`, this.encoding);
  }

  /** Like `read`, but fills the caller's buffer. */
  readInto(bytes: Buffer, name: SectionName, offset: number): Cursor {
    const source = this.source(name);
    const structure = `.debug_${name}`;
    source.readInto(bytes, offset, structure);
    return new Cursor(bytes, { file: source.name, structure, offset }, this.encoding);
  }

  /** Returns a shared cursor at one entry of a large table, which is read a page at a time. */
  at(name: SectionName, offset: number): Cursor {
    let pages = this.pages.get(name);
    if (!pages) this.pages.set(name, (pages = new Array<undefined>(Math.ceil(this.source(name).size / PAGE_SIZE))));
    const within = (offset % PAGE_SIZE) | 0;
    const number = (offset - within) / PAGE_SIZE;
    return (pages[number] ??= this.readUpTo(name, offset - within, PAGE_SIZE + PAGE_OVERLAP)).seek(within);
  }

  /** Like `read`, but stops at the section's end. It is for headers whose size is not known yet. */
  readUpTo(name: SectionName, offset: number, length: number): Cursor {
    return this.read(name, offset, Math.max(1, Math.min(length, this.source(name).size - offset)));
  }

  /** Returns the shared cursor over a whole section, for small sections that are read often. Seek before reading. */
  whole(name: SectionName): Cursor {
    return getOrCreate(this.cursors, name, () => this.read(name, 0, this.source(name).size));
  }

  strings(name: 'str' | 'line_str'): StringSection {
    let strings = this.stringSections.get(name);
    if (!strings) this.stringSections.set(name, (strings = new StringSection(this.required(name), `.debug_${name}`)));
    return strings;
  }

  private required(name: SectionName): ByteSource {
    const source = this.source(name);
    if (source.size === 0) throw new InputError({ file: this.file }, `the section .debug_${name} is missing or empty`);
    return source;
  }
}
