import type { ByteString } from './byte-string';
import { alignUp, type Encoding, LITTLE_ENDIAN_64 } from './cursor';
import type { ByteSink } from './file-system';

const INITIAL_CAPACITY = 256;

/** A value cannot be represented in the output format. Where a user supplied it, report this as an input error. */
export class UnwritableError extends Error {}

/** Builds a structure in memory, as `Cursor` reads one. A number that does not fit its field is an `UnwritableError`. */
export class ByteWriter implements ByteSink {
  private buffer = Buffer.alloc(INITIAL_CAPACITY);
  private length = 0;

  constructor(readonly encoding: Encoding = LITTLE_ENDIAN_64) {}

  get position(): number {
    return this.length;
  }

  u8(value: number): this {
    return this.unsigned(value, 1);
  }

  u16(value: number): this {
    return this.unsigned(value, 2);
  }

  u32(value: number): this {
    return this.unsigned(value, 4);
  }

  u64(value: bigint): this {
    if (value !== BigInt.asUintN(64, value)) throw doesNotFit(value, 8);
    const start = this.reserve(8);
    if (this.encoding.littleEndian) this.buffer.writeBigUInt64LE(value, start);
    else this.buffer.writeBigUInt64BE(value, start);
    return this;
  }

  /** Writes an address of the encoding's width. */
  word(value: bigint): this {
    return this.encoding.wordSize === 8 ? this.u64(value) : this.u32(Number(value));
  }

  /** Writes a size, count or file offset of the encoding's width. */
  sizeWord(value: number): this {
    return this.encoding.wordSize === 8 ? this.u64(BigInt(value)) : this.u32(value);
  }

  uleb(value: bigint): this {
    for (; value >= 0x80n; value >>= 7n) this.u8(Number(value & 0x7fn) | 0x80);
    return this.u8(Number(value));
  }

  sleb(value: bigint): this {
    for (; value !== BigInt.asIntN(7, value); value >>= 7n) this.u8(Number(value & 0x7fn) | 0x80);
    return this.u8(Number(value & 0x7fn));
  }

  write(bytes: Uint8Array): this {
    const start = this.reserve(bytes.length);
    this.buffer.set(bytes, start);
    return this;
  }

  string(bytes: ByteString): this {
    const start = this.reserve(bytes.length);
    this.buffer.write(bytes, start, 'latin1');
    return this;
  }

  cString(name: ByteString): this {
    return this.string(name).zeros(1);
  }

  /** Writes a fixed-size field, padded with NULs. */
  paddedString(bytes: ByteString, size: number): this {
    return this.string(bytes).zeros(Math.max(size - bytes.length, 0));
  }

  zeros(count: number): this {
    this.reserve(count);
    return this;
  }

  /** Pads with zeros to the next multiple of `alignment`. */
  align(alignment: number): this {
    return this.zeros(alignUp(this.length, alignment) - this.length);
  }

  /** Returns a view of what has been written, not a copy. */
  bytes(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  private unsigned(value: number, size: number): this {
    if (value < 0 || value > 0xffffffff >>> (32 - 8 * size)) throw doesNotFit(value, size);
    const start = this.reserve(size);
    if (this.encoding.littleEndian) this.buffer.writeUIntLE(value, start, size);
    else this.buffer.writeUIntBE(value, start, size);
    return this;
  }

  private reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], Math.max(this.length, 2 * start));
    return start;
  }
}

function doesNotFit(value: number | bigint, size: number): UnwritableError {
  return new UnwritableError(`${value} does not fit a field of ${8 * size} bits`);
}
