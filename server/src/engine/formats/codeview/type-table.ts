import { attempt, type ByteSource, type ErrorPlace, hex, InputError } from '../../bytes';
import { LruCache } from '../../collections/lru-cache';
import type { IndexReference } from './fields';
import { RECORD_PREFIX_SIZE, RecordList } from './records';
import { FIRST_TYPE_INDEX } from './type-constants';
import { type MemberRecord, type TypeRecord, TYPES } from './type-records';

/** Gives the offset of one record, so that later records can be reached without walking from the first. */
export interface TypeIndexOffset {
  readonly index: number;
  readonly offset: number;
}

/** Consecutive records are read together, in chunks that run from one hint to another. */
const MIN_CHUNK_SIZE = 1 << 17;
const MAX_CACHED_CHUNKS = 512;

/** Finds type or ID records by index. Only the chunk that contains a record is read. */
export class TypeTable {
  /** One past the last index. */
  readonly end: number;
  /** The offset of each record in its chunk. */
  private readonly offsets: Uint32Array;
  private chunks: TypeIndexOffset[];
  private readonly loaded = new LruCache<TypeIndexOffset, RecordList<TypeRecord>>(MAX_CACHED_CHUNKS);
  private current: RecordList<TypeRecord> | undefined;
  private currentFirst = 0;
  private currentEnd = 0;

  /** `source` holds just the records, and `place` says where it starts. */
  constructor(
    private readonly source: ByteSource,
    readonly place: ErrorPlace,
    readonly count: number,
    hints: readonly TypeIndexOffset[] = [],
    readonly first: number = FIRST_TYPE_INDEX,
  ) {
    if (count < 0 || count * RECORD_PREFIX_SIZE > source.size) {
      throw new InputError(place, `${count} type records cannot fit in ${source.size} bytes`);
    }
    this.end = first + count;
    this.offsets = new Uint32Array(count);
    this.chunks = [{ index: first, offset: 0 }];
    for (const { index, offset } of hints) {
      const last = this.chunks.at(-1)!;
      const follows = index > last.index && offset >= last.offset + MIN_CHUNK_SIZE;
      if (follows && index < this.end && offset < source.size) this.chunks.push({ index, offset });
    }
  }

  has(index: number): boolean {
    return index >= this.first && index < this.end;
  }

  record(index: number): TypeRecord {
    return this.listOf(index).at(this.offsets[index - this.first]);
  }

  /** Returns a record's leaf kind without decoding the record. */
  kind(index: number): number {
    return this.listOf(index).kindAt(this.offsets[index - this.first]);
  }

  size(index: number): number {
    return this.listOf(index).sizeAt(this.offsets[index - this.first]);
  }

  bytes(index: number): Buffer {
    return this.listOf(index).bytesAt(this.offsets[index - this.first]);
  }

  references(index: number): IndexReference[] {
    return this.listOf(index).referencesAt(this.offsets[index - this.first]);
  }

  placeOf(index: number): ErrorPlace {
    return this.listOf(index).placeOf(this.offsets[index - this.first]);
  }

  /** Returns the entries of a field list and its `LF_INDEX` continuations, or none if `fieldList` is no record. */
  members(fieldList: number): MemberRecord[] {
    const members: MemberRecord[] = [];
    const seen = new Set<number>();
    for (let next = fieldList; next >= this.first && !seen.has(next);) {
      seen.add(next);
      const list = this.record(next);
      if (list.form !== 'FieldList') throw new InputError(this.placeOf(next), `type ${hex(next)} is not a field list`);
      for (const member of list.members) {
        if (member.form === 'ListContinuation') next = member.continuationIndex;
        else members.push(member);
      }
    }
    return members;
  }

  private listOf(index: number): RecordList<TypeRecord> {
    if (index >= this.currentFirst && index < this.currentEnd) return this.current!;
    if (!this.has(index)) throw new InputError(this.place, `there is no type record ${hex(index)}`);
    const position = this.chunkOf(index);
    const chunk = this.chunks[position];
    const next = this.chunks[position + 1] ?? { index: this.end, offset: this.source.size };
    const records = this.loaded.get(chunk) ?? this.load(chunk, next);
    if (!records) {
      // The hints come from another stream, whose damage must not hide the records.
      this.chunks = [{ index: this.first, offset: 0 }];
      this.currentEnd = 0;
      return this.listOf(index);
    }
    [this.current, this.currentFirst, this.currentEnd] = [records, chunk.index, next.index];
    return records;
  }

  private chunkOf(index: number): number {
    let low = 0;
    for (let high = this.chunks.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (this.chunks[middle].index <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Reads a chunk. Returns undefined if its records do not end at `next`, which means that the hints are wrong. */
  private load(chunk: TypeIndexOffset, next: TypeIndexOffset): RecordList<TypeRecord> | undefined {
    const bytes = this.source.read(chunk.offset, next.offset - chunk.offset);
    const records = new RecordList(TYPES, bytes, { ...this.place, offset: (this.place.offset ?? 0) + chunk.offset });
    let offset = 0;
    let row = chunk.index - this.first;
    const end = next.index - this.first;
    attempt(() => {
      for (; row < end; row++) offset += records.sizeAt((this.offsets[row] = offset));
    });
    if (this.chunks.length > 1 && (row < end || offset !== bytes.length)) return undefined;
    // The records after a damaged record get its offset, so that asking for them reports the damage.
    this.offsets.fill(offset, row, end);
    return this.loaded.set(chunk, records);
  }
}
