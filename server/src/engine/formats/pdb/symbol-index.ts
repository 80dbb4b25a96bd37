import type { ByteString } from '../../bytes';
import { readToEnd, readWordColumn } from '../codeview/subsections';
import { hashStringV1 } from './hashes';
import type { MsfStream } from './msf';

export const GSI_SIGNATURE = 0xffffffff;
export const GSI_VERSION = 0xeffe0000 + 19990810;
export const GSI_BUCKETS = 4096;
/** The bitmap has a bit for one more bucket than is used. */
export const GSI_BITMAP_WORDS = GSI_BUCKETS / 32 + 1;
/** Bucket offsets assume the size that a hash record had in the memory of a 32-bit linker. */
export const GSI_BUCKET_UNIT = 12;
const PUBLICS_HEADER_SIZE = 28;

/** The hash table of the globals or the publics. Its entries are offsets in the symbol record stream. */
export class GsiHashTable {
  readonly offsets: Uint32Array;
  readonly referenceCounts: Uint32Array;
  /** The start of each non-empty bucket, as the position of its first entry times `GSI_BUCKET_UNIT`. */
  readonly buckets: Uint32Array;
  /** The size of the buckets and of the bitmap before them. */
  readonly bucketBytes: number;
  private readonly bitmap: Uint32Array;

  constructor(stream: MsfStream, offset = 0, size: number = stream.size) {
    const cursor = stream.cursor(offset, size, 'symbol hash');
    if (cursor.u32() !== GSI_SIGNATURE || cursor.u32() !== GSI_VERSION)
      throw cursor.seek(0).error('the symbol hash has an unknown version');
    const entryBytes = cursor.u32();
    this.bucketBytes = cursor.u32();
    const entries = readWordColumn(cursor, entryBytes >>> 2);
    this.offsets = new Uint32Array(entries.length >>> 1).map((_, row) => entries[2 * row] - 1);
    this.referenceCounts = this.offsets.map((_, row) => entries[2 * row + 1]);
    const words = readWordColumn(cursor, entryBytes > 0 ? this.bucketBytes >>> 2 : 0);
    this.bitmap = words.subarray(0, GSI_BITMAP_WORDS);
    this.buckets = words.subarray(GSI_BITMAP_WORDS);
  }

  /** Returns the offsets of the records in the bucket for `name`. */
  candidates(name: ByteString): Uint32Array {
    const bucket = hashStringV1(name) % GSI_BUCKETS;
    const isUsed = (bit: number): number => (this.bitmap[bit >> 5] >>> (bit & 31)) & 1;
    if (!isUsed(bucket)) return new Uint32Array();
    let rank = 0;
    for (let bit = 0; bit < bucket; bit++) rank += isUsed(bit);
    const end = rank + 1 < this.buckets.length ? this.buckets[rank + 1] / GSI_BUCKET_UNIT : this.offsets.length;
    return this.offsets.subarray(this.buckets[rank] / GSI_BUCKET_UNIT, end);
  }
}

/** The public symbols, which are the linker's symbols with their decorated names. */
export class PublicsStream {
  readonly header;
  private addresses: Uint32Array | undefined;

  constructor(private readonly stream: MsfStream) {
    const cursor = stream.cursor(0, PUBLICS_HEADER_SIZE, 'publics header');
    this.header = {
      hashBytes: cursor.u32(),
      addressMapBytes: cursor.u32(),
      thunkCount: cursor.u32(),
      thunkSize: cursor.u32(),
      thunkSegment: cursor.u16(),
      thunkOffset: cursor.skip(2).u32(),
      sectionCount: cursor.u32(),
    };
  }

  hash(): GsiHashTable {
    return new GsiHashTable(this.stream, PUBLICS_HEADER_SIZE, this.header.hashBytes);
  }

  /** Returns the offsets of the records, in the order of their addresses. */
  addressMap(): Uint32Array {
    const { hashBytes, addressMapBytes } = this.header;
    return (this.addresses ??= readWordColumn(
      this.stream.cursor(PUBLICS_HEADER_SIZE + hashBytes, addressMapBytes, 'address map'),
    ));
  }

  /** Returns the target of each incremental-linking thunk, and the sections that contain the targets. */
  thunks(): { targets: Uint32Array; sections: { offset: number; segment: number }[] } {
    const { hashBytes, addressMapBytes, thunkCount } = this.header;
    const cursor = this.stream.cursor(PUBLICS_HEADER_SIZE + hashBytes + addressMapBytes, undefined, 'thunk map');
    const targets = readWordColumn(cursor, thunkCount);
    return { targets, sections: readToEnd(cursor, () => ({ offset: cursor.u32(), segment: cursor.u32() & 0xffff })) };
  }
}
