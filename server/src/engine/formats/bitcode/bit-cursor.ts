import { type ErrorPlace, InputError, TruncatedError, TWO_TO_THE_32 } from '../../bytes';

/** Reads bit fields, lowest bit first, from a range of `bytes`. Every read is checked. */
export class BitCursor {
  private byte: number;
  private bit = 0;

  /** `place.offset` is where `bytes` start in the file. */
  constructor(
    readonly bytes: Buffer,
    readonly place: ErrorPlace,
    start: number,
    private readonly end: number,
  ) {
    this.byte = start;
  }

  get remainingBits(): number {
    return (this.end - this.byte) * 8 - this.bit;
  }

  /** The position in bits from the start of `bytes`. */
  get position(): number {
    return this.byte * 8 + this.bit;
  }

  error(reason: string): InputError {
    return new InputError(this.here(), reason);
  }

  /** Reads a fixed-width field of up to 32 bits. */
  fixed(width: number): number {
    if (width > this.remainingBits) throw this.truncated();
    const { bytes, byte, bit } = this;
    const last = bit + width;
    let value = bytes[byte] >>> bit;
    for (let have = 8 - bit, at = byte + 1; have < width; have += 8) value |= bytes[at++] << have;
    this.byte += last >> 3;
    this.bit = last & 7;
    return width === 32 ? value >>> 0 : value & ~(-1 << width);
  }

  /** Reads a variable-width integer, where each chunk's top bit says that another follows. It is exact below 2^53. */
  vbr(width: number): number {
    const more = width === 32 ? TWO_TO_THE_32 / 2 : 1 << (width - 1);
    let value = 0;
    for (let scale = 1; scale < 2 ** 64; scale *= more) {
      const chunk = this.fixed(width);
      if (chunk < more) return value + chunk * scale;
      value += (chunk - more) * scale;
    }
    throw this.error('a number is wider than 64 bits');
  }

  /** Rereads the variable-width integer at `position` as an exact bigint. */
  exactVbr(position: number, width: number): bigint {
    const again = new BitCursor(this.bytes, this.place, Math.floor(position / 8), this.end);
    again.bit = position % 8;
    const more = 2 ** (width - 1);
    let value = 0n;
    for (let shift = 0n, chunk = more; chunk >= more; shift += BigInt(width - 1)) {
      chunk = again.fixed(width);
      value |= BigInt(chunk % more) << shift;
    }
    return BigInt.asUintN(64, value);
  }

  alignToWord(): void {
    this.byte = Math.ceil(this.position / 32) * 4;
    this.bit = 0;
  }

  /** Skips `count` bytes and returns their offset. The cursor must be at a word boundary. */
  skipBytes(count: number): number {
    if (count * 8 > this.remainingBits) throw this.truncated();
    this.byte += count;
    return this.byte - count;
  }

  private truncated(): TruncatedError {
    return new TruncatedError(this.here(), 'truncated: a block ends in the middle of an entry');
  }

  private here(): ErrorPlace {
    return { ...this.place, offset: (this.place.offset ?? 0) + this.byte };
  }
}
