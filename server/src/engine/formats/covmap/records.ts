import { type ByteSource, type ByteString, Cursor, type Encoding, InputError, TruncatedError } from '../../bytes';
import { nameReference, NO_ROW } from '../instrprof/function-keys';
import { readFilenames, type UnitFilenames } from './filenames';
import { FunctionRows } from './rows';
import { NEWEST_MAPPING_VERSION, Since } from './version';

/** The sections of a binary that hold its coverage mapping. An object file may have several of each. */
export interface MappingSections {
  readonly file: string;
  readonly encoding: Encoding;
  readonly units: readonly ByteSource[];
  readonly functions: readonly ByteSource[];
  readonly names: readonly ByteSource[];
  /** The load address of the names, which version 1 refers to by pointer. */
  readonly namesAddress: bigint;
}

/** Offsets in a function's record, from version 4. */
const enum RecordOffset {
  Name = 0,
  Size = 8,
  Hash = 12,
  Unit = 20,
  Regions = 28,
}

const HEADER_SIZE = 16;
const MIN_RECORD_SIZE = 20;
const ALIGNMENT = 8;
const MAX_SECTION_SIZE = 2 ** 31 - 1;

/** The translation units and function records of a mapping of any version. */
export class MappingRecords {
  readonly version: number;
  readonly units: UnitFilenames[] = [];
  readonly rows: FunctionRows;
  /** The name of each row. Only version 1 refers to names directly, and not by hash. */
  readonly names: ByteString[] = [];
  private readonly unitOfHash = new Map<number, number>();

  constructor(
    private readonly sections: MappingSections,
    compilationFolder: ByteString | undefined,
  ) {
    const headers = this.cursorOver(join(sections.units), 'coverage mapping');
    this.version = headers.skip(HEADER_SIZE - 4).u32() + 1;
    if (this.version > NEWEST_MAPPING_VERSION) {
      const known = `binlens reads versions 1 to ${NEWEST_MAPPING_VERSION}`;
      throw new InputError({ file: sections.file }, `unknown coverage mapping version ${this.version}; ${known}`);
    }
    const isSeparate = this.version >= Since.SeparateRecords;
    const bytes = isSeparate ? join(sections.functions) : headers.bytes;
    if (bytes.length > MAX_SECTION_SIZE) throw headers.error('the mapping is larger than the limit of 2 GiB');
    const capacity = Math.floor(bytes.length / (isSeparate ? RecordOffset.Regions : MIN_RECORD_SIZE));
    this.rows = new FunctionRows(new Cursor(bytes, { file: sections.file, structure: 'coverage regions' }), capacity);
    for (headers.seek(0); skipPadding(headers); headers.align(ALIGNMENT)) this.readUnit(headers, compilationFolder);
    if (isSeparate) this.readSeparateRecords(this.cursorOver(bytes, 'coverage function records'));
  }

  private readUnit(cursor: Cursor, compilationFolder: ByteString | undefined): void {
    const recordCount = cursor.u32();
    const filenamesSize = cursor.u32();
    const regionsSize = cursor.u32();
    const version = cursor.u32() + 1;
    const isSeparate = version >= Since.SeparateRecords;
    if (version > NEWEST_MAPPING_VERSION || isSeparate !== this.version >= Since.SeparateRecords) {
      throw cursor.error(`it mixes coverage mappings of versions ${this.version} and ${version}`);
    }
    if (isSeparate && recordCount > 0) throw cursor.error(`a unit of version ${version} cannot hold function records`);
    const recordSize = MIN_RECORD_SIZE + (version < Since.HashedNames ? cursor.encoding.wordSize - 4 : 0);
    const records = cursor.sub(recordCount * recordSize, 'function records');
    const filenames = cursor.sub(filenamesSize, 'coverage file names');
    const unit = this.units.push(readFilenames(filenames, version, compilationFolder)) - 1;
    this.unitOfHash.set(unitKey(...nameReference(filenames.bytes)), unit);
    this.readInlineRecords(records, version, cursor.position, cursor.skip(regionsSize).position);
  }

