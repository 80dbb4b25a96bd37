import { ByteSource, MemorySource } from './source';

/**
 * A file that is described before it is written: bytes, ranges of other sources and runs of one byte, end to end.
 * Its size is known at once, and nothing is read or computed until that part of `toSource` is.
 */
export class Pieces {
  private readonly parts: ByteSource[] = [];
  private readonly starts: number[] = [];
  private length = 0;

  get size(): number {
    return this.length;
  }

  /** The bytes are not copied, so what the caller changes in them later still shows. */
  bytes(bytes: Uint8Array): this {
    return this.range(new MemorySource('', Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
  }

  /** All of `source`, or a part. */
  range(source: ByteSource, offset = 0, length: number = source.size - offset): this {
    const part = offset === 0 && length === source.size ? source : source.slice(offset, length);
    if (length === 0) return this;
    this.parts.push(part);
    this.starts.push(this.length);
    this.length += length;
    return this;
  }

  fill(count: number, byte = 0): this {
    if (count === 0) return this;
    if (count < 0) throw new RangeError(`cannot fill ${count} bytes`);
    return this.range(new FilledSource(count, byte));
  }

  /** Fills up to `offset`, which must not have been passed. */
  padTo(offset: number, byte = 0): this {
    return this.fill(offset - this.length, byte);
  }

  /** Puts `source` at `offset`: over what is there, or after zeros. */
  place(offset: number, source: ByteSource): this {
    if (offset >= this.length) return this.padTo(offset).range(source);
    if (source.size === 0) return this;
    const end = offset + source.size;
    const first = this.splitAt(offset);
    const count = this.splitAt(end) - first;
    this.parts.splice(first, count, source);
    this.starts.splice(first, count, offset);
    this.length = Math.max(this.length, end);
    return this;
  }

  /** The pieces so far. */
  toSource(name: string): ByteSource {
    return new JoinedSource(name, this.length, [...this.parts], [...this.starts]);
  }

  /** Makes a part start at `offset`, and returns its index. */
  private splitAt(offset: number): number {
    if (offset >= this.length) return this.parts.length;
    const index = partAt(this.starts, offset);
    const part = this.parts[index];
    const head = offset - this.starts[index];
    if (head === 0) return index;
    this.parts.splice(index, 1, part.slice(0, head), part.slice(head, part.size - head));
    this.starts.splice(index + 1, 0, offset);
    return index + 1;
  }
}

export class FilledSource extends ByteSource {
  constructor(
    size: number,
    private readonly byte = 0,
  ) {
    super('', size);
  }

  protected fill(target: Uint8Array): void {
    target.fill(this.byte);
  }
}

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
    private readonly parts: readonly ByteSource[],
    private readonly starts: readonly number[],
  ) {
    super(name, size);
  }

  protected fill(target: Uint8Array, offset: number): void {
    for (let done = 0, index = partAt(this.starts, offset); done < target.length; index++) {
      const part = this.parts[index];
      const skipped = offset + done - this.starts[index];
      const count = Math.min(part.size - skipped, target.length - done);
      part.readInto(target.subarray(done, done + count), skipped);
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
