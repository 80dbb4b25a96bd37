import type { Cursor, InputError } from '../../bytes';
import { Since } from './indexed-version';
import { skipValueProfile } from './values';

/** Offsets in an entry of the hash table. A record for each control-flow hash follows the name. */
export const enum EntryOffset {
  NameHash = 0,
  NameLength = 8,
  DataLength = 16,
  Name = 24,
}

export const enum FieldSize {
  /** A bucket starts with the number of its entries. */
  BucketHeader = 2,
  /** The size of a hash, of a list's length, of each list item, and of an empty value profile. */
  Word = 8,
}

export const EMPTY_BUCKET = 0;

/**
 * Locates the parts of an indexed profile's hash table, and checks each against its container. It avoids the cursor,
 * whose calls would double the time. No length within the file needs more than 32 bits.
 */
export class IndexedEntries {
  readonly view: DataView;
  readonly bucketCount: number;
  /** The stated number of entries, capped at the number that fits in the file. */
  readonly entryCount: number;
  private readonly buckets: number;
  private readonly size: number;

  /** `cursor` must span the whole file, and be positioned at the table. */
  constructor(
    readonly cursor: Cursor,
    readonly version: number,
  ) {
    this.view = cursor.view;
    this.size = cursor.bytes.length;
    const bucketCount = cursor.size64();
    this.entryCount = Math.min(cursor.size64(), Math.floor(this.size / EntryOffset.Name));
    this.bucketCount = cursor.checkCount(bucketCount, FieldSize.Word, 'buckets');
    this.buckets = cursor.position;
  }

  bucketAt(index: number): number {
    const at = this.buckets + FieldSize.Word * index;
    const offset = this.view.getUint32(at, true);
    if (this.view.getInt32(at + 4, true) !== 0 || offset + FieldSize.BucketHeader > this.size)
      throw this.cursor.seek(at).error('a bucket lies outside the file');
    return offset;
  }

  /** Returns the offset after an entry's name. The entry must have been checked by `entryEnd`. */
  firstRecord(entry: number): number {
    return entry + EntryOffset.Name + this.view.getUint32(entry + EntryOffset.NameLength, true);
  }

  /** Returns the offset after an entry, checking that the entry has room for at least one record. */
  entryEnd(entry: number): number {
    const { view, size } = this;
    if (entry + EntryOffset.Name > size) throw this.overrun(entry);
    const length = view.getUint32(entry + EntryOffset.DataLength, true);
    const end = entry + EntryOffset.Name + view.getUint32(entry + EntryOffset.NameLength, true) + length;
    const highWords =
      view.getInt32(entry + EntryOffset.NameLength + 4, true) | view.getInt32(entry + EntryOffset.DataLength + 4, true);
    if (highWords !== 0 || end > size || length < 2 * FieldSize.Word) throw this.overrun(entry);
    return end;
  }

  countersStart(record: number): number {
    return record + (this.version >= Since.SeveralHashes ? 2 * FieldSize.Word : FieldSize.Word);
  }

  /** `limit` is the end of the record's entry. */
  countersEnd(record: number, limit: number): number {
    if (this.version >= Since.SeveralHashes) return this.listEnd(record + FieldSize.Word, limit);
    if ((limit - record) % FieldSize.Word !== 0) throw this.overrun(record);
    return limit;
  }

  /** The bitmap follows the counters, as a length and then a word for each byte. */
  bitmapEnd(countersEnd: number, limit: number): number {
    return this.version >= Since.Bitmaps ? this.listEnd(countersEnd, limit) : countersEnd;
  }

  recordEnd(bitmapEnd: number, limit: number): number {
    if (this.version < Since.ValueProfiles) return bitmapEnd;
    if (bitmapEnd + FieldSize.Word <= limit && this.view.getInt32(bitmapEnd, true) === FieldSize.Word)
      return bitmapEnd + FieldSize.Word;
    skipValueProfile(this.cursor.seek(bitmapEnd));
    if (this.cursor.position > limit) throw this.overrun(bitmapEnd);
    return this.cursor.position;
  }

  /** A list is a count followed by that many words. */
  private listEnd(start: number, limit: number): number {
    const { view } = this;
    if (start + FieldSize.Word > limit || view.getInt32(start + 4, true) !== 0) throw this.overrun(start);
    const end = start + FieldSize.Word + FieldSize.Word * view.getUint32(start, true);
    if (end > limit) throw this.overrun(start);
    return end;
  }

  private overrun(at: number): InputError {
    return this.cursor.seek(Math.min(at, this.size)).error("a function's record runs past its stated length");
  }
}
