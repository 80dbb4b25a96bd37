import type { Cursor } from '../../bytes/cursor';
import type { InputError } from '../../bytes/error';
import { Since } from './indexed-version';
import { TableBuilder } from './table-builder';
import { skipValueProfile } from './values';

/** Offsets in an entry of the hash table. A record for each control-flow hash follows the name. */
const enum Entry {
  NameHash = 0,
  NameLength = 8,
  DataLength = 16,
  Name = 24,
}

const EMPTY_VALUE_PROFILE_SIZE = 8;

/** Reads an indexed profile's hash table, noting in `values` the offsets of the rows' value profiles. */
export function readHashTable(cursor: Cursor, version: number, values: Map<number, number>): TableBuilder {
  const { bytes, view } = cursor;
  const bucketCount = cursor.size64();
  const builder = new TableBuilder(Math.min(cursor.size64(), Math.floor(bytes.length / Entry.Name)));
  const buckets = cursor.position;
  const bucketsEnd = buckets + cursor.checkCount(bucketCount, 8, 'buckets') * 8;
  const reader = new BucketReader(cursor, version, builder, values);
  // Buckets are written in order. Holding to that keeps a damaged table from reading one bucket over and over.
  for (let at = buckets, readUpTo = 0; at < bucketsEnd; at += 8) {
    const offset = view.getUint32(at, true);
    if (view.getInt32(at + 4, true) !== 0 || offset + 2 > bytes.length)
      throw cursor.seek(at).error('a bucket lies outside the file');
    if (offset === 0) continue;
    if (offset < readUpTo) throw cursor.seek(at).error('buckets overlap');
    readUpTo = reader.read(offset);
  }
  return builder;
}

/** It reads without a cursor, whose calls would take as long again. No length within the file needs more than 32 bits. */
class BucketReader {
  constructor(
    private readonly cursor: Cursor,
    private readonly version: number,
    private readonly builder: TableBuilder,
    private readonly values: Map<number, number>,
  ) {}

  /** Returns where the bucket ends. */
  read(offset: number): number {
    const { version, builder } = this;
    const { view } = this.cursor;
    const size = this.cursor.bytes.length;
    let at = offset + 2;
    for (let names = view.getUint16(offset, true); names > 0; names--) {
      const nameStart = at + Entry.Name;
      if (nameStart > size) throw this.overrun(at);
      const nameLow = view.getInt32(at + Entry.NameHash, true);
      const nameHigh = view.getInt32(at + Entry.NameHash + 4, true);
      const nameEnd = nameStart + view.getUint32(at + Entry.NameLength, true);
      const end = nameEnd + view.getUint32(at + Entry.DataLength, true);
      const highWords = view.getInt32(at + Entry.NameLength + 4, true) | view.getInt32(at + Entry.DataLength + 4, true);
      if (highWords !== 0 || end > size) throw this.overrun(at);

      for (at = nameEnd; at < end;) {
        if (at + 16 > end) throw this.overrun(at);
        builder.startFunction(
          nameLow,
          nameHigh,
          view.getInt32(at, true),
          view.getInt32(at + 4, true),
          nameStart,
          nameEnd,
        );
        at += 8;
        const countersEnd = version >= Since.SeveralHashes ? this.endOfList((at += 8) - 8, end) : end;
        if ((countersEnd - at) & 7) throw this.overrun(at);
        for (; at < countersEnd; at += 8) builder.addCounter(view.getInt32(at, true), view.getInt32(at + 4, true));
        if (version >= Since.Bitmaps) {
          const bitmapEnd = this.endOfList(at, end);
          while ((at += 8) < bitmapEnd) builder.addBitmapByte(view.getUint8(at));
        }
        if (version < Since.ValueProfiles) continue;
        const isEmpty = at + EMPTY_VALUE_PROFILE_SIZE <= end && view.getInt32(at, true) === EMPTY_VALUE_PROFILE_SIZE;
        at = isEmpty ? at + EMPTY_VALUE_PROFILE_SIZE : this.noteValues(at, end);
      }
    }
    return at;
  }

  /** A list is a count and then as many 64-bit words. */
  private endOfList(start: number, limit: number): number {
    const { view } = this.cursor;
    if (start + 8 > limit || view.getInt32(start + 4, true) !== 0) throw this.overrun(start);
    const end = start + 8 + 8 * view.getUint32(start, true);
    if (end > limit) throw this.overrun(start);
    return end;
  }

  private noteValues(start: number, limit: number): number {
    skipValueProfile(this.cursor.seek(start));
    if (this.cursor.position > limit) throw this.overrun(start);
    this.values.set(this.builder.count - 1, start);
    return this.cursor.position;
  }

  private overrun(at: number): InputError {
    return this.cursor.seek(at).error("a function's record runs past its stated length");
  }
}
