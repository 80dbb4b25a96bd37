import { attempt, type ByteString, Cursor, InputError, MemorySource } from '../../bytes';
import { AbbreviationTable } from './abbreviations';
import { AT } from './constants';
import { Die } from './die';
import type { Dwarf } from './dwarf';
import { readUnsigned } from './forms';
import { type LineHeader, readLineHeader } from './line-header';
import type { SectionName } from './sections';
import type { UnitHeader } from './unit-header';
import { MIN_LARGE_UNIT_SIZE } from './unit-memory';

/** The number of bytes read to decode a single DIE. It is enough for nearly every DIE. */
const EXCERPT_SIZE = 512;
/** Reading one DIE by itself costs about as much as reading this many bytes of a whole unit. */
const EXCERPT_COST = 16 << 10;
const WINDOW_SIZE = 64 << 10;
/** The header size after the initial length, for a table of string offsets and for range or location lists. */
const TABLE_HEADER = { str_offsets: 4, lists: 8 };

/** A unit of `.debug_info` or `.debug_types`. Its DIEs are identified by their offsets from its start. */
export class Unit {
  readonly abbreviations: AbbreviationTable;
  readonly root: Die;
  /** For a split unit, the unit in the program that holds its addresses and its line table. */
  readonly skeleton: Unit | undefined;
  private bytes: Cursor | undefined;
  private reads = 0;
  /** How much more may be spent on excerpts before reading the whole unit is cheaper. */
  private excerptBudget: number;
  private readonly bases: { address?: number; strings?: number; addresses?: number } = {};
  private lines: LineHeader | InputError | undefined;

  constructor(
    readonly dwarf: Dwarf,
    readonly header: UnitHeader,
  ) {
    const { sections } = dwarf;
    const { section, offset, size, headerSize } = header;
    sections.source(section).check(offset, size, `.debug_${section}`);
    this.skeleton = dwarf.links.skeleton;
    this.abbreviations = new AbbreviationTable(sections.whole('abbrev'), header.abbreviationOffset, header);
    this.excerptBudget = sections.source(section) instanceof MemorySource || size < MIN_LARGE_UNIT_SIZE ? 0 : size;
    this.root = this.excerptAt(headerSize) ?? this.dieIn(sections.read(section, offset, size), headerSize);
  }

  /** Returns the shared cursor over the whole unit. Seek before reading, and ask again after using another unit. */
  cursor(): Cursor {
    return (this.bytes ??= this.read());
  }

  /** Returns a cursor over `offset` and as much after it as is cheap. Any unit's next window may reuse its buffer. */
  windowAt(offset: number): Cursor {
    if (this.bytes || this.excerptBudget <= 0) return this.cursor();
    return this.readInto(this.dwarf.memory.scratch(Math.min(WINDOW_SIZE, this.header.size - offset)), offset);
  }

  /** Returns the offset in the unit at which the bytes of `cursor` start. */
  startOf(cursor: Cursor): number {
    return (cursor.place.offset! - this.header.offset) | 0;
  }

  /** Gives up the buffer, so that the bytes must be read again. */
  release(): void {
    this.bytes = undefined;
  }

  /** Returns undefined for the null entry that ends a list of children. */
  dieAt(offset: number): Die | undefined {
    if (!this.bytes && this.excerptBudget > 0) {
      this.excerptBudget -= EXCERPT_COST;
      const die = this.excerptAt(offset);
      if (die) return die;
    }
    const cursor = this.cursor().seek(offset);
    const code = cursor.atEnd ? 0 : cursor.uleb();
    return code === 0 ? undefined : new Die(this, offset, this.abbreviations.get(code), cursor.position, undefined);
  }

  /** Whether the unit's DIEs are in a `.dwo` file or a package. */
  isSkeleton(): boolean {
    return !this.skeleton && (this.root.has(AT.dwo_name) || this.root.has(AT.GNU_dwo_name));
  }

