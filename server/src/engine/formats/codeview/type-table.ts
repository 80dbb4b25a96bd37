import { attempt, type ErrorPlace, InputError } from '../../bytes/error';
import type { ByteSource } from '../../bytes/source';
import { hex } from '../constant-names';
import type { Reference } from './fields';
import { RECORD_PREFIX_SIZE, RecordList } from './records';
import { FIRST_TYPE_INDEX } from './type-constants';
import { type MemberRecord, type TypeRecord, TYPES } from './type-records';

/** Says where one record starts, so that reaching its successors needs no walk from the first. */
export interface IndexOffset {
  readonly index: number;
  readonly offset: number;
}

/** Neighbouring records, which are read together. */
interface Run extends IndexOffset {
  records?: RecordList<TypeRecord>;
}

const RUN_SIZE = 1 << 17;
const MAX_CACHED_BYTES = 1 << 26;

/** Types or IDs by index. Only the part of the source around a record is read for it. */
export class TypeTable {
  /** One past the last index. */
  readonly end: number;
  /** Each record's offset in its run. */
  private readonly offsets: Uint32Array;
  private runs: Run[];
  private readonly cached: Run[] = [];
  private cachedBytes = 0;
  private current: RecordList<TypeRecord> | undefined;
  private currentFirst = 0;
  private currentEnd = 0;

  /** `source` holds just the records, and `place` says where it starts. */
  constructor(
    private readonly source: ByteSource,
    readonly place: ErrorPlace,
    readonly count: number,
    hints: readonly IndexOffset[] = [],
    readonly first: number = FIRST_TYPE_INDEX,
  ) {
    if (count < 0 || count * RECORD_PREFIX_SIZE > source.size) {
      throw new InputError(place, `${count} type records cannot fit in ${source.size} bytes`);
    }
    this.end = first + count;
    this.offsets = new Uint32Array(count);
    this.runs = [{ index: first, offset: 0 }];
    for (const { index, offset } of hints) {
      const last = this.runs.at(-1)!;
      const follows = index > last.index && offset >= last.offset + RUN_SIZE;
      if (follows && index < this.end && offset < source.size) this.runs.push({ index, offset });
    }
  }

  has(index: number): boolean {
    return index >= this.first && index < this.end;
  }

  record(index: number): TypeRecord {
    return this.listOf(index).at(this.offsets[index - this.first]);
  }

  /** Cheaper than `record`. */
  kind(index: number): number {
    return this.listOf(index).kindAt(this.offsets[index - this.first]);
  }

  size(index: number): number {
    return this.listOf(index).sizeAt(this.offsets[index - this.first]);
  }

  bytes(index: number): Buffer {
    return this.listOf(index).bytesAt(this.offsets[index - this.first]);
  }

  references(index: number): Reference[] {
    return this.listOf(index).referencesAt(this.offsets[index - this.first]);
  }

  placeOf(index: number): ErrorPlace {
    return this.listOf(index).placeOf(this.offsets[index - this.first]);
  }

  /** The entries of a field list and of those that continue it. None for a type that has no list. */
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
    const position = this.runOf(index);
    const run = this.runs[position];
    const next = this.runs[position + 1] ?? { index: this.end, offset: this.source.size };
    const records = run.records ?? this.load(run, next);
    if (!records) {
      // The hints come from another stream, whose damage must not hide the records.
      this.runs = [{ index: this.first, offset: 0 }];
      this.currentEnd = 0;
      return this.listOf(index);
    }
    [this.current, this.currentFirst, this.currentEnd] = [records, run.index, next.index];
    return records;
  }

  private runOf(index: number): number {
    let low = 0;
    for (let high = this.runs.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (this.runs[middle].index <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Undefined where the run does not end at the next hint. */
  private load(run: Run, next: IndexOffset): RecordList<TypeRecord> | undefined {
    const bytes = this.source.read(run.offset, next.offset - run.offset);
    const records = new RecordList(TYPES, bytes, { ...this.place, offset: (this.place.offset ?? 0) + run.offset });
    let offset = 0;
    let row = run.index - this.first;
    const end = next.index - this.first;
    attempt(() => {
      for (; row < end; row++) offset += records.sizeAt((this.offsets[row] = offset));
    });
    if (this.runs.length > 1 && (row < end || offset !== bytes.length)) return undefined;
    // Asking for a record behind a damaged one then reports that damage.
    this.offsets.fill(offset, row, end);
    while (this.cachedBytes > MAX_CACHED_BYTES) {
      const oldest = this.cached.shift()!;
      this.cachedBytes -= oldest.records!.bytes.length;
      oldest.records = undefined;
    }
    this.cached.push(run);
    this.cachedBytes += bytes.length;
    return (run.records = records);
  }
}
