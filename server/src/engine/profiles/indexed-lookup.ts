import { type ByteSource, type Cursor, rangesEqual } from '../bytes';
import { type Count, countOfWords } from '../formats/count';
import { type FunctionKeys, Key } from '../formats/instrprof/function-keys';
import { type IndexedHeader, readIndexedBuildIds, readIndexedHeader } from '../formats/instrprof/indexed';
import { EMPTY_BUCKET, EntryOffset, FieldSize, type IndexedEntries } from '../formats/instrprof/indexed-entries';
import { Since } from '../formats/instrprof/indexed-version';
import { hasLlvm18Bitmaps, Variant } from '../formats/instrprof/profile';
import { NO_RECORD, type ProfileLookup, type RecordNames } from './lookup';
import type { FunctionProfile } from './profile-sum';

/** A record is identified by its file offset, which is kept in signed 32-bit columns. */
export const MAX_LOOKUP_FILE_SIZE = 2 ** 31 - 1;

/**
 * Searches one indexed profile through its own hash table, so that only the requested functions are read. A record is
 * the offset of an entry, and stands for the entry's first control-flow hash.
 */
export class IndexedLookup implements ProfileLookup, RecordNames {
  readonly names: RecordNames = this;
  readonly version: number;
  readonly isSingleByte: boolean;
  readonly cursor: Cursor;
  private readonly header: IndexedHeader;
  private readonly entries: IndexedEntries;
  private readonly hasLlvm18Bitmap: boolean;
  /** The data length of a record that has one counter and nothing else. */
  private readonly singleCounterLength: number;

  constructor(source: ByteSource) {
    this.header = readIndexedHeader(source);
    const { version, variant, entries } = this.header;
    const { bucketCount, cursor } = entries;
    if (bucketCount === 0 || bucketCount & (bucketCount - 1)) {
      throw cursor.error(`its table has ${bucketCount} buckets, which is not a power of two`);
    }
    this.version = version;
    this.isSingleByte = (variant & Variant.SingleByteCounters) !== 0;
    this.cursor = cursor;
    this.entries = entries;
    this.hasLlvm18Bitmap = hasLlvm18Bitmaps({ form: 'indexed', version });
    const emptyParts = [Since.Bitmaps, Since.ValueProfiles].filter((since) => version >= since);
    this.singleCounterLength = version >= Since.SeveralHashes ? (3 + emptyParts.length) * FieldSize.Word : 0;
  }

  buildIds(): string[] {
    return readIndexedBuildIds(this.header);
  }

  find(keys: FunctionKeys, row: number): number {
    const entry = this.entryOf(keys, row);
    return entry !== NO_RECORD && this.hasHash(this.entries.firstRecord(entry), keys, row) ? entry : NO_RECORD;
  }

  profileOf(keys: FunctionKeys, row: number): FunctionProfile | undefined {
    const entry = this.entryOf(keys, row);
    const record = this.recordsOf(entry).find((each) => this.hasHash(each, keys, row));
    return record === undefined ? undefined : this.readRecord(record, this.entries.entryEnd(entry));
  }

  isMismatched(keys: FunctionKeys, row: number): boolean {
    const records = this.recordsOf(this.entryOf(keys, row));
    return (
      !records.some((record) => this.hasHash(record, keys, row)) &&
      records.some((record) => keys.isOfSameKind(row, this.cursor.view.getInt32(record + 4, true)))
    );
  }

  profileAt(entry: number): FunctionProfile {
    return this.readRecord(this.entries.firstRecord(entry), this.entries.entryEnd(entry));
  }

  singleCounter(entry: number): number {
    const { view } = this.cursor;
    if (view.getInt32(entry + EntryOffset.DataLength, true) !== this.singleCounterLength) return 0;
    const list = this.entries.firstRecord(entry) + FieldSize.Word;
    const highWords = view.getInt32(list + 4, true) | view.getInt32(list + FieldSize.Word + 4, true);
    return view.getInt32(list, true) === 1 && highWords === 0 ? view.getUint32(list + FieldSize.Word, true) : 0;
  }

  hasSameData(entry: number, other: number): boolean {
    const { view } = this.cursor;
    const length = view.getInt32(entry + EntryOffset.DataLength, true);
    if (length !== view.getInt32(other + EntryOffset.DataLength, true)) return false;
    // The hash of the control flow comes first, and may differ.
    const start = this.entries.firstRecord(entry) + FieldSize.Word;
    return rangesEqual(view, start, this.entries.firstRecord(other) + FieldSize.Word, length - FieldSize.Word);
  }

  nameStart(entry: number): number {
    return entry + EntryOffset.Name;
  }

  nameEnd(entry: number): number {
    return this.entries.firstRecord(entry);
  }

  private entryOf({ words }: FunctionKeys, row: number): number {
    const { entries } = this;
    const { view } = entries;
    const low = words[row * Key.Words + Key.NameLow];
    const high = words[row * Key.Words + Key.NameHigh];
    const bucket = entries.bucketAt(low & (entries.bucketCount - 1));
    if (bucket === EMPTY_BUCKET) return NO_RECORD;
    for (let left = view.getUint16(bucket, true), entry = bucket + FieldSize.BucketHeader; left > 0; left--) {
      const end = entries.entryEnd(entry);
      if (
        view.getInt32(entry + EntryOffset.NameHash, true) === low &&
        view.getInt32(entry + EntryOffset.NameHash + 4, true) === high
      )
        return entry;
      entry = end;
    }
    return NO_RECORD;
  }

  private hasHash(record: number, { words }: FunctionKeys, row: number): boolean {
    const { view } = this.cursor;
    return (
      view.getInt32(record, true) === words[row * Key.Words + Key.HashLow] &&
      view.getInt32(record + 4, true) === words[row * Key.Words + Key.HashHigh]
    );
  }

  private recordsOf(entry: number): number[] {
    const records: number[] = [];
    if (entry === NO_RECORD) return records;
    const { entries } = this;
    const end = entries.entryEnd(entry);
    for (let record = entries.firstRecord(entry); record < end;) {
      records.push(record);
      record = entries.recordEnd(entries.bitmapEnd(entries.countersEnd(record, end), end), end);
    }
    return records;
  }

  private readRecord(record: number, limit: number): FunctionProfile {
    const { entries } = this;
    const { view } = entries;
    const start = entries.countersStart(record);
    const end = entries.countersEnd(record, limit);
    const counters = new Array<Count>((end - start) / FieldSize.Word);
    for (let i = 0, at = start; at < end; i++, at += FieldSize.Word) {
      const low = view.getUint32(at, true);
      counters[i] = view.getInt32(at + 4, true) === 0 ? low : countOfWords(low, view.getUint32(at + 4, true));
    }
    const bitmapEnd = entries.bitmapEnd(end, limit);
    const bitmap = bitmapEnd > end + FieldSize.Word ? this.readBitmap(end + FieldSize.Word, bitmapEnd) : undefined;
    return { counters, bitmap, hasLlvm18Bitmap: this.hasLlvm18Bitmap };
  }

  private readBitmap(start: number, end: number): Uint8Array {
    const bitmap = new Uint8Array((end - start) / FieldSize.Word);
    for (let i = 0; i < bitmap.length; i++) bitmap[i] = this.cursor.bytes[start + i * FieldSize.Word];
    return bitmap;
  }
}
