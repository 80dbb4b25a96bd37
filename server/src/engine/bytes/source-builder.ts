import { upperBound } from '../collections/sorted';
import { ByteSource, MemorySource, type Origin } from './source';

/**
 * Describes a file as a sequence of byte arrays, ranges of other sources and runs of one byte. Its size is known at
 * once, but no part is read or computed until it is read from the result of `toSource`.
 */
export class SourceBuilder {
  private readonly extents: Extents = { starts: [], sources: [], offsets: [] };
  private length = 0;

  get size(): number {
    return this.length;
  }

  /** Appends `bytes` without copying them, so the caller's later changes to them still show. */
  bytes(bytes: Uint8Array): this {
    const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return this.range(new MemorySource('', buffer));
  }

  /** Appends a range of `source`, by default all of it. */
  range(source: ByteSource, offset = 0, length: number = source.size - offset): this {
    source.check(offset, length);
    if (length === 0) return this;
    this.extents.starts.push(this.length);
    this.extents.sources.push(source);
    this.extents.offsets.push(offset);
    this.length += length;
    return this;
  }

  fill(count: number, byte = 0): this {
    if (count < 0) throw new RangeError(`cannot fill ${count} bytes`);
    return count === 0 ? this : this.range(byte === 0 ? ZEROS : new FilledSource(byte), 0, count);
  }

  /** Fills up to `offset`, which must not have been passed. */
  padTo(offset: number, byte = 0): this {
    return this.fill(offset - this.length, byte);
  }

  /** Puts a range of `source` at `at`. It overwrites what is there, and any gap before it is filled with zeros. */
  place(at: number, source: ByteSource, offset = 0, length: number = source.size - offset): this {
    if (at >= this.length) return this.padTo(at).range(source, offset, length);
    source.check(offset, length);
    if (length === 0) return this;
    const first = this.splitAt(at);
    this.replace(first, this.splitAt(at + length) - first, at, source, offset);
    this.length = Math.max(this.length, at + length);
    return this;
  }

  /** Returns a snapshot of what has been added so far. */
  toSource(name: string): ByteSource {
    const { starts, sources, offsets } = this.extents;
    return new JoinedSource(name, this.length, {
      starts: starts.concat(this.length),
      sources: sources.slice(),
      offsets: offsets.slice(),
    });
  }

  /** Splits an extent so that one starts at `at`, and returns its index. */
  private splitAt(at: number): number {
    const { starts, sources, offsets } = this.extents;
    if (at >= this.length) return starts.length;
    const index = upperBound(starts, at) - 1;
    if (starts[index] === at) return index;
    this.replace(index + 1, 0, at, sources[index], offsets[index] + at - starts[index]);
    return index + 1;
  }

  private replace(index: number, count: number, start: number, source: ByteSource, offset: number): void {
    this.extents.starts.splice(index, count, start);
    this.extents.sources.splice(index, count, source);
    this.extents.offsets.splice(index, count, offset);
  }
}

/** Extent `i` runs from `starts[i]` to the next start, and has the bytes of `sources[i]` from `offsets[i]` on. */
interface Extents {
  readonly starts: number[];
  readonly sources: ByteSource[];
  readonly offsets: number[];
}

/** An endless run of one byte. */
class FilledSource extends ByteSource {
  constructor(private readonly byte: number) {
    super('', Infinity);
  }

  protected fill(target: Uint8Array): void {
    target.fill(this.byte);
  }
}

export const ZEROS: ByteSource = new FilledSource(0);

/** Bytes of a known size that are computed when read, and dropped once a read reaches their end. */
export class ComputedSource extends ByteSource {
  private computed: Uint8Array | undefined;

  constructor(
    size: number,
    private readonly compute: () => Uint8Array,
  ) {
    super('', size);
  }

  protected fill(target: Uint8Array, offset: number): void {
    const bytes = this.computed ?? this.compute();
    const end = offset + target.length;
    target.set(bytes.subarray(offset, end));
    this.computed = end < this.size ? bytes : undefined;
  }
}

class JoinedSource extends ByteSource {
  constructor(
    name: string,
    size: number,
    private readonly extents: Extents,
  ) {
    super(name, size);
  }

  override originOf(offset: number, length: number): Origin {
    const { starts, sources, offsets } = this.extents;
    const index = upperBound(starts, offset) - 1;
    const available = starts[index + 1] - offset;
    return sources[index].originOf(offsets[index] + offset - starts[index], Math.min(length, available));
  }

  protected fill(target: Uint8Array, offset: number): void {
    const { starts, sources, offsets } = this.extents;
    for (let done = 0, index = upperBound(starts, offset) - 1; done < target.length; index++) {
      const count = Math.min(starts[index + 1] - offset, target.length) - done;
      sources[index].copyTo(target, done, offsets[index] + offset + done - starts[index], count);
      done += count;
    }
  }
}
