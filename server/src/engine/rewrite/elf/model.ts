// An ELF file taken apart for editing. Its parts refer to each other directly; numbers are given out when it is written.
import { type ByteSource, type ByteString, type Encoding, InputError, MemorySource, toText, ZEROS } from '../../bytes';
import { SHT } from '../../formats/elf/constants';
import type { SymbolList } from './symbol-list';
import { WordView } from './word-view';

/** `plain` contents are copied. The other roles hold section indexes, symbol indexes or names, and are rebuilt. */
export type SectionRole = 'plain' | 'strings' | 'symbols' | 'symbol-sections' | 'relocations' | 'group';

export interface ElfIdentity {
  encoding: Encoding;
  osAbi: number;
  abiVersion: number;
  type: number;
  machine: number;
  version: number;
  flags: number;
  entry: bigint;
}

/** The input offset of a section that was added, which puts it last. */
const ADDED = Number.MAX_VALUE;

export class ElfSection {
  role: SectionRole = 'plain';
  flags = 0;
  highFlags = 0;
  address = 0n;
  alignment = 1;
  entrySize = 0;
  /** The size of a section that takes no room in the input, whose contents are zeros. */
  reservedSize: bigint | undefined = undefined;
  /** The contents are `size` bytes of `source`, from `start`. */
  source = ZEROS;
  start = 0;
  size = 0;
  link: ElfSection | undefined = undefined;
  /** For a group, its signature's row among the symbols. */
  info = 0;
  /** The section that relocations apply to. */
  target: ElfSection | undefined = undefined;
  members: ElfSection[] | undefined = undefined;
  groupFlags = 0;
  /** The outermost segment that holds it, and so decides where it goes. */
  segment: ElfSegment | undefined = undefined;
  readonly inputType: number;
  inputOffset = ADDED;
  inputSize = 0;
  inputLink = 0;
  removed = false;
  /** Whether it has new contents that must be laid over its segment's. */
  updated = false;
  index = 0;
  offset = 0;

  constructor(
    public name: ByteString,
    public type: number,
  ) {
    this.inputType = type;
  }

  get contents(): ByteSource {
    return this.source.slice(this.start, this.size);
  }

  get fileSize(): number {
    return this.type === SHT.NOBITS ? 0 : this.size;
  }

  read(): Buffer {
    return this.source.read(this.start, this.size);
  }

  setContents(source: ByteSource, start = 0, size: number = source.size): this {
    this.source = source;
    this.start = start;
    this.size = size;
    return this;
  }

  /** Describes the section in messages. */
  toString(): string {
    return `section '${toText(this.name)}'`;
  }
}

/** A range of the file that moves as a whole: a segment, or one of the two headers. */
export interface LayoutBlock {
  readonly inputOffset: number;
  readonly address: bigint;
  readonly alignment: bigint;
  fileSize: number;
  offset: number;
  /** The outermost segment in which it starts. */
  parent: ElfSegment | undefined;
}

export interface ElfSegment extends LayoutBlock {
  readonly type: number;
  readonly flags: number;
  readonly memorySize: bigint;
  readonly contents: ByteSource;
  physicalAddress: bigint;
  /** The sections inside the segment, including removed ones, in order of input offset. */
  readonly sections: ElfSection[];
}

export class ElfModel {
  /** The null section is not included. */
  sections: ElfSection[] = [];
  segments: ElfSegment[] = [];
  sectionNames: ElfSection | undefined;
  symbolTable: ElfSection | undefined;
  hasSectionHeaders = true;
  /** Whether it is a program or a shared library in which no relocations for a linker are left. */
  isLinked = false;
  /** The input offsets of the ELF header and the program headers. `headerOffset` is 0 except in a partition. */
  headerOffset = 0;
  programHeadersOffset = 0;
  programHeadersSize = 0;
  /** The input's encoding. `identity.encoding` is the output's, which `-O` can change. */
  readonly inputEncoding: Encoding;
  readonly inputMachine: number;
  private wholeView: { readonly source: ByteSource; readonly view: WordView } | undefined;
  private symbolList: SymbolList | undefined;

  constructor(
    readonly name: string,
    readonly identity: ElfIdentity,
    private readonly readSymbols: () => SymbolList,
  ) {
    this.inputEncoding = identity.encoding;
    this.inputMachine = identity.machine;
  }

  /** The symbols are read on first use, since stripping a program never needs them. */
  get symbols(): SymbolList {
    return (this.symbolList ??= this.readSymbols());
  }

  add(section: ElfSection): ElfSection {
    this.sections.push(section);
    return section;
  }

  find(name: ByteString): ElfSection | undefined {
    return this.sections.find((section) => section.name === name);
  }

  /** Resolves `index`, which `section` contains, among the input's `sections`. */
  referencedSection(section: ElfSection, index: number, sections: readonly ElfSection[]): ElfSection {
    if (index > 0 && index < sections.length) return sections[index];
    throw this.error(`${section} refers to the missing section ${index}`);
  }

  /** Returns a view in which an input section lies at `start`. The sections of a file in memory share one view. */
  viewOf(section: ElfSection): { view: WordView; start: number } {
    const { source, start } = section;
    if (!(source instanceof MemorySource)) return { view: new WordView(section.read(), this.inputEncoding), start: 0 };
    if (this.wholeView?.source !== source)
      this.wholeView = { source, view: new WordView(source.bytes, this.inputEncoding) };
    return { view: this.wholeView.view, start };
  }

  /** Returns an error for the caller to throw. */
  error(reason: string): InputError {
    return new InputError({ file: this.name }, reason);
  }
}
