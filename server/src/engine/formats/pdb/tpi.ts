import type { ByteString } from '../../bytes/byte-string';
import type { Cursor } from '../../bytes/cursor';
import { attempt, InputError } from '../../bytes/error';
import { readToEnd, readWordColumn } from '../codeview/subsections';
import { ClassOption, Leaf } from '../codeview/type-constants';
import { isForwardReference, isTag, isTagKind, type TagRecord } from '../codeview/type-records';
import { type IndexOffset, TypeTable } from '../codeview/type-table';
import { readHashTable } from './hash-table';
import { hashedName, hashName } from './hashes';
import type { Msf, MsfStream } from './msf';

export interface TpiHeader {
  readonly version: number;
  readonly headerSize: number;
  readonly firstIndex: number;
  readonly endIndex: number;
  readonly recordBytes: number;
  readonly hashStream: number;
  readonly auxiliaryHashStream: number;
  readonly hashKeySize: number;
  readonly bucketCount: number;
  /** These three lie in the hash stream. */
  readonly hashValues: Extent;
  readonly indexOffsets: Extent;
  readonly hashAdjusters: Extent;
}

interface Extent {
  readonly offset: number;
  readonly size: number;
}

export const TpiVersion = { VC40: 19950410, VC41: 19951122, VC50: 19961031, VC70: 19990903, VC80: 20040203 } as const;
export const TPI_HEADER_SIZE = 56;
export const MAX_HASH_BUCKETS = 0x40000;

/** Stream 2, the types, or stream 4, the IDs, which has the same format. */
export class Tpi {
  readonly header: TpiHeader;
  readonly table: TypeTable;
  private hashList: Uint32Array | undefined;
  /** The lowest index in each bucket, and for each record the next in its bucket. 0 ends a chain. */
  private chains: { heads: Uint32Array; next: Uint32Array } | undefined;
  private definitions: Map<ByteString, number> | undefined;

  constructor(
    private readonly msf: Msf,
    readonly stream: MsfStream,
  ) {
    this.header = readHeader(stream.cursor(0, TPI_HEADER_SIZE, 'header'));
    const { headerSize, recordBytes, firstIndex, endIndex } = this.header;
    const records = stream.slice(headerSize, recordBytes, undefined, 'type records');
    const hints = attempt(() => this.indexOffsets());
    const place = stream.place(headerSize, 'type records');
    this.table = new TypeTable(
      records,
      place,
      endIndex - firstIndex,
      hints instanceof InputError ? [] : hints,
      firstIndex,
    );
  }

  /** Each record's bucket. Empty where the PDB has no hashes. */
  hashes(): Uint32Array {
    if (this.hashList) return this.hashList;
    const cursor = this.openHashPart(this.header.hashValues, 'hash values');
    if (cursor && cursor.remaining !== 4 * this.table.count) {
      throw cursor.error(`${cursor.remaining} bytes of hashes do not match ${this.table.count} records`);
    }
    return (this.hashList = cursor ? readWordColumn(cursor) : new Uint32Array());
  }

  indexOffsets(): IndexOffset[] {
    const cursor = this.openHashPart(this.header.indexOffsets, 'index offsets');
    return cursor ? readToEnd(cursor, () => ({ index: cursor.u32(), offset: cursor.u32() })) : [];
  }

  /** Which definition of a name is current after incremental links. Names are offsets in the string table. */
  hashAdjusters(): [name: number, index: number][] {
    const cursor = this.openHashPart(this.header.hashAdjusters, 'hash adjusters');
    return cursor ? readHashTable(cursor) : [];
  }

  /** The definition that a forward reference stands for. Any other type, and one never defined, gives itself. */
  definitionOf(index: number): number {
    if (!this.table.has(index) || !isTagKind(this.table.kind(index))) return index;
    const record = this.table.record(index) as TagRecord;
    if (!isForwardReference(record)) return index;
    const name = hashedName(record);
    if (name === undefined || !this.isHashed()) return this.scanDefinitions().get(identityOf(record)) ?? index;
    const wanted = identityOf(record);
    return this.search(name, (candidate) => identityOf(candidate) === wanted) ?? index;
  }

  /** The first definition that is hashed under `name` and is accepted. */
  search(name: ByteString, accepts: (candidate: TagRecord) => boolean): number | undefined {
    const { heads, next } = (this.chains ??= this.buildChains());
    for (let index = heads[hashName(name) % heads.length]; index; index = next[index - this.table.first]) {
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

  /** For what the hashes cannot find: unnamed types, and all types where there are no hashes. */
  private scanDefinitions(): Map<ByteString, number> {
    if (this.definitions) return this.definitions;
    const found = new Map<ByteString, number>();
    const isHashed = this.isHashed();
    for (let index = this.table.end - 1; index >= this.table.first; index--) {
      if (!isTagKind(this.table.kind(index))) continue;
      const record = this.table.record(index);
      if (!isTag(record) || isForwardReference(record) || (isHashed && hashedName(record) !== undefined)) continue;
      found.set(identityOf(record), index);
    }
    return (this.definitions = found);
  }

  private openHashPart({ offset, size }: Extent, structure: string): Cursor | undefined {
    return size > 0 ? this.msf.optionalStream(this.header.hashStream)?.cursor(offset, size, structure) : undefined;
  }
}

/** A type may be declared with `class` and defined with `struct`, so those two count as one. */
function identityOf({ kind, options, name, uniqueName }: TagRecord): ByteString {
  return `${kind === Leaf.LF_CLASS ? Leaf.LF_STRUCTURE : kind} ${options & ClassOption.HasUniqueName ? uniqueName : name}`;
}

function readHeader(cursor: Cursor): TpiHeader {
  const extent = (): Extent => ({ offset: cursor.u32(), size: cursor.u32() });
  return {
    version: cursor.u32(),
    headerSize: cursor.u32(),
    firstIndex: cursor.u32(),
    endIndex: cursor.u32(),
    recordBytes: cursor.u32(),
    hashStream: cursor.u16(),
    auxiliaryHashStream: cursor.u16(),
    hashKeySize: cursor.u32(),
    bucketCount: cursor.u32(),
    hashValues: extent(),
    indexOffsets: extent(),
    hashAdjusters: extent(),
  };
}
