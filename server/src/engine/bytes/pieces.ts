import { ByteSource, MemorySource } from './source';

/** Up to this length, a loop beats a call. */
const SHORT_FILL = 64;

/**
 * A file that is described before it is written: bytes, ranges of other sources and runs of one byte, end to end.
 * Its size is known at once, and nothing is read or computed until that part of `toSource` is.
 */
export class Pieces {
  private readonly parts: Parts = { starts: [], sources: [], offsets: [] };
  private length = 0;

  get size(): number {
    return this.length;
  }

  /** The bytes are not copied, so what the caller changes in them later still shows. */
  bytes(bytes: Uint8Array): this {
    const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return this.range(new MemorySource('', buffer));
  }

  /** All of `source`, or a part. */
  range(source: ByteSource, offset = 0, length: number = source.size - offset): this {
    source.check(offset, length);
    if (length === 0) return this;
    this.parts.starts.push(this.length);
    this.parts.sources.push(source);
    this.parts.offsets.push(offset);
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

  /** As `range`, but at `at`: over what is there, or after zeros. */
  place(at: number, source: ByteSource, offset = 0, length: number = source.size - offset): this {
    if (at >= this.length) return this.padTo(at).range(source, offset, length);
    source.check(offset, length);
    if (length === 0) return this;
    const first = this.splitAt(at);
    this.replace(first, this.splitAt(at + length) - first, at, source, offset);
    this.length = Math.max(this.length, at + length);
    return this;
  }

  /** The pieces so far. */
  toSource(name: string): ByteSource {
    const { starts, sources, offsets } = this.parts;
    return new JoinedSource(name, this.length, {
      starts: starts.concat(this.length),
      sources: sources.slice(),
      offsets: offsets.slice(),
    });
  }

  /** Makes a part start at `at`, and returns its index. */
  private splitAt(at: number): number {
    const { starts, sources, offsets } = this.parts;
    if (at >= this.length) return starts.length;
    const index = partAt(starts, at);
    if (starts[index] === at) return index;
    this.replace(index + 1, 0, at, sources[index], offsets[index] + at - starts[index]);
    return index + 1;
  }

  private replace(index: number, count: number, start: number, source: ByteSource, offset: number): void {
    this.parts.starts.splice(index, count, start);
    this.parts.sources.splice(index, count, source);
    this.parts.offsets.splice(index, count, offset);
  }
}

/** Each part runs from its start to the next one's, and has the bytes of its source from its offset on. */
interface Parts {
  readonly starts: number[];
  readonly sources: ByteSource[];
  readonly offsets: number[];
}

/** One byte, without end. */
class FilledSource extends ByteSource {
  constructor(private readonly byte: number) {
    super('', Infinity);
  }

  override copyTo(target: Uint8Array, at: number, _offset: number, length: number): void {
    if (length > SHORT_FILL) target.fill(this.byte, at, at + length);
    else for (let i = 0; i < length; i++) target[at + i] = this.byte;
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
    private readonly parts: Parts,
  ) {
    super(name, size);
  }

  protected fill(target: Uint8Array, offset: number): void {
    const { starts, sources, offsets } = this.parts;
    for (let done = 0, index = partAt(starts, offset); done < target.length; index++) {
      const count = Math.min(starts[index + 1] - offset, target.length) - done;
      sources[index].copyTo(target, done, offsets[index] + offset + done - starts[index], count);
      done += count;
    }
  }
}

function partAt(starts: readonly number[], offset: number): number {
  let low = 0;
  for (let high = starts.length - 1; low < high;) {
    const middle = (low + high + 1) >>> 1;
    if (starts[middle] <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
