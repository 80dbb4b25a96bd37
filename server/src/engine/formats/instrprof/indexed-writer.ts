import { alignUp, type ByteSink, ByteWriter, TWO_TO_THE_32, viewOf } from '../../bytes';
import type { Count } from '../count';
import { END_OF_CHAIN, fillBuckets } from './buckets';
import { MAGIC, MD5_HASH_TYPE } from './indexed';
import { Since } from './indexed-version';
import { namesSection } from './names';
import { Variant } from './profile';
import { type FunctionRecord, isContextSensitive, type RecordSet } from './record';
import { summarize } from './summary';
import { ValueKind, writeValueProfile } from './values';
import { EntryOffset, FieldSize } from './indexed-entries';

/** This is the first version with a summary, which every later compiler requires. */
export const OLDEST_WRITTEN_VERSION = Since.Summary;

const NO_VALUES = new ByteWriter().u32(8).u32(0).bytes();

/** The records must be sorted by name. */
export function writeIndexedProfile(sink: ByteSink, profile: RecordSet, version: number): void {
  const { records } = profile;
  let variant = profile.variant & ~Variant.DebugInfoCorrelated;
  if (version < Since.Traces) variant &= ~Variant.Temporal;

  const summaries = new ByteWriter();
  // LLVM goes by the hash alone, even in a front-end profile. The compiler's idea of what is hot depends on it.
  writeSummary(
    summaries,
    records.filter((record) => !isContextSensitive(record)),
  );
  if (variant & Variant.ContextSensitive) writeSummary(summaries, records.filter(isContextSensitive));

  const optionalFields = [Since.MemoryProfiles, Since.BuildIds, Since.Traces, Since.Vtables].filter(
    (since) => version >= since,
  );
  const tableStart = 8 * (5 + optionalFields.length) + summaries.position;
  const table = new HashTableWriter(records, version).write(tableStart);

  const tail = new ByteWriter();
  const offsets = new Map<number, number>();
  const startSection = (since: number): boolean => {
    offsets.set(since, tableStart + table.bytes.length + tail.position);
    return version >= since;
  };
  if (startSection(Since.BuildIds)) writeBuildIds(tail, profile.buildIds);
  if (startSection(Since.Vtables)) writeSized(tail, namesSection(profile.vtableNames));
  if (variant & Variant.Temporal && startSection(Since.Traces)) writeTraces(tail, profile);

  const header = new ByteWriter()
    .string(MAGIC)
    .u32(version)
    .u32(variant >>> 0);
  header.zeros(8).sizeWord(MD5_HASH_TYPE).sizeWord(table.indexOffset);
  for (const since of optionalFields) header.sizeWord(offsets.get(since) ?? 0);
  for (const part of [header.bytes(), summaries.bytes(), table.bytes, tail.bytes()]) sink.write(part);
}

function writeSummary(writer: ByteWriter, records: readonly FunctionRecord[]): void {
  const summary = summarize(records);
  const fields = [
    summary.functions,
    summary.blocks,
    summary.maxFunctionCount,
    summary.maxCount,
    summary.maxInternalCount,
    summary.total,
  ];
  const percentiles = summary.percentiles();
  const rows = percentiles.flatMap(({ cutoff, minCount, blocks }) => [cutoff, minCount, blocks]);
  for (const word of [fields.length, percentiles.length, ...fields, ...rows]) writer.u64(BigInt(word));
}

function writeSized(writer: ByteWriter, bytes: Buffer): void {
  writer.sizeWord(bytes.length).write(bytes).align(8);
}

function writeBuildIds(writer: ByteWriter, ids: readonly string[]): void {
  const section = new ByteWriter();
  for (const id of ids.toSorted()) writeSized(section, Buffer.from(id, 'hex'));
  writeSized(writer, section.bytes());
}

function writeTraces(writer: ByteWriter, { traces }: RecordSet): void {
  writer.sizeWord(traces.kept.length).sizeWord(traces.seen);
  for (const { weight, functions } of traces.kept) {
    writer.u64(weight).sizeWord(functions.length);
    for (const hash of functions) writer.u64(hash);
  }
}

