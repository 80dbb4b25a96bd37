import { type ByteString, type Cursor, type ErrorPlace, hex, InputError, nameAt } from '../../bytes';
import { type InlineeLines, type LinesSubsection, readInlineeLines, readLineTable } from './lines';
import { type FileChecksumEntry, readFileChecksums, type Subsection, SubsectionKind } from './subsections';

/** A table of NUL-terminated strings, which records refer to by offset. */
export class CodeViewStrings {
  constructor(
    readonly bytes: Buffer,
    private readonly place: ErrorPlace,
  ) {}

  at(offset: number): ByteString {
    if (offset < this.bytes.length) return nameAt(this.bytes, offset);
    throw new InputError(this.place, `no string lies at ${hex(offset)} of ${this.bytes.length} bytes`);
  }
}

/** The subsections of one module of a PDB, or of one section of an object. */
export class ModuleInfo {
  private files: Map<number, FileChecksumEntry> | undefined;

  constructor(
    readonly subsections: readonly Subsection[],
    private readonly place: ErrorPlace,
    readonly strings: () => CodeViewStrings,
    /** Where to look for the file checksums. An object has them in only one of its sections. */
    private readonly fileList: readonly Subsection[] = subsections,
  ) {}

  /** Returns a cursor over each subsection of the given kind. */
  open(kind: number): Cursor[] {
    return this.subsections.filter((subsection) => subsection.kind === kind).map((subsection) => subsection.open());
  }

  lineTables(): LinesSubsection[] {
    return this.open(SubsectionKind.DEBUG_S_LINES).map(readLineTable);
  }

  inlineeLines(): InlineeLines[] {
    return this.open(SubsectionKind.DEBUG_S_INLINEELINES).map(readInlineeLines);
  }

  checksums(): ReadonlyMap<number, FileChecksumEntry> {
    if (this.files) return this.files;
    const list = this.fileList.find(({ kind }) => kind === SubsectionKind.DEBUG_S_FILECHKSMS);
    return (this.files = list ? readFileChecksums(list.open()) : new Map());
  }

  /** `file` is an offset into the file checksums, which is how lines and annotations refer to a file. */
  checksum(file: number): FileChecksumEntry {
    const entry = this.checksums().get(file);
    if (!entry) throw new InputError(this.place, `no file is listed at ${hex(file)} of the checksums`);
    return entry;
  }

  fileName(file: number): ByteString {
    return this.strings().at(this.checksum(file).nameOffset);
  }
}
