import { type ByteSink, viewOf } from '../../engine/bytes';

const CAPACITY = 1 << 16;
/** Up to this many bytes, copying in a loop is cheaper than calling into Node. */
const MAX_LOOP_COPY_SIZE = 48;
const SPACE = 0x20;
const ZERO = 0x30;
const HEX_DIGITS = Buffer.from('0123456789abcdef');

/** A buffered printer of bytes. */
export class Output implements ByteSink {
  private readonly buffer = Buffer.allocUnsafe(CAPACITY);
  private readonly view = viewOf(this.buffer);
  private length = 0;
  /** The limit grows to `CAPACITY`, so overflows start early. A late first overflow would deoptimize every printer. */
  private limit = 0;

  constructor(private readonly sink: ByteSink) {}

  /** How many bytes have not reached the sink yet. */
  get pending(): number {
    return this.length;
  }

  /** Lets `print` write to a sink, and flushes. */
  static into(sink: ByteSink, print: (out: Output) => void): void {
    const out = new Output(sink);
    print(out);
    out.flush();
  }

  /** Prints one byte per character, for ASCII and byte strings. Paths and other Unicode text go through `text`. */
  print(bytes: string): this {
    const count = bytes.length;
    if (count > CAPACITY) return this.write(Buffer.from(bytes, 'latin1'));
    const start = this.reserve(count);
    if (count > MAX_LOOP_COPY_SIZE) this.buffer.write(bytes, start, 'latin1');
    else for (let i = 0; i < count; i++) this.buffer[start + i] = bytes.charCodeAt(i);
    return this;
  }

  /** Prints Unicode text as UTF-8. */
  text(text: string): this {
    return this.write(Buffer.from(text, 'utf8'));
  }

  write(bytes: Uint8Array, start = 0, end: number = bytes.length): this {
    const count = end - start;
    if (count > CAPACITY) {
      this.flush();
      this.sink.write(bytes.subarray(start, end));
      return this;
    }
    const at = this.reserve(count);
    if (count > MAX_LOOP_COPY_SIZE) this.buffer.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, count), at);
    else for (let i = 0; i < count; i++) this.buffer[at + i] = bytes[start + i];
    return this;
  }

  /** Like `write`, but faster for thousands of names from one buffer, since it allocates no object per name. */
  copy(from: DataView, start: number, end: number): this {
    const count = end - start;
    if (count < 4 || count > CAPACITY) return this.write(new Uint8Array(from.buffer, from.byteOffset + start, count));
    const { view } = this;
    const to = this.reserve(count) - start;
    // Any eight bytes survive as a float, unless they encode NaN. The last word may overlap the one before it.
    let at = start;
    for (let eight; at < end - 8 && (eight = from.getFloat64(at, true)) === eight; at += 8)
      view.setFloat64(to + at, eight, true);
    for (; at < end - 4; at += 4) view.setInt32(to + at, from.getInt32(at, true), true);
    view.setInt32(to + end - 4, from.getInt32(end - 4, true), true);
    return this;
  }

  byte(value: number): this {
    this.buffer[this.reserve(1)] = value;
    return this;
  }

  spaces(count: number): this {
    for (let i = 0; i < count; i++) this.byte(SPACE);
    return this;
  }

  /** Prints a whole number that is not negative. */
  decimal(value: number | bigint): this {
    if (typeof value === 'bigint' || value > 0x7fffffff) return this.print(BigInt(value).toString());
    let digits = 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) digits++;
    const start = this.reserve(digits);
    for (let rest = value; digits > 0; rest = (rest / 10) | 0) this.buffer[start + --digits] = ZERO + (rest % 10);
    return this;
  }

  /** Prints a 32-bit number as eight hexadecimal digits. */
  hex32(value: number): this {
    const start = this.reserve(8);
    for (let i = 0; i < 8; i++) this.buffer[start + i] = HEX_DIGITS[(value >>> (28 - 4 * i)) & 0xf];
    return this;
  }

  flush(): void {
    const length = this.length;
    this.length = 0;
    if (length > 0) this.sink.write(this.buffer.subarray(0, length));
  }

  private reserve(count: number): number {
    if (this.length + count > this.limit) this.makeRoom(count);
    this.length += count;
    return this.length - count;
  }

  private makeRoom(count: number): void {
    if (this.length + count > CAPACITY) this.flush();
    this.limit = Math.min(2 * (this.limit + count), CAPACITY);
  }
}
