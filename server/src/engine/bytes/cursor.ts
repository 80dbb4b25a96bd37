import type { ByteString } from './byte-string';
import { type ErrorPlace, InputError, TruncatedError } from './error';
import { MAX_STRING_LENGTH } from './limits';
import type { ByteSource } from './source';
import { viewOf } from './view';

/** How a file stores its numbers. One parser serves every combination. */
export interface Encoding {
  readonly littleEndian: boolean;
  readonly wordSize: 4 | 8;
}

export const LITTLE_ENDIAN_64: Encoding = { littleEndian: true, wordSize: 8 };
export const TWO_TO_THE_32 = 2 ** 32;

/** Reads numbers and names in order. Every read is checked, and a failure names the file, structure and offset. */
export class Cursor {
  position = 0;
  readonly littleEndian: boolean;
  /** A view of `bytes`, for inner loops that check their own bounds. */
  readonly view: DataView;

  /** `place.offset` is where `bytes` start, in the file or in the structure that was decompressed. */
  constructor(
    readonly bytes: Buffer,
    readonly place: ErrorPlace,
    readonly encoding: Encoding = LITTLE_ENDIAN_64,
  ) {
    this.view = viewOf(bytes);
    this.littleEndian = encoding.littleEndian;
  }

  static over(source: ByteSource, offset: number, length: number, structure: string, encoding?: Encoding): Cursor {
    return new Cursor(source.read(offset, length, structure), { file: source.name, structure, offset }, encoding);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  get atEnd(): boolean {
    return this.position >= this.bytes.length;
  }

  /** Returns an error at the current position, for the caller to throw. */
  error(reason: string): InputError {
    return new InputError(this.here(), reason);
  }

  /** Returns `count` if that many items of at least `itemSize` bytes can follow. Call it before allocating. */
  checkCount(count: number, itemSize: number, items: string): number {
    if (count * itemSize <= this.remaining) return count;
    throw new TruncatedError(this.here(), `truncated: ${count} ${items} cannot fit in ${this.remaining} bytes`);
  }

  seek(position: number): this {
    if (!(position >= 0 && position <= this.bytes.length)) {
      throw this.error(`offset ${position} lies outside the structure's ${this.bytes.length} bytes`);
    }
    this.position = position;
    return this;
  }

  skip(length: number): this {
    this.advance(length);
    return this;
  }

  /** Moves to the next multiple of `alignment`, or to the end where the last padding is left out. */
  align(alignment: number): this {
    this.position = Math.min(alignUp(this.position, alignment), this.bytes.length);
    return this;
  }

  u8(): number {
    return this.bytes[this.advance(1)];
  }

  i8(): number {
    return this.view.getInt8(this.advance(1));
  }

  u16(): number {
    return this.view.getUint16(this.advance(2), this.littleEndian);
  }

  i16(): number {
    return this.view.getInt16(this.advance(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.advance(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.advance(4), this.littleEndian);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.advance(8), this.littleEndian);
  }

  i64(): bigint {
    return this.view.getBigInt64(this.advance(8), this.littleEndian);
  }

  /** Reads a 64-bit size, count or file offset. It is rounded only above 2^53, where any bounds check fails anyway. */
  size64(): number {
    const first = this.u32();
    const second = this.u32();
    const low = this.littleEndian ? first : second;
    const high = this.littleEndian ? second : first;
    // Multiplying would give V8 a float, and one float makes every position that is derived from it slow.
    return high === 0 ? low : high * TWO_TO_THE_32 + low;
  }

  /** Reads an address of the encoding's width, exactly. */
  word(): bigint {
    return this.encoding.wordSize === 8 ? this.u64() : BigInt(this.u32());
  }

  /** Reads a size, count or file offset of the encoding's width. */
  sizeWord(): number {
    return this.encoding.wordSize === 8 ? this.size64() : this.u32();
  }

  /** Reads a ULEB128 number, which is exact below 2^53. Use `bigUleb` for values that may be larger. */
  uleb(): number {
    const { bytes } = this;
    const start = this.position;
    // Up to 28 bits stay in integer arithmetic, so that V8 never takes the result for a float.
    for (let at = start, value = 0, shift = 0; shift < 28 && at < bytes.length; shift += 7) {
      const byte = bytes[at++];
      value |= (byte & 0x7f) << shift;
      if (byte >= 0x80) continue;
      this.position = at;
      return value;
    }
    return this.longUleb();
  }

  /** Reads an SLEB128 number, which is exact within ±2^53. Use `bigSleb` for values that may be larger. */
  sleb(): number {
    const first = this.u8();
    if (first < 0x80) return first & 0x40 ? first - 0x80 : first;
    const start = --this.position;
    let value = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = this.u8();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return (value << (25 - shift)) >> (25 - shift);
    }
    this.position = start;
    return Number(this.bigSleb());
  }

  bigUleb(): bigint {
    let value = 0n;
    for (let shift = 0n; ; shift += 7n) {
      const byte = this.u8();
      if (shift < 64n) value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
  }

  bigSleb(): bigint {
    const start = this.position;
    const value = this.bigUleb();
    return BigInt.asIntN(Math.min(64, 7 * (this.position - start)), value);
  }

  /** Returns a view of the next `length` bytes, not a copy. */
  take(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.position);
  }

  /** Returns a cursor confined to the next `length` bytes, and skips them. */
  sub(length: number, structure: string | undefined = this.place.structure): Cursor {
    const place = { ...this.here(), structure };
    return new Cursor(this.take(length), place, this.encoding);
  }

  string(length: number): ByteString {
    const start = this.advance(length);
    if (length > MAX_STRING_LENGTH)
      throw this.error(`a string of ${length} bytes is past the limit of ${MAX_STRING_LENGTH}`);
    return this.bytes.toString('latin1', start, this.position);
  }

  /** Reads a NUL-terminated string. */
  cString(): ByteString {
    const end = this.bytes.indexOf(0, this.position);
    if (end < 0) throw new TruncatedError(this.here(), 'truncated: a name has no terminating NUL');
    const name = this.string(end - this.position);
    this.position++;
    return name;
  }

  private longUleb(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.u8();
      if (byte & 0x7f) value += (byte & 0x7f) * scale;
    }
    if (value > 2 ** 64) throw this.error('a LEB128 number is wider than 64 bits');
    return value < 2 ** 30 ? value | 0 : value;
  }

  private advance(length: number): number {
    const start = this.position;
    if (!(length >= 0 && start + length <= this.bytes.length)) throw this.truncatedError(length);
    this.position = start + length;
    return start;
  }

  private truncatedError(length: number): TruncatedError {
    return new TruncatedError(this.here(), `truncated: ${length} bytes are needed, but ${this.remaining} are left`);
  }

  private here(): ErrorPlace {
    return { ...this.place, offset: (this.place.offset ?? 0) + this.position };
  }
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