/** The table is most of the file, so it is measured first and written straight into one buffer. */
class HashTableWriter {
  /** The index of the first record with each name, followed by the number of records. */
  private readonly starts: number[] = [];
  private readonly values: Buffer[];
  private readonly hasBitmaps: boolean;
  private view = new DataView<ArrayBufferLike>(new ArrayBuffer(0));
  private at = 0;

  constructor(
    private readonly records: readonly FunctionRecord[],
    version: number,
  ) {
    for (let i = 0; i < records.length; i++) {
      if (i === 0 || records[i].nameHash !== records[i - 1].nameHash) this.starts.push(i);
    }
    this.starts.push(records.length);
    this.hasBitmaps = version >= Since.Bitmaps;
    this.values = records.map(({ values }) => {
      if (!values) return NO_VALUES;
      const writer = new ByteWriter();
      writeValueProfile(writer, version >= Since.Vtables ? values : values.slice(0, ValueKind.Vtable));
      return writer.bytes();
    });
  }

  write(fileOffset: number): { bytes: Buffer; indexOffset: number } {
    const { records, starts } = this;
    const nameCount = starts.length - 1;
    const hashes = new Int32Array(nameCount);
    let size = 0;
    for (let entry = 0; entry < nameCount; entry++) {
      const { name, nameHash } = records[starts[entry]];
      hashes[entry] = Number(BigInt.asIntN(32, nameHash));
      size += EntryOffset.Name + name.length + this.dataSize(entry);
    }
    const { heads, next } = fillBuckets(hashes);
    for (const head of heads) if (head !== END_OF_CHAIN) size += FieldSize.BucketHeader;
    const indexStart = alignUp(size, 8);
    const bytes = Buffer.alloc(indexStart + 8 * (2 + heads.length));
    this.view = viewOf(bytes);

    const bucketOffsets = Array.from(heads, (head) => {
      if (head === END_OF_CHAIN) return 0;
      const start = this.at;
      this.at += FieldSize.BucketHeader;
      let length = 0;
      for (let entry = head; entry !== END_OF_CHAIN; entry = next[entry], length++) this.writeEntry(bytes, entry);
      this.view.setUint16(start, length, true);
      return fileOffset + start;
    });
    this.at = indexStart;
    this.word(heads.length);
    this.word(nameCount);
    for (const offset of bucketOffsets) this.word(offset);
    return { bytes, indexOffset: fileOffset + indexStart };
  }

  private dataSize(entry: number): number {
    let size = 0;
    for (let i = this.starts[entry]; i < this.starts[entry + 1]; i++) {
      const { counters, bitmap } = this.records[i];
      size += 8 * (2 + counters.length + (this.hasBitmaps ? 1 + (bitmap?.length ?? 0) : 0)) + this.values[i].length;
    }
    return size;
  }

  private writeEntry(bytes: Buffer, entry: number): void {
    const { name, nameHash } = this.records[this.starts[entry]];
    this.word(nameHash);
    this.word(name.length);
    this.word(this.dataSize(entry));
    this.at += bytes.write(name, this.at, 'latin1');
    for (let i = this.starts[entry]; i < this.starts[entry + 1]; i++) {
      const { hash, counters, bitmap } = this.records[i];
      this.word(hash);
      this.word(counters.length);
      for (const count of counters) this.word(count);
      if (this.hasBitmaps) this.word(bitmap?.length ?? 0);
      if (this.hasBitmaps && bitmap) for (const byte of bitmap) this.word(byte);
      bytes.set(this.values[i], this.at);
      this.at += this.values[i].length;
    }
  }

  private word(value: Count): void {
    if (typeof value === 'bigint') {
      this.view.setBigUint64(this.at, value, true);
    } else {
      this.view.setUint32(this.at, value, true);
      if (value >= TWO_TO_THE_32) this.view.setUint32(this.at + 4, value / TWO_TO_THE_32, true);
    }
    this.at += 8;
  }
}
