import { attempt, type ByteString, type Cursor, InputError } from '../../bytes';
import { readToEnd, readWordColumn } from '../codeview/subsections';
import { ClassOption, Leaf } from '../codeview/type-constants';
import { isForwardReference, isTag, isTagKind, type TagRecord } from '../codeview/type-records';
import { type TypeIndexOffset, TypeTable } from '../codeview/type-table';
import { readHashTable } from './hash-table';
import { hashedName, hashStringV1 } from './hashes';
import type { Msf, MsfStream } from './msf';

interface EmbeddedBuffer {
  readonly offset: number;
  readonly size: number;
}

export const TpiVersion = { VC40: 19950410, VC41: 19951122, VC50: 19961031, VC70: 19990903, VC80: 20040203 } as const;
export const TPI_HEADER_SIZE = 56;
export const MAX_HASH_BUCKETS = 0x40000;

/** The TPI stream (stream 2, the types) or the IPI stream (stream 4, the IDs), which has the same format. */
export class Tpi {
  readonly header;
  readonly table: TypeTable;
  private hashList: Uint32Array | undefined;
  /** `heads` has the lowest type index in each bucket, and `next` links the records of a bucket. 0 ends a chain. */
  private chains: { heads: Uint32Array; next: Uint32Array } | undefined;
  private definitions: Map<string, number> | undefined;

  constructor(
    private readonly msf: Msf,
    readonly stream: MsfStream,
  ) {
    const cursor = stream.cursor(0, TPI_HEADER_SIZE, 'header');
    const buffer = (): EmbeddedBuffer => ({ offset: cursor.u32(), size: cursor.u32() });
    this.header = {
      version: cursor.u32(),
      headerSize: cursor.u32(),
      firstIndex: cursor.u32(),
      endIndex: cursor.u32(),
      recordBytes: cursor.u32(),
      hashStream: cursor.u16(),
      auxiliaryHashStream: cursor.u16(),
      hashKeySize: cursor.u32(),
      bucketCount: cursor.u32(),
      /** These three buffers lie in the hash stream. */
      hashValues: buffer(),
      indexOffsets: buffer(),
      hashAdjusters: buffer(),
    };
    const { headerSize, recordBytes, firstIndex, endIndex } = this.header;
    const records = stream.slice(headerSize, recordBytes, undefined, 'type records');
    const hints = attempt(() => this.indexOffsets());
    const place = stream.place(headerSize, 'type records');
    const usableHints = hints instanceof InputError ? [] : hints;
    this.table = new TypeTable(records, place, endIndex - firstIndex, usableHints, firstIndex);
  }

  /** Returns each record's bucket, or an empty array if the PDB has no hashes. */
  hashes(): Uint32Array {
    if (this.hashList) return this.hashList;
    const cursor = this.openHashBuffer(this.header.hashValues, 'hash values');
    if (cursor && cursor.remaining !== 4 * this.table.count) {
      throw cursor.error(`${cursor.remaining} bytes of hashes do not match ${this.table.count} records`);
    }
    return (this.hashList = cursor ? readWordColumn(cursor) : new Uint32Array());
  }

  indexOffsets(): TypeIndexOffset[] {
    const cursor = this.openHashBuffer(this.header.indexOffsets, 'index offsets');
    return cursor ? readToEnd(cursor, () => ({ index: cursor.u32(), offset: cursor.u32() })) : [];
  }

  /** Returns the current definition of each name after incremental links. Names are string table offsets. */
  hashAdjusters(): [name: number, index: number][] {
    const cursor = this.openHashBuffer(this.header.hashAdjusters, 'hash adjusters');
    return cursor ? readHashTable(cursor) : [];
  }

  /** Resolves a forward reference. Returns `index` itself for any other type, or if there is no definition. */
  definitionOf(index: number): number {
    if (!this.table.has(index) || !isTagKind(this.table.kind(index))) return index;
    const record = this.table.record(index) as TagRecord;
    if (!isForwardReference(record)) return index;
    const name = hashedName(record);
    if (name === undefined || !this.isHashed()) return this.scanDefinitions().get(identityOf(record)) ?? index;
    const wanted = identityOf(record);
    return this.search(name, (candidate) => identityOf(candidate) === wanted) ?? index;
  }

  /** Returns the first definition in the bucket for `name` that `accepts` takes. */
  search(name: ByteString, accepts: (candidate: TagRecord) => boolean): number | undefined {
    const { heads, next } = (this.chains ??= this.buildChains());
    for (let index = heads[hashStringV1(name) % heads.length]; index; index = next[index - this.table.first]) {
      if (!isTagKind(this.table.kind(index))) continue;
      const candidate = this.table.record(index) as TagRecord;
      if (!isForwardReference(candidate) && accepts(candidate)) return index;
    }
    return undefined;
  }

  private isHashed(): boolean {
    const hashes = attempt(() => this.hashes());
    return !(hashes instanceof InputError) && hashes.length > 0;
  }

  private buildChains(): { heads: Uint32Array; next: Uint32Array } {
    const hashes = this.hashes();
    const heads = new Uint32Array(Math.min(this.header.bucketCount, MAX_HASH_BUCKETS));
    const next = new Uint32Array(hashes.length);
    for (let row = hashes.length - 1; row >= 0; row--) {
      next[row] = heads[hashes[row]];
      heads[hashes[row]] = this.table.first + row;
    }
    return { heads, next };
  }

  /** Indexes the definitions that hashes cannot find: unnamed types, or all types if the PDB has no hashes. */
  private scanDefinitions(): Map<string, number> {
    if (this.definitions) return this.definitions;
    const found = new Map<string, number>();
    const isHashed = this.isHashed();
    for (let index = this.table.end - 1; index >= this.table.first; index--) {
      if (!isTagKind(this.table.kind(index))) continue;
      const record = this.table.record(index);
      if (!isTag(record) || isForwardReference(record) || (isHashed && hashedName(record) !== undefined)) continue;
      found.set(identityOf(record), index);
    }
    return (this.definitions = found);
  }

  private openHashBuffer({ offset, size }: EmbeddedBuffer, structure: string): Cursor | undefined {
    return size > 0 ? this.msf.optionalStream(this.header.hashStream)?.cursor(offset, size, structure) : undefined;
  }
}

/** A type may be declared with `class` and defined with `struct`, so both kinds give the same key. */
function identityOf({ kind, options, name, uniqueName }: TagRecord): string {
  return `${kind === Leaf.LF_CLASS ? Leaf.LF_STRUCTURE : kind} ${options & ClassOption.HasUniqueName ? uniqueName : name}`;
}
