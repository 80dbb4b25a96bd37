import { EMPTY_BUCKET, EntryOffset, FieldSize, type IndexedEntries } from './indexed-entries';
import { TableBuilder } from './table-builder';

/** Reads all of an indexed profile's hash table, noting in `values` the offsets of the rows' value profiles. */
export function readHashTable(entries: IndexedEntries, values: Map<number, number>): TableBuilder {
  const builder = new TableBuilder(entries.entryCount);
  // Buckets are written in order. Requiring that stops a damaged table from repeating one bucket over and over.
  for (let index = 0, at = 0; index < entries.bucketCount; index++) {
    const bucket = entries.bucketAt(index);
    if (bucket === EMPTY_BUCKET) continue;
    if (bucket < at) throw entries.cursor.seek(bucket).error('buckets overlap');
    at = bucket + FieldSize.BucketHeader;
    for (let names = entries.view.getUint16(bucket, true); names > 0; names--) {
      at = readEntry(entries, at, builder, values);
    }
  }
  return builder;
}

/** Returns where the entry ends. */
function readEntry(entries: IndexedEntries, entry: number, builder: TableBuilder, values: Map<number, number>): number {
  const { view } = entries;
  const end = entries.entryEnd(entry);
  const nameLow = view.getInt32(entry + EntryOffset.NameHash, true);
  const nameHigh = view.getInt32(entry + EntryOffset.NameHash + 4, true);
  const nameEnd = entries.firstRecord(entry);
  for (let record = nameEnd; record < end;) {
    const countersEnd = entries.countersEnd(record, end);
    const bitmapEnd = entries.bitmapEnd(countersEnd, end);
    const hashLow = view.getInt32(record, true);
    const hashHigh = view.getInt32(record + 4, true);
    builder.startFunction(nameLow, nameHigh, hashLow, hashHigh, entry + EntryOffset.Name, nameEnd);
    for (let at = entries.countersStart(record); at < countersEnd; at += FieldSize.Word) {
      builder.addCounter(view.getInt32(at, true), view.getInt32(at + 4, true));
    }
    for (let at = countersEnd + FieldSize.Word; at < bitmapEnd; at += FieldSize.Word)
      builder.addBitmapByte(view.getUint8(at));
    record = entries.recordEnd(bitmapEnd, end);
    if (record > bitmapEnd + FieldSize.Word) values.set(builder.count - 1, bitmapEnd);
  }
  return end;
}
