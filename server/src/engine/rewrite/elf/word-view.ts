import { type Encoding, TWO_TO_THE_32, viewOf } from '../../bytes';

/** Reads and writes fields of either ELF class. A value written to a word is truncated to the word's size. */
export class WordView {
  readonly wordSize: 4 | 8;
  private readonly view: DataView;
  private readonly littleEndian: boolean;
  /** Where the low half lies in a word. */
  private readonly lowAt: number;

  constructor(bytes: Uint8Array, { wordSize, littleEndian }: Encoding) {
    this.view = viewOf(bytes);
    this.wordSize = wordSize;
    this.littleEndian = littleEndian;
    this.lowAt = wordSize === 8 && !littleEndian ? 4 : 0;
  }

  u16(at: number): number {
    return this.view.getUint16(at, this.littleEndian);
  }

  u32(at: number): number {
    return this.view.getUint32(at, this.littleEndian);
  }

  low(at: number): number {
    return this.view.getUint32(at + this.lowAt, this.littleEndian);
  }

  high(at: number): number {
    return this.wordSize === 8 ? this.view.getUint32(at + 4 - this.lowAt, this.littleEndian) : 0;
  }

  /** The result is rounded above 2^53. */
  word(at: number): number {
    const high = this.high(at);
    return high === 0 ? this.low(at) : high * TWO_TO_THE_32 + this.low(at);
  }

  exact(at: number): bigint {
    return this.wordSize === 8 ? this.view.getBigUint64(at, this.littleEndian) : BigInt(this.u32(at));
  }

  setU16(at: number, value: number): void {
    this.view.setUint16(at, value, this.littleEndian);
  }

  setU32(at: number, value: number): void {
    this.view.setUint32(at, value, this.littleEndian);
  }

  setHalves(at: number, low: number, high: number): void {
    this.view.setUint32(at + this.lowAt, low, this.littleEndian);
    if (this.wordSize === 8) this.view.setUint32(at + 4 - this.lowAt, high, this.littleEndian);
  }

  setWord(at: number, value: number): void {
    this.setHalves(at, value, value < TWO_TO_THE_32 ? 0 : Math.floor(value / TWO_TO_THE_32));
  }

  setExact(at: number, value: bigint): void {
    if (this.wordSize === 8) this.view.setBigUint64(at, value, this.littleEndian);
    else this.setU32(at, Number(BigInt.asUintN(32, value)));
  }
}
