import { TruncatedError } from './error';

/** A range of a source that holds its bytes itself. */
export interface Origin {
  readonly source: ByteSource;
  readonly offset: number;
  readonly length: number;
}

/** Bytes read by position, so that a file of any size can be opened without holding it. */
export abstract class ByteSource {
  constructor(
    /** The name used in errors: a path, followed by `(member)` for a member of an archive. */
    readonly name: string,
    readonly size: number,
  ) {}

  /** The result may be a view of shared memory: never change it. */
  read(offset: number, length: number, structure?: string): Buffer {
    this.check(offset, length, structure);
    return this.load(offset, length);
  }

  /** Fills `target`, so that a caller can reuse a buffer or read straight into a typed array. */
  readInto(target: Uint8Array, offset: number, structure?: string): void {
    this.check(offset, target.length, structure);
    this.fill(target, offset);
  }

  /** Like `readInto`, but fills only `length` bytes of `target`, from `at`. */
  copyTo(target: Uint8Array, at: number, offset: number, length: number): void {
    this.readInto(target.subarray(at, at + length), offset);
  }

  /** Returns up to `length` bytes from the start, for detecting a format. */
  head(length: number): Buffer {
    return this.load(0, Math.min(length, this.size));
  }

  slice(offset: number, length: number, name: string = this.name, structure?: string): ByteSource {
    this.check(offset, length, structure);
    return new SliceSource(this, offset, length, name);
  }

  /** Returns where the start of a range comes from, without reading it. The result can be shorter than the range. */
  originOf(offset: number, length: number): Origin {
    return { source: this, offset, length };
  }

  /** Runs `reads`, checking the file for changes once and not at each read. Use their results only afterwards. */
  together<Result>(reads: () => Result): Result {
    return reads();
  }

  /** Throws unless the range lies inside the source. */
  check(offset: number, length: number, structure?: string): void {
    if (offset >= 0 && length >= 0 && offset + length <= this.size) return;
    const reason = `truncated: ${length} bytes are needed here, but the file has only ${this.size} in all`;
    throw new TruncatedError({ file: this.name, structure, offset }, reason);
  }

  protected abstract fill(target: Uint8Array, offset: number): void;

  protected load(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    this.fill(bytes, offset);
    return bytes;
  }
}

export class MemorySource extends ByteSource {
  constructor(
    name: string,
    readonly bytes: Buffer,
  ) {
    super(name, bytes.length);
  }

  protected fill(target: Uint8Array, offset: number): void {
    target.set(this.load(offset, target.length));
  }

  protected override load(offset: number, length: number): Buffer {
    return this.bytes.subarray(offset, offset + length);
  }
}

class SliceSource extends ByteSource {
  constructor(
    private readonly parent: ByteSource,
    private readonly start: number,
    length: number,
    name: string,
  ) {
    super(name, length);
  }

  override originOf(offset: number, length: number): Origin {
    return this.parent.originOf(this.start + offset, length);
  }

  protected fill(target: Uint8Array, offset: number): void {
    this.parent.readInto(target, this.start + offset);
  }

  protected override load(offset: number, length: number): Buffer {
    return this.parent.read(this.start + offset, length);
  }
}
