import { type ByteSource, type ByteString, Cursor, InputError, TruncatedError } from '../../bytes';

export type GcovKind = 'notes' | 'counts';

export const GcovTag = {
  Function: 0x01000000,
  Blocks: 0x01410000,
  Arcs: 0x01430000,
  Lines: 0x01450000,
  Conditions: 0x01470000,
  ArcCounters: 0x01a10000,
  ConditionCounters: 0x01b10000,
  ObjectSummary: 0xa1000000,
  ProgramSummary: 0xa3000000,
} as const;

/** The first version with each feature. A version is GCC's major number times 100, plus its minor. */
export const Since = {
  FlowChecksum: 407,
  ExitSecond: 408,
  FunctionEnds: 800,
  WorkingFolder: 900,
  ByteLengths: 1200,
  Conditions: 1400,
} as const;

/** The versions in which gcov's own output changed. */
export const GcovSince = {
  Json: 900,
  /** Summaries count each instantiation's lines and branches, and JSON members keep their order. */
  InstantiationTotals: 1300,
  MarksOnUnrunBranches: 1300,
  /** Blocks are listed by their numbers, and the JSON is version 2. */
  BlockNumbers: 1400,
} as const;

const HEADER_SIZE = 8;
const OLDEST_VERSION = 304;
const NEWEST_MAJOR = 15;
const MAGICS: Readonly<Record<string, [GcovKind, littleEndian: boolean]>> = {
  oncg: ['notes', true],
  gcno: ['notes', false],
  adcg: ['counts', true],
  gcda: ['counts', false],
};

export function gcovKind(head: Buffer): GcovKind | undefined {
  return MAGICS[head.toString('latin1', 0, 4)]?.[0];
}

/** Reads the structure that `.gcno` and `.gcda` files share: a header, then records with a tag and a length. */
export class GcovRecords {
  readonly cursor: Cursor;
  readonly version: number;
  /** The stamp is equal in the `.gcno` and `.gcda` of one compilation. */
  readonly stamp: number;
  /** The length of the current record. A negative length stands for that many zero bytes. */
  length = 0;
  start = 0;
  private end = 0;
  private readonly size: number;
  /** The number of bytes in one unit of a stored length. */
  private readonly lengthUnit: number;

  constructor(source: ByteSource, kind: GcovKind) {
    const file = source.name;
    if (source.size === 0) throw new TruncatedError({ file }, 'the file is empty');
    const [found, littleEndian] = MAGICS[source.head(4).toString('latin1')] ?? [];
    if (found !== kind) throw new InputError({ file }, `not a gcov ${kind} file`);
    this.cursor = Cursor.over(source, 0, source.size, `gcov ${kind}`, { littleEndian, wordSize: 4 }).skip(4);
    const versionBytes = Buffer.from(this.cursor.take(4));
    const text = (littleEndian ? versionBytes.reverse() : versionBytes).toString('latin1');
    this.version = parseVersion(text);
    if (!(this.version >= OLDEST_VERSION && this.version < (NEWEST_MAJOR + 1) * 100)) {
      throw new InputError(
        { file },
        `unknown gcov version ${JSON.stringify(text)}; binlens reads those of GCC 3.4 to ${NEWEST_MAJOR}`,
      );
    }
    this.size = source.size;
    this.lengthUnit = this.version >= Since.ByteLengths ? 1 : 4;
    this.stamp = this.cursor.u32();
    if (this.hasChecksum(kind)) this.cursor.skip(4);
  }

  /** The next call of `next` reads the record at this position. */
  rewind(position: number = this.cursor.position): void {
    this.end = position;
  }

  /** Moves into the next record and returns its tag, or 0 at the end. */
  next(): number {
    const { cursor } = this;
    const start = (this.start = this.end);
    if (start + HEADER_SIZE > this.size) return this.last();
    const tag = cursor.view.getUint32(start, cursor.littleEndian);
    if (tag === 0) return 0;
    this.length = cursor.view.getInt32(start + 4, cursor.littleEndian) * this.lengthUnit;
    cursor.position = start + HEADER_SIZE;
    this.end = cursor.position + Math.max(0, this.length);
    if (this.end > this.size) cursor.checkCount(this.length, 1, 'bytes of a record');
    return tag;
  }

  /** The bytes of the record that are still unread. */
  get remaining(): number {
    return this.end - this.cursor.position;
  }

  /** Reads a string's length, and returns the size in bytes of its text, NUL and padding. */
  stringSize(): number {
    return this.cursor.u32() * this.lengthUnit;
  }

  string(size: number = this.stringSize()): ByteString {
    const padded = this.cursor.string(size);
    const end = padded.indexOf('\0');
    return end < 0 ? padded : padded.slice(0, end);
  }

  /**
   * The header gained a checksum while GCC 12.0 was in development. In notes it is always 0, and in counts it is
   * followed by the summary.
   */
  private hasChecksum(kind: GcovKind): boolean {
    const { cursor, version } = this;
    if (version !== Since.ByteLengths || cursor.remaining < 4) return version > Since.ByteLengths;
    const word = cursor.view.getUint32(cursor.position, cursor.littleEndian);
    return kind === 'notes' ? word === 0 : word !== GcovTag.ObjectSummary;
  }

  /** Handles a tail too short for a record header, which must be empty or an end mark. */
  private last(): number {
    const cursor = this.cursor.seek(this.start);
    if (!cursor.atEnd && cursor.u32() !== 0) cursor.skip(4);
    return 0;
  }
}

/** Parses a version such as `408*` for 4.8, or `B22*` for 12.2. */
function parseVersion(text: string): number {
  if (/^\d{3}/.test(text)) return Number(text.slice(0, 3));
  return /^[A-Z]\d\d/.test(text)
    ? (text.charCodeAt(0) - 'A'.charCodeAt(0)) * 1000 + Number(text[1]) * 100 + Number(text[2])
    : NaN;
}
