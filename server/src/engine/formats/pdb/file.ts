import { attempt, type ByteSource, type ByteString, InputError } from '../../bytes';
import { RecordList } from '../codeview/records';
import { readToEnd, readWordColumn } from '../codeview/subsections';
import { type SymbolList, type SymbolRecord, SYMBOLS } from '../codeview/symbol-records';
import { readSectionHeader, type SectionHeader } from '../coff/sections';
import { AddressMap } from './address-map';
import { Dbi, DebugStream, type ModuleDescriptor } from './dbi';
import { PdbFeature, type InfoStream, readInfo } from './info';
import { ModuleStream } from './module-stream';
import { Msf, type MsfStream, NO_STREAM } from './msf';
import { STRING_TABLE_STREAM, StringTable } from './string-table';
import { PublicsStream, GsiHashTable } from './symbol-index';
import { Tpi } from './tpi';

/** The streams whose numbers are fixed. */
export const FixedStream = { OldDirectory: 0, Info: 1, Tpi: 2, Dbi: 3, Ipi: 4 } as const;

/** The values by which an image identifies its PDB. */
export interface PdbIdentity {
  readonly guid: Buffer;
  readonly age: number;
}

/**
 * A program database. Opening reads only the stream directory. An absent stream is returned as undefined, and a
 * damaged stream throws when it is asked for, without affecting the others.
 */
export class PdbFile {
  readonly msf: Msf;

  constructor(readonly source: ByteSource) {
    this.msf = new Msf(source);
  }

  readonly info = once((): InfoStream | undefined => this.parse(FixedStream.Info, readInfo));
  readonly dbi = once((): Dbi | undefined => this.parse(FixedStream.Dbi, (stream) => new Dbi(stream)));
  readonly types = once((): Tpi | undefined => this.parse(FixedStream.Tpi, (stream) => new Tpi(this.msf, stream)));
  readonly ids = once((): Tpi | undefined =>
    this.hasIds() ? this.parse(FixedStream.Ipi, (stream) => new Tpi(this.msf, stream)) : undefined,
  );
  readonly strings = once((): StringTable | undefined =>
    this.parse(this.info()?.namedStreams.get(STRING_TABLE_STREAM), (stream) => new StringTable(stream.cursor())),
  );
  readonly globals = once((): GsiHashTable | undefined =>
    this.parse(this.dbi()?.header.globalsStream, (stream) => new GsiHashTable(stream)),
  );
  readonly publics = once((): PublicsStream | undefined =>
    this.parse(this.dbi()?.header.publicsStream, (stream) => new PublicsStream(stream)),
  );

  /** The whole symbol record stream, which globals and publics point into. `globalRecordAt` reads one record. */
  readonly globalRecords = once((): SymbolList | undefined =>
    this.parse(this.dbi()?.header.symbolRecordStream, (stream) => symbolsIn(stream, 0, stream.size)),
  );

  readonly addresses = once((): AddressMap => {
    const omap = (which: number): Uint32Array | undefined =>
      this.parse(this.dbi()?.debugStream(which), (stream) => readWordColumn(stream.cursor()));
    const sections = this.sectionHeaders(DebugStream.OriginalSectionHeaders) ?? this.sectionHeaders() ?? [];
    return new AddressMap(sections, omap(DebugStream.OmapFromSource), omap(DebugStream.OmapToSource));
  });

  identity(): PdbIdentity | undefined {
    const info = this.info();
    const dbi = attempt(this.dbi);
    return info && { guid: info.guid, age: (dbi instanceof Dbi && dbi.header.age) || info.age };
  }

  /** Before Visual C++ 11, stream 4 was put to other uses. */
  hasIds(): boolean {
    const features = this.info()?.features ?? [];
    return (
      FixedStream.Ipi < this.msf.streamCount &&
      (features.includes(PdbFeature.VC110) || features.includes(PdbFeature.VC140))
    );
  }

  modules(): readonly ModuleDescriptor[] {
    return this.dbi()?.modules() ?? [];
  }

  /** Returns undefined for a module without debug information. */
  openModule(descriptor: ModuleDescriptor): ModuleStream | undefined {
    if (descriptor.stream === NO_STREAM) return undefined;
    return new ModuleStream(descriptor, this.msf.stream(descriptor.stream), () =>
      this.require(this.strings(), 'string table'),
    );
  }

  globalRecordAt(offset: number): SymbolRecord {
    const index = this.dbi()?.header.symbolRecordStream ?? NO_STREAM;
    const stream = this.require(this.msf.optionalStream(index), 'symbol records');
    return symbolsIn(stream, offset, 2 + stream.cursor(offset, 2, 'symbols').u16()).at(0);
  }

  /** Returns the global symbols with exactly this name, and their offsets. */
  findGlobals(name: ByteString): { offset: number; record: SymbolRecord }[] {
    return Array.from(this.globals()?.candidates(name) ?? [], (offset) => ({
      offset,
      record: this.globalRecordAt(offset),
    })).filter(({ record }) => 'name' in record && record.name === name);
  }

  /** Returns the image's section headers. `DebugStream.OriginalSectionHeaders` selects those before reordering. */
  sectionHeaders(which: number = DebugStream.SectionHeaders): SectionHeader[] | undefined {
    return this.parse(this.dbi()?.debugStream(which), (stream) => {
      const cursor = stream.cursor(0, stream.size, 'section headers');
      return readToEnd(cursor, () => readSectionHeader(cursor));
    });
  }

  /** Returns `part`, or throws an error that says that the PDB lacks it. */
  require<T>(part: T | undefined, name: string): T {
    if (part === undefined) throw new InputError({ file: this.source.name }, `the PDB has no ${name}`);
    return part;
  }

  private parse<T>(index: number | undefined, read: (stream: MsfStream) => T): T | undefined {
    const stream = this.msf.optionalStream(index ?? NO_STREAM);
    return stream && read(stream);
  }
}

function symbolsIn(stream: MsfStream, offset: number, size: number): SymbolList {
  const { bytes, place } = stream.cursor(offset, size, 'symbols');
  return new RecordList(SYMBOLS, bytes, place);
}

/** Returns a function that calls `read` only once, and remembers its result or its `InputError`. */
function once<T>(read: () => T): () => T {
  let outcome: { value: T | InputError } | undefined;
  return () => {
    const { value } = (outcome ??= { value: attempt(read) });
    if (value instanceof InputError) throw value;
    return value;
  };
}
