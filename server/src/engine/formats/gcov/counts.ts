import { type ByteSource, InputError, TruncatedError } from '../../bytes';
import type { GcovNotes } from './notes';
import { GcovRecords, GcovTag, Since } from './records';

/** Before version 11, clang wrote an object summary of this length, laid out like GCC's program summary. */
const OLD_SUMMARY_LENGTH = 36;

interface FunctionCounts {
  readonly checksum: number;
  readonly flowChecksum: number;
  /** The file offset of the counters, or undefined if they are all zero. */
  offset: number | undefined;
  count: number;
  /** The same for the condition counters, of which each decision has two. */
  conditionOffset: number | undefined;
  conditionCount: number;
}

/** A `.gcda` file: how often each arc outside the spanning tree was taken. */
export class GcovCounts {
  readonly file: string;
  readonly version: number;
  readonly stamp: number;
  readonly runs: number = 0;
  readonly programs: number = 0;
  private readonly records: GcovRecords;
  /** The number of complete functions in the file, or undefined if the file has its end mark. */
  private readonly finishedFunctions: number | undefined;
  private readonly functions = new Map<number, FunctionCounts>();

  constructor(source: ByteSource) {
    const records = (this.records = new GcovRecords(source, 'counts'));
    const { cursor } = records;
    ({ version: this.version, stamp: this.stamp } = records);
    this.file = source.name;
    records.rewind();
    let current: FunctionCounts | undefined;
    let finished = 0;
    for (let tag; (tag = records.next()) !== 0;) {
      if (tag === GcovTag.Function) {
        // An empty record stands for a function whose counts are in another object.
        const ident = records.length > 0 ? cursor.u32() : undefined;
        current = ident === undefined ? undefined : this.readFunction();
        if (current) this.functions.set(ident!, current);
        else finished++;
      } else if (tag === GcovTag.ArcCounters && current) {
        current.offset = records.length > 0 ? cursor.position : undefined;
        current.count = Math.floor(Math.abs(records.length) / 8);
        finished++;
      } else if (tag === GcovTag.ConditionCounters && current && this.version >= Since.Conditions) {
        current.conditionOffset = records.length > 0 ? cursor.position : undefined;
        current.conditionCount = Math.floor(Math.abs(records.length) / 8);
      } else if (tag === GcovTag.ObjectSummary && records.length > 0) {
        const isOld = records.length >= OLD_SUMMARY_LENGTH && this.version < Since.WorkingFolder;
        this.runs = cursor.skip(isOld ? 8 : 0).u32();
      } else if (tag === GcovTag.ProgramSummary) {
        if (records.length > 0) this.runs = cursor.skip(8).u32();
        this.programs++;
      }
    }
    this.finishedFunctions = records.start < source.size ? undefined : finished;
  }

  /** Throws if the file was cut between two records. The Linux kernel writes no end mark, so only the notes can tell. */
  checkComplete({ functions }: GcovNotes): void {
    if ((this.finishedFunctions ?? Infinity) >= functions.length) return;
    const reason = `truncated: it ends after ${this.finishedFunctions} of ${functions.length} functions`;
    throw new TruncatedError({ file: this.file }, reason);
  }

  /** Throws if a function has changed. With `-frandom-seed`, the stamps of two builds are equal all the same. */
  checkChecksums({ file, functions }: GcovNotes): void {
    for (const { ident, checksum, flowChecksum } of functions) {
      const counts = this.functions.get(ident);
      if (!counts || (counts.checksum === checksum && counts.flowChecksum === flowChecksum)) continue;
      const reason = `it is from another build than ${file}: function ${ident} differs. Run the program again`;
      throw new InputError({ file: this.file }, reason);
    }
  }

  /** Adds a function's counters to the first `count` of `totals`. Counts above 2^53 are rounded. */
  addTo(totals: Float64Array, count: number, ident: number, checksum: number): void {
    const counts = this.functions.get(ident);
    if (!counts || counts.count === 0) return;
    const { cursor } = this.records;
    if (counts.checksum !== checksum || counts.count !== count) {
      throw cursor.seek(counts.offset ?? 0).error(`the counts of function ${ident} do not fit its notes`);
    }
    if (counts.offset === undefined) return;
    cursor.seek(counts.offset);
    // The low word comes first in either byte order.
    for (let i = 0; i < count; i++) totals[i] += cursor.u32() + cursor.i32() * 2 ** 32;
  }

  /** Sets the bits of a function's condition counters in `masks`, which has a true and a false mask for each decision. */
  addConditionsTo(masks: bigint[], ident: number): void {
    const counts = this.functions.get(ident);
    if (!counts || counts.conditionCount === 0) return;
    const cursor = this.records.cursor.seek(counts.conditionOffset ?? 0);
    if (counts.conditionCount !== masks.length)
      throw cursor.error(`the condition counters of function ${ident} do not fit its notes`);
    if (counts.conditionOffset === undefined) return;
    for (let i = 0; i < masks.length; i++) masks[i] |= BigInt(cursor.u32()) | (BigInt(cursor.u32()) << 32n);
  }

  private readFunction(): FunctionCounts {
    const { records } = this;
    const checksum = records.cursor.u32();
    const flowChecksum = this.version >= Since.FlowChecksum && records.remaining >= 4 ? records.cursor.i32() : 0;
    return { checksum, flowChecksum, offset: undefined, count: 0, conditionOffset: undefined, conditionCount: 0 };
  }
}
