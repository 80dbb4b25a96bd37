import { asByteString, type Cursor } from '../../bytes';
import { CodeViewStrings } from '../codeview/module-info';
import { readWordColumn } from '../codeview/subsections';

export const STRING_TABLE_SIGNATURE = 0xeffeeffe;
export const STRING_TABLE_STREAM = asByteString('/names');

/** A string table that has a hash table of its offsets, as in the `/names` stream. */
export class StringTable extends CodeViewStrings {
  readonly hashVersion: number;
  /** An empty bucket holds 0. */
  readonly buckets: Uint32Array;
  readonly nameCount: number;

  constructor(cursor: Cursor) {
    if (cursor.u32() !== STRING_TABLE_SIGNATURE) throw cursor.seek(0).error('the string table has a wrong signature');
    const hashVersion = cursor.u32();
    super(cursor.take(cursor.u32()), cursor.place);
    this.hashVersion = hashVersion;
    this.buckets = readWordColumn(cursor, cursor.u32());
    this.nameCount = cursor.u32();
  }
}
