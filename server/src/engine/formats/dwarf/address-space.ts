import { type Cursor, halvesOf, HIGH, LOW, TWO_TO_THE_32 } from '../../bytes';
import type { ObjectFile } from '../object-file';
import { readUnsigned } from './forms';

/** The value that an address of all ones reads as. Linkers mark discarded code with -1, or with -2 (read as NaN). */
export const ALL_ONES = Infinity;

const ORIGIN_MASK = 0xfff00000n << 32n;

/**
 * Holds addresses as plain numbers, counted from an origin near the file's code. They are exact within 2^53 of it,
 * so a kernel at the top of memory needs no `bigint` in a table or a loop.
 */
export class AddressSpace {
  /** The value that address 0 reads as. */
  readonly zero: number;
  private readonly originHigh: number;
  /** Converting through memory is far cheaper than `Number` and `BigInt`. */
  private readonly whole = new BigUint64Array(1);
  private readonly halves = halvesOf(this.whole);

  constructor(origin: bigint) {
    this.originHigh = Number(origin >> 32n);
    this.zero = this.fromHalves(0, 0);
  }

  static of(object: ObjectFile): AddressSpace {
    const code = object.sections().find(({ executable, size }) => executable && size > 0n);
    return new AddressSpace((code?.address ?? 0n) & ORIGIN_MASK);
  }

  toNumber(address: bigint): number {
    this.whole[0] = address;
    return this.fromHalves(this.halves[HIGH], this.halves[LOW]);
  }

  /** Returns undefined for the address of discarded code. */
  toAddress(value: number): bigint | undefined {
    if (!Number.isFinite(value)) return undefined;
    this.halves[LOW] = value;
    this.halves[HIGH] = Math.floor(value / TWO_TO_THE_32) + this.originHigh;
    return this.whole[0];
  }

  fromHalves(high: number, low: number): number {
    return ((high - this.originHigh) | 0) * TWO_TO_THE_32 + low;
  }

  read(cursor: Cursor, size: number): number {
    if (size !== 8) {
      const value = readUnsigned(cursor, size);
      const largest = size === 4 ? 0xffffffff : 2 ** (8 * size) - 1;
      return value < largest - 1 ? value + this.zero : value === largest ? ALL_ONES : NaN;
    }
    const first = cursor.u32();
    const second = cursor.u32();
    const high = cursor.littleEndian ? second : first;
    const low = cursor.littleEndian ? first : second;
    if (high === 0xffffffff && low >= 0xfffffffe) return low === 0xffffffff ? ALL_ONES : NaN;
    return this.fromHalves(high, low);
  }
}
