import type { ByteString } from '../../bytes';
import { md5 } from '../../bytes/md5';
import { NO_ROW } from './no-row';

export { NO_ROW };

/** A key's four 32-bit words: the MD5 of the name, then the hash of the control flow, each low half first. */
export const enum Key {
  NameLow,
  NameHigh,
  HashLow,
  HashHigh,
  Words,
}
const CONTEXT_SENSITIVE_BIT = 1 << 28;

/**
 * The keys by which profiles and coverage mappings identify functions, indexed by name. A lookup takes its key from a
 * row of another table, so that no 64-bit value is ever built.
 */
export class FunctionKeys {
  count = 0;
  /** Holds `Key.Words` words for each row. */
  readonly words: Int32Array;
  private readonly wide: BigUint64Array;
  private readonly buckets: Int32Array;
  private readonly nextInBucket: Int32Array;

  constructor(capacity: number) {
    this.words = new Int32Array(capacity * Key.Words);
    this.wide = new BigUint64Array(this.words.buffer);
    this.buckets = new Int32Array(2 ** Math.ceil(Math.log2(capacity + 1))).fill(NO_ROW);
    this.nextInBucket = new Int32Array(capacity);
  }

  add(nameLow: number, nameHigh: number, hashLow: number, hashHigh: number): number {
    const { words, buckets } = this;
    const row = this.count++;
    const at = row * Key.Words;
    words[at + Key.NameLow] = nameLow;
    words[at + Key.NameHigh] = nameHigh;
    words[at + Key.HashLow] = hashLow;
    words[at + Key.HashHigh] = hashHigh;
    const bucket = nameLow & (buckets.length - 1);
    this.nextInBucket[row] = buckets[bucket];
    buckets[bucket] = row;
    return row;
  }

  /** Returns the row with this name, adding it with a hash of 0 if there is none. */
  findOrAddName(low: number, high: number): number {
    const { words, nextInBucket } = this;
    for (let row = this.buckets[low & (this.buckets.length - 1)]; row !== NO_ROW; row = nextInBucket[row]) {
      if (((words[row * Key.Words + Key.NameLow] ^ low) | (words[row * Key.Words + Key.NameHigh] ^ high)) === 0)
        return row;
    }
    return this.add(low, high, 0, 0);
  }

  addFrom(other: FunctionKeys, otherRow: number): number {
    const at = otherRow * Key.Words;
    const { words } = other;
    return this.add(
      words[at + Key.NameLow],
      words[at + Key.NameHigh],
      words[at + Key.HashLow],
      words[at + Key.HashHigh],
    );
  }

  setHash(row: number, low: number, high: number): void {
    this.words[row * Key.Words + Key.HashLow] = low;
    this.words[row * Key.Words + Key.HashHigh] = high;
  }

  /** Returns the last row with this name, or `NO_ROW`. `previousWithName` finds the others. */
  findName(low: number, high: number): number {
    const first = this.buckets[low & (this.buckets.length - 1)];
    return first === NO_ROW ? NO_ROW : this.scan(first, low | 0, high | 0);
  }

  findByName(other: FunctionKeys, otherRow: number): number {
    const at = otherRow * Key.Words;
    return this.findName(other.words[at + Key.NameLow], other.words[at + Key.NameHigh]);
  }

  previousWithName(row: number): number {
    const at = row * Key.Words;
    return this.scan(this.nextInBucket[row], this.words[at + Key.NameLow], this.words[at + Key.NameHigh]);
  }

  /** Returns the last row with the same name and hash, or `NO_ROW`. */
  find(other: FunctionKeys, otherRow: number): number {
    let row = this.findByName(other, otherRow);
    while (row !== NO_ROW && !this.hasSameHash(row, other, otherRow)) row = this.previousWithName(row);
    return row;
  }

  /** Returns the row with the same name and hash if no other row has that name, and otherwise `NO_ROW`. */
  findOnly(other: FunctionKeys, otherRow: number): number {
    const { words, nextInBucket } = this;
    const at = otherRow * Key.Words;
    const low = other.words[at + Key.NameLow];
    const high = other.words[at + Key.NameHigh];
    let found = NO_ROW;
    for (let row = this.buckets[low & (this.buckets.length - 1)]; row !== NO_ROW; row = nextInBucket[row]) {
      if (words[row * Key.Words + Key.NameLow] !== low || words[row * Key.Words + Key.NameHigh] !== high) continue;
      if (found !== NO_ROW) return NO_ROW;
      found = row;
    }
    return found !== NO_ROW && this.hasSameHash(found, other, otherRow) ? found : NO_ROW;
  }

  hasSameHash(row: number, other: FunctionKeys, otherRow: number): boolean {
    return (
      this.words[row * Key.Words + Key.HashLow] === other.words[otherRow * Key.Words + Key.HashLow] &&
      this.words[row * Key.Words + Key.HashHigh] === other.words[otherRow * Key.Words + Key.HashHigh]
    );
  }

  nameHash(row: number): bigint {
    return this.wide[row * 2];
  }

  hash(row: number): bigint {
    return this.wide[row * 2 + 1];
  }

  hasZeroHash(row: number): boolean {
    return this.words[row * Key.Words + Key.HashLow] === 0 && this.words[row * Key.Words + Key.HashHigh] === 0;
  }

  hashHigh(row: number): number {
    return this.words[row * Key.Words + Key.HashHigh];
  }

  /** Compares the hash bit that marks a context-sensitive record. LLVM never takes one for a changed plain record. */
  isOfSameKind(row: number, otherHashHigh: number): boolean {
    return ((this.hashHigh(row) ^ otherHashHigh) & CONTEXT_SENSITIVE_BIT) === 0;
  }

  equals(other: FunctionKeys): boolean {
    return this.count === other.count && Buffer.from(this.words.buffer).equals(Buffer.from(other.words.buffer));
  }

  private scan(from: number, low: number, high: number): number {
    const { words, nextInBucket } = this;
    for (let row = from; row !== NO_ROW; row = nextInBucket[row]) {
      if (words[row * Key.Words + Key.NameLow] === low && words[row * Key.Words + Key.NameHigh] === high) return row;
    }
    return NO_ROW;
  }
}

export function hashOfName(name: ByteString): bigint {
  const [low, high] = nameReference(Buffer.from(name, 'latin1'));
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** Returns LLVM's `NameRef` for a name, which is the first 64 bits of its MD5. */
export function nameReference(bytes: Uint8Array): [low: number, high: number] {
  const digest = md5(bytes);
  return [digest[0], digest[1]];
}

export function wordsOf(value: bigint): [low: number, high: number] {
  return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}
