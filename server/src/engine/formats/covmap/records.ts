import type { ByteString } from '../../bytes/byte-string';
import { Cursor, type Encoding } from '../../bytes/cursor';
import { InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { nameReference } from '../instrprof/function-keys';
import { readFilenames, type UnitFilenames } from './filenames';
import { NEWEST_MAPPING_VERSION, Since } from './version';

/** The sections of a binary that hold its coverage mapping. An object file may have several of each. */
export interface MappingSections {
  readonly file: string;
  readonly encoding: Encoding;
  readonly units: readonly ByteSource[];
  readonly functions: readonly ByteSource[];
  readonly names: readonly ByteSource[];
  /** Where the names are loaded, since version 1 points at them. */
  readonly namesAddress: bigint;
}

/** A function's record. The reader reuses one object for all of them. */
export interface FunctionRecord {
  nameLow: number;
  nameHigh: number;
  hashLow: number;
  hashHigh: number;
  unit: number;
  /** Where its regions are, in `RecordReader.bytes`. */
  start: number;
  end: number;
  /** Version 1 alone has the name itself. */
  name: ByteString | undefined;
}

/** Offsets in a function's record, from version 4. */
const enum Separate {
  Name = 0,
  Size = 8,
  Hash = 12,
  Unit = 20,
  Regions = 28,
}

const HEADER_SIZE = 16;
const SMALLEST_RECORD = 20;
const ALIGNMENT = 8;

/** Walks the translation units and function records of every version. */
export class RecordReader {
  readonly version: number;
  readonly units: UnitFilenames[] = [];
  /** The section that holds the functions' regions. */
  readonly bytes: Buffer;
  /** No more records than this can follow. */
  readonly capacity: number;
  private readonly headers: Cursor;
  private readonly record: FunctionRecord = {
    nameLow: 0,
    nameHigh: 0,
    hashLow: 0,
    hashHigh: 0,
    unit: 0,
    start: 0,
    end: 0,
    name: undefined,
  };

  constructor(
    private readonly sections: MappingSections,
    private readonly compilationFolder: ByteString | undefined,
  ) {
    this.headers = this.cursorOver(join(sections.units), 'coverage mapping');
    this.version = this.headers.skip(HEADER_SIZE - 4).u32() + 1;
    if (this.version > NEWEST_MAPPING_VERSION) {
      const known = `binlens reads versions 1 to ${NEWEST_MAPPING_VERSION}`;
      throw new InputError({ file: sections.file }, `unknown coverage mapping version ${this.version}; ${known}`);
    }
    const isSeparate = this.version >= Since.SeparateRecords;
    this.bytes = isSeparate ? join(sections.functions) : this.headers.bytes;
    this.capacity = Math.floor(this.bytes.length / (isSeparate ? Separate.Regions : SMALLEST_RECORD));
  }

  forEach(visit: (record: FunctionRecord) => void): void {
    const cursor = this.headers.seek(0);
    const unitOfHash = new Map<number, number>();
    while (skipPadding(cursor)) {
      const recordCount = cursor.u32();
      const filenamesSize = cursor.u32();
      const regionsSize = cursor.u32();
      const version = cursor.u32() + 1;
      if (
        version > NEWEST_MAPPING_VERSION ||
        version >= Since.SeparateRecords !== this.version >= Since.SeparateRecords
      ) {
        throw cursor.error(`it mixes coverage mappings of versions ${this.version} and ${version}`);
      }
      const recordSize = SMALLEST_RECORD + (version < Since.HashedNames ? cursor.encoding.wordSize - 4 : 0);
      const records = cursor.sub(recordCount * recordSize, 'function records');
      const filenames = cursor.sub(filenamesSize, 'coverage file names');
      this.record.unit = this.units.push(readFilenames(filenames, version, this.compilationFolder)) - 1;
      unitOfHash.set(unitKey(...nameReference(filenames.bytes)), this.record.unit);
      this.readInlineRecords(records, version, cursor.position, cursor.skip(regionsSize).position, visit);
      cursor.align(ALIGNMENT);
    }
    if (this.version >= Since.SeparateRecords) this.readSeparateRecords(unitOfHash, visit);
  }

  /** Before version 4, a unit's records precede its file names, and their regions follow in the same order. */
  private readInlineRecords(
    cursor: Cursor,
    version: number,
    regionsStart: number,
    regionsEnd: number,
    visit: (record: FunctionRecord) => void,
  ): void {
    const { record } = this;
    record.end = regionsStart;
    while (!cursor.atEnd) {
      if (version >= Since.HashedNames) this.readNameReference(cursor);
      else this.readNamePointer(cursor);
      record.start = record.end;
      record.end += cursor.u32();
      this.readHash(cursor);
      if (record.end > regionsEnd) throw cursor.error("a function's regions run past those of its unit");
      visit(record);
    }
  }

  private readSeparateRecords(unitOfHash: Map<number, number>, visit: (record: FunctionRecord) => void): void {
    const { record, bytes } = this;
    const cursor = this.cursorOver(bytes, 'coverage function records');
    const { littleEndian } = cursor;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const [low, high] = littleEndian ? [0, 4] : [4, 0];
    // A unit's functions come together, so its hash is seldom looked up.
    let unitLow: number | undefined;
    let unitHigh: number | undefined;
    while (skipPadding(cursor)) {
      const at = cursor.position;
      record.start = cursor.skip(Separate.Regions).position;
      record.nameLow = view.getInt32(at + Separate.Name + low, littleEndian);
      record.nameHigh = view.getInt32(at + Separate.Name + high, littleEndian);
      record.hashLow = view.getInt32(at + Separate.Hash + low, littleEndian);
      record.hashHigh = view.getInt32(at + Separate.Hash + high, littleEndian);
      const nextLow = view.getInt32(at + Separate.Unit + low, littleEndian);
      const nextHigh = view.getInt32(at + Separate.Unit + high, littleEndian);
      if (nextLow !== unitLow || nextHigh !== unitHigh) {
        const unit = unitOfHash.get(unitKey((unitLow = nextLow), (unitHigh = nextHigh)));
        if (unit === undefined) throw cursor.error('a function refers to a translation unit that is missing');
        record.unit = unit;
      }
      record.end = cursor.skip(view.getUint32(at + Separate.Size, littleEndian)).position;
      visit(record);
      cursor.position += -record.end & (ALIGNMENT - 1);
    }
  }

  private readNameReference(cursor: Cursor): void {
    const first = cursor.i32();
    const second = cursor.i32();
    this.record.nameLow = cursor.littleEndian ? first : second;
    this.record.nameHigh = cursor.littleEndian ? second : first;
    this.record.name = undefined;
  }

  private readNamePointer(cursor: Cursor): void {
    const [names] = this.sections.names;
    if (!names) throw cursor.error('the section of function names is missing');
    const name = names.read(Number(cursor.word() - this.sections.namesAddress), cursor.u32(), 'function names');
    [this.record.nameLow, this.record.nameHigh] = nameReference(name);
    this.record.name = name.toString('latin1');
  }

  private readHash(cursor: Cursor): void {
    const first = cursor.i32();
    const second = cursor.i32();
    this.record.hashLow = cursor.littleEndian ? first : second;
    this.record.hashHigh = cursor.littleEndian ? second : first;
  }

  private cursorOver(bytes: Buffer, structure: string): Cursor {
    return new Cursor(bytes, { file: this.sections.file, structure }, this.sections.encoding);
  }
}

/** 53 bits of a hash: enough to tell a binary's units apart. */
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