  /** Returns the name of the `.dwo` file, if this is a skeleton unit. */
  dwoName(): ByteString | undefined {
    return this.skeleton ? undefined : (this.root.string(AT.dwo_name) ?? this.root.string(AT.GNU_dwo_name));
  }

  dwoId(): bigint | undefined {
    return this.header.id ?? this.root.bigNumber(AT.GNU_dwo_id);
  }

  /** Returns the address that the offsets in range and location lists are relative to. */
  baseAddress(): number {
    return (this.bases.address ??=
      this.skeleton?.baseAddress() ?? this.root.address(AT.low_pc) ?? this.dwarf.space.zero);
  }

  indexedAddress(index: number): number {
    if (this.skeleton) return this.skeleton.indexedAddress(index);
    const base = (this.bases.addresses ??= this.root.number(AT.addr_base) ?? this.root.number(AT.GNU_addr_base) ?? 0);
    const { addressSize } = this.header;
    return this.dwarf.space.read(this.dwarf.sections.at('addr', base + index * addressSize), addressSize);
  }

  indexedString(index: number): ByteString {
    const base = (this.bases.strings ??= this.tableBase(AT.str_offsets_base, TABLE_HEADER.str_offsets));
    return this.dwarf.sections.strings('str').at(this.tableEntry('str_offsets', base, index));
  }

  /** Returns the section offset of the list that a `DW_FORM_rnglistx` or `DW_FORM_loclistx` index refers to. */
  indexedList(section: 'rnglists' | 'loclists', index: number): number {
    const base = this.tableBase(section === 'rnglists' ? AT.rnglists_base : AT.loclists_base, TABLE_HEADER.lists);
    return base + this.tableEntry(section, base, index);
  }

  /** Returns the header of the line table whose files this unit's DIEs refer to. */
  lineHeader(): LineHeader | undefined {
    if (this.skeleton) return this.skeleton.lineHeader();
    if (!this.lines) {
      const offset = this.root.number(AT.stmt_list);
      if (offset === undefined) return undefined;
      this.lines = attempt(() => readLineHeader(this.dwarf, offset, this));
    }
    if (this.lines instanceof InputError) throw this.lines;
    return this.lines;
  }

  /** Reads one DIE by itself. Returns undefined unless a whole DIE lies within `EXCERPT_SIZE` bytes. */
  private excerptAt(offset: number): Die | undefined {
    const { section, offset: start, size } = this.header;
    const die = attempt(() => {
      const excerpt = this.dwarf.sections.read(section, start + offset, Math.min(EXCERPT_SIZE, size - offset));
      const found = this.dieIn(excerpt, offset);
      // A truncated string appears to end where the excerpt does, so the DIE must end before that.
      return found.end() < offset + EXCERPT_SIZE ? found : undefined;
    });
    return die instanceof InputError ? undefined : die;
  }

  private dieIn(excerpt: Cursor, offset: number): Die {
    const abbreviation = this.abbreviations.get(excerpt.seek(offset - this.startOf(excerpt)).uleb());
    return new Die(this, offset, abbreviation, excerpt.position, excerpt);
  }

  private read(): Cursor {
    const { sections, memory } = this.dwarf;
    const { section, offset, size } = this.header;
    if (sections.source(section) instanceof MemorySource) return sections.read(section, offset, size);
    return this.readInto(memory.allocate(this, size, this.reads++), 0);
  }

  private readInto(bytes: Buffer, offset: number): Cursor {
    return this.dwarf.sections.readInto(bytes, this.header.section, this.header.offset + offset);
  }

  /** A split unit states no base: its table is the first in its section. */
  private tableBase(attribute: number, headerSize: number): number {
    const { version, offsetSize } = this.header;
    return this.root.number(attribute) ?? (version < 5 ? 0 : (offsetSize === 8 ? 12 : 4) + headerSize);
  }

  private tableEntry(section: SectionName, base: number, index: number): number {
    const { offsetSize } = this.header;
    return readUnsigned(this.dwarf.sections.at(section, base + index * offsetSize), offsetSize);
  }
}
