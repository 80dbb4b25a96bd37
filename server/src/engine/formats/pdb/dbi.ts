import { type ByteString, type Cursor, nameAt } from '../../bytes';
import { readToEnd } from '../codeview/subsections';
import { type SectionContribution, SectionContributions, readContribution } from './contributions';
import { type MsfStream, NO_STREAM } from './msf';
import { StringTable } from './string-table';

export type DbiHeader = Readonly<Dbi['header']>;

/** An object file that went into the image. */
export interface ModuleDescriptor {
  readonly index: number;
  /** The module's first section contribution. */
  readonly contribution: SectionContribution;
  readonly hasEditAndContinue: boolean;
  readonly stream: number;
  readonly symbolBytes: number;
  readonly c11Bytes: number;
  readonly c13Bytes: number;
  readonly fileCount: number;
  /** `sourceFileName` and `pdbFilePath` are offsets in `editAndContinueNames`. */
  readonly sourceFileName: number;
  readonly pdbFilePath: number;
  readonly name: ByteString;
  /** The path of the archive that the module came from, or else of the object itself. */
  readonly objectName: ByteString;
}

export interface SectionMapEntry {
  readonly flags: number;
  readonly overlay: number;
  readonly group: number;
  readonly frame: number;
  readonly name: number;
  readonly className: number;
  readonly offset: number;
  readonly size: number;
}

export const DbiVersion = { V41: 930803, V50: 19960307, V60: 19970606, V70: 19990903, V110: 20091201 } as const;
export const DbiFlag = { IncrementallyLinked: 0x1, Stripped: 0x2, ConflictingTypes: 0x4 } as const;

export const SegmentFlag = {
  Read: 0x1,
  Write: 0x2,
  Execute: 0x4,
  Is32Bit: 0x8,
  IsSelector: 0x100,
  IsAbsolute: 0x200,
} as const;

/** The streams that the optional debug header lists, in its order. */
export const DebugStream = {
  Fpo: 0,
  Exception: 1,
  Fixup: 2,
  OmapToSource: 3,
  OmapFromSource: 4,
  SectionHeaders: 5,
  TokenRidMap: 6,
  Xdata: 7,
  Pdata: 8,
  NewFpo: 9,
  OriginalSectionHeaders: 10,
} as const;

const DBI_HEADER_SIZE = 64;
export const DBI_SIGNATURE = 0xffffffff;
const MODULE_HAS_EDIT_AND_CONTINUE = 0x2;

/** The substreams, in the order in which they follow the header. */
const SUBSTREAMS = [
  'modules',
  'section contributions',
  'section map',
  'source files',
  'type servers',
  'edit and continue',
  'debug header',
] as const;
export type Substream = (typeof SUBSTREAMS)[number];

/** The DBI stream (stream 3), which lists the modules and locates other streams. Substreams are read on first use. */
export class Dbi {
  /** `machine` is the machine type, as in a COFF header. */
  readonly header;
  private readonly sizes: readonly number[];
  private moduleList: ModuleDescriptor[] | undefined;
  private contributionList: SectionContributions | undefined;
  private fileLists: ((module: number) => ByteString[]) | undefined;

  constructor(readonly stream: MsfStream) {
    const cursor = stream.cursor(0, DBI_HEADER_SIZE, 'DBI header');
    if (cursor.u32() !== DBI_SIGNATURE) throw cursor.seek(0).error('the DBI stream has a wrong signature');
    const start = {
      version: cursor.u32(),
      age: cursor.u32(),
      globalsStream: cursor.u16(),
      buildNumber: cursor.u16(),
      publicsStream: cursor.u16(),
      pdbDllVersion: cursor.u16(),
      symbolRecordStream: cursor.u16(),
      pdbDllRebuild: cursor.u16(),
    };
    const sizes = Array.from({ length: 5 }, () => cursor.u32());
    // The index of MFC's type server comes next. The last two sizes are stored in the reverse of the substreams' order.
    const debugHeaderSize = cursor.skip(4).u32();
    this.sizes = [...sizes, cursor.u32(), debugHeaderSize];
    this.header = { ...start, flags: cursor.u16(), machine: cursor.u16() };
  }

  substreamRange(name: Substream): { offset: number; size: number } {
    const position = SUBSTREAMS.indexOf(name);
    const offset = this.sizes.slice(0, position).reduce((sum, size) => sum + size, DBI_HEADER_SIZE);
    return { offset, size: this.sizes[position] };
  }

  modules(): readonly ModuleDescriptor[] {
    if (this.moduleList) return this.moduleList;
    const cursor = this.open('modules');
    let index = 0;
    return (this.moduleList = readToEnd(cursor, () => readModule(cursor, index++)));
  }

  sourceFiles(module: number): ByteString[] {
    return (this.fileLists ??= readFileLists(this.open('source files')))(module);
  }

  contributions(): SectionContributions {
    return (this.contributionList ??= new SectionContributions(this.open('section contributions')));
  }

  sectionMap(): SectionMapEntry[] {
    const cursor = this.open('section map');
    if (cursor.atEnd) return [];
    const length = cursor.u16();
    cursor.skip(2); // The number of logical sections.
    return Array.from({ length }, () => ({
      flags: cursor.u16(),
      overlay: cursor.u16(),
      group: cursor.u16(),
      frame: cursor.u16(),
      name: cursor.u16(),
      className: cursor.u16(),
      offset: cursor.u32(),
      size: cursor.u32(),
    }));
  }

  editAndContinueNames(): StringTable | undefined {
    const cursor = this.open('edit and continue');
    return cursor.atEnd ? undefined : new StringTable(cursor);
  }

  /** Returns the stream number for a value of `DebugStream`, or `NO_STREAM`. */
  debugStream(which: number): number {
    const cursor = this.open('debug header');
    return 2 * which < cursor.remaining ? cursor.skip(2 * which).u16() : NO_STREAM;
  }

  private open(name: Substream): Cursor {
    const { offset, size } = this.substreamRange(name);
    return this.stream.cursor(offset, size, name);
  }
}

function readModule(cursor: Cursor, index: number): ModuleDescriptor {
  const module = {
    index,
    contribution: readContribution(cursor.skip(4)), // Skips a pointer that only the linker used.
    hasEditAndContinue: (cursor.u16() & MODULE_HAS_EDIT_AND_CONTINUE) !== 0,
    stream: cursor.u16(),
    symbolBytes: cursor.u32(),
    c11Bytes: cursor.u32(),
    c13Bytes: cursor.u32(),
    fileCount: cursor.u16(),
    sourceFileName: cursor.skip(6).u32(), // Skips padding and another such pointer.
    pdbFilePath: cursor.u32(),
    name: cursor.cString(),
    objectName: cursor.cString(),
  };
  cursor.align(4);
  return module;
}

function readFileLists(cursor: Cursor): (module: number) => ByteString[] {
  if (cursor.atEnd) return () => [];
  const modules = cursor.u16();
  // The total and each module's first index overflow their 16 bits, so they are worked out from the counts.
  cursor.skip(2 + 2 * modules);
  const starts = [0];
  for (let module = 0; module < modules; module++) starts.push(starts[module] + cursor.u16());
  const offsets = cursor.take(4 * starts[modules]);
  const names = cursor.take(cursor.remaining);
  return (module) => {
    const length = module < modules ? starts[module + 1] - starts[module] : 0;
    return Array.from({ length }, (_, file) => nameAt(names, offsets.readUInt32LE(4 * (starts[module] + file))));
  };
}