  /** Before version 4, a unit's records precede its file names, and their regions follow in the same order. */
  private readInlineRecords(cursor: Cursor, version: number, regionsStart: number, regionsEnd: number): void {
    for (let start = regionsStart; !cursor.atEnd;) {
      const name = version >= Since.HashedNames ? readHalves(cursor) : this.readNamePointer(cursor);
      const end = start + cursor.u32();
      if (end > regionsEnd) throw cursor.error("a function's regions run past those of its unit");
      const layout = this.rows.layouts.intern(this.units.length - 1, start, end);
      this.rows.add(...name, ...readHalves(cursor), layout);
      start = end;
    }
  }

  private readSeparateRecords(cursor: Cursor): void {
    const { rows } = this;
    const { bytes, littleEndian, view } = cursor;
    const low = littleEndian ? 0 : 4;
    const high = 4 - low;
    // A unit's functions are adjacent, so its hash seldom has to be looked up.
    let unit = -1;
    let unitLow = 0;
    let unitHigh = 0;
    for (let at = 0, size = bytes.length; at < size;) {
      if (bytes[at] === 0) {
        if (!skipPadding(cursor.seek(at))) break;
        at = cursor.position;
      }
      const start = at + RecordOffset.Regions;
      const length = start > size ? -1 : view.getInt32(at + RecordOffset.Size, littleEndian);
      if (length < 0 || length > size - start) throw truncatedRecord(cursor.seek(at));
      const nextLow = view.getInt32(at + RecordOffset.Unit + low, littleEndian);
      const nextHigh = view.getInt32(at + RecordOffset.Unit + high, littleEndian);
      if (nextLow !== unitLow || nextHigh !== unitHigh || unit < 0) {
        unit = this.unitOf(cursor.seek(at), (unitLow = nextLow), (unitHigh = nextHigh));
      }
      rows.add(
        view.getInt32(at + RecordOffset.Name + low, littleEndian),
        view.getInt32(at + RecordOffset.Name + high, littleEndian),
        view.getInt32(at + RecordOffset.Hash + low, littleEndian),
        view.getInt32(at + RecordOffset.Hash + high, littleEndian),
        rows.layouts.intern(unit, start, start + length),
      );
      at = start + length;
      at += -at & (ALIGNMENT - 1);
    }
  }

  private unitOf(cursor: Cursor, hashLow: number, hashHigh: number): number {
    const unit = this.unitOfHash.get(unitKey(hashLow, hashHigh));
    if (unit === undefined) throw cursor.error('a function refers to a translation unit that is missing');
    return unit;
  }

  private readNamePointer(cursor: Cursor): [low: number, high: number] {
    const [names] = this.sections.names;
    if (!names) throw cursor.error('the section of function names is missing');
    const name = names.read(Number(cursor.word() - this.sections.namesAddress), cursor.u32(), 'function names');
    const reference = nameReference(name);
    if (this.rows.keys.findName(...reference) === NO_ROW) this.names.push(name.toString('latin1'));
    return reference;
  }

  private cursorOver(bytes: Buffer, structure: string): Cursor {
    return new Cursor(bytes, { file: this.sections.file, structure }, this.sections.encoding);
  }
}

function readHalves(cursor: Cursor): [low: number, high: number] {
  const first = cursor.i32();
  const second = cursor.i32();
  return cursor.littleEndian ? [first, second] : [second, first];
}

function truncatedRecord({ place, position }: Cursor): InputError {
  return new TruncatedError({ ...place, offset: position }, "truncated: a function's record runs past the section");
}

/** Returns 53 bits of a hash, which are enough to tell a binary's units apart. */
function unitKey(low: number, high: number): number {
  return (high >> 11) * 2 ** 32 + (low >>> 0);
}

/** Linkers pad between the contributions of objects. Returns whether anything follows. */
function skipPadding(cursor: Cursor): boolean {
  const { bytes } = cursor;
  let at = cursor.position;
  while (at < bytes.length && bytes[at] === 0) at++;
  cursor.position = at - (at % ALIGNMENT);
  return at < bytes.length;
}

function join(parts: readonly ByteSource[]): Buffer {
  const contents = parts.map((part) => part.read(0, part.size));
  if (contents.length === 1) return contents[0];
  return Buffer.concat(contents.flatMap((bytes) => [bytes, Buffer.alloc(-bytes.length & (ALIGNMENT - 1))]));
}
