import { type FunctionKeys, NO_ROW } from '../formats/instrprof/function-keys';
import { type FunctionTable, hasLlvm18Bitmaps, type InstrProfile, Variant } from '../formats/instrprof/profile';
import { addCounts, type Count, countOfWords, MAX_COUNT } from '../formats/count';

/** One function's data, added over profiles. */
export interface FunctionProfile {
  readonly counters: Count[];
  /** The MC/DC test vectors that ran, where the function has decisions. */
  bitmap: Uint8Array | undefined;
  readonly hasLlvm18Bitmap: boolean;
  /** Single-byte counters say only whether code ran, so their sums count runs and not executions. */
  readonly isSingleByte?: boolean;
}

const MAX_COUNT_LOW_WORD = Number(BigInt.asUintN(32, MAX_COUNT));
const MAX_WORD = 0xffffffff;

/** The sum of profiles that share a function table. Its size does not grow with their number. */
export class ProfileSum {
  readonly functions: FunctionTable;
  readonly hasLlvm18Bitmaps: boolean;
  readonly isSingleByte: boolean;
  /** Two words a counter, the low one first. */
  private readonly words: Uint32Array;
  private readonly bitmap: Uint8Array;

  constructor(first: InstrProfile | ProfileSum) {
    this.functions = first.functions;
    this.hasLlvm18Bitmaps = first instanceof ProfileSum ? first.hasLlvm18Bitmaps : hasLlvm18Bitmaps(first);
    this.isSingleByte =
      first instanceof ProfileSum ? first.isSingleByte : (first.variant & Variant.SingleByteCounters) !== 0;
    this.words = new Uint32Array(2 * first.functions.counterTotal);
    first.readCounters(this.words);
    this.bitmap = Uint8Array.from(first.readBitmap());
  }

  /** If the profile cannot be read, the sum stays as it was. */
  add(profile: InstrProfile | ProfileSum): void {
    const { words, bitmap } = this;
    const scratch = (this.functions.scratchCounters ??= new Uint32Array(words.length));
    profile.readCounters(scratch);
    const moreBits = profile.readBitmap();
    addWords(words, scratch);
    for (let i = 0; i < bitmap.length; i++) bitmap[i] |= moreBits[i];
  }

  readCounters(target: Uint32Array): void {
    target.set(this.words);
  }

  readBitmap(): Uint8Array {
    return this.bitmap;
  }

  counter(row: number, index: number): Count {
    const at = 2 * (this.functions.counterStarts[row] + index);
    return countOfWords(this.words[at], this.words[at + 1]);
  }

  /** A function's counters added together, rounded above 2^53. */
  approximateTotal(row: number): number {
    let total = 0;
    for (let i = 0; i < this.functions.counterCounts[row]; i++) total += Number(this.counter(row, i));
    return total;
  }

  /** A function's only counter, where that is all its data and fits in 32 bits. Otherwise 0. */
  singleCounter(row: number): number {
    const { functions, words } = this;
    if (functions.counterCounts[row] !== 1 || functions.bitmapLengths[row] !== 0) return 0;
    const at = 2 * functions.counterStarts[row];
    return words[at + 1] === 0 ? words[at] : 0;
  }

  hasSameData(row: number, other: number): boolean {
    const { counterStarts, counterCounts, bitmapLengths } = this.functions;
    return (
      counterCounts[row] === counterCounts[other] &&
      bitmapLengths[row] === bitmapLengths[other] &&
      isRepeated(this.words, 2 * counterStarts[row], 2 * counterStarts[other], 2 * counterCounts[row]) &&
      (bitmapLengths[row] === 0 || Buffer.compare(this.bitmapOf(row)!, this.bitmapOf(other)!) === 0)
    );
  }

  profileAt(row: number): FunctionProfile {
    const { words, functions } = this;
    const counters = new Array<Count>(functions.counterCounts[row]);
    for (let i = 0, at = 2 * functions.counterStarts[row]; i < counters.length; i++, at += 2) {
      counters[i] = words[at + 1] === 0 ? words[at] : countOfWords(words[at], words[at + 1]);
    }
    return {
      counters,
      bitmap: this.bitmapOf(row),
      hasLlvm18Bitmap: this.hasLlvm18Bitmaps,
      isSingleByte: this.isSingleByte,
    };
  }

  bitmapOf(row: number): Uint8Array | undefined {
    const start = this.functions.bitmapStarts[row];
    const length = this.functions.bitmapLengths[row];
    return length === 0 ? undefined : this.bitmap.subarray(start, start + length);
  }
}

/** Adds a profile or another sum to the sum with its function table, or starts that sum. */
export function addToSums(sums: Map<FunctionTable, ProfileSum>, profile: InstrProfile | ProfileSum): void {
  const sum = sums.get(profile.functions);
  if (sum) sum.add(profile);
  else sums.set(profile.functions, new ProfileSum(profile));
}

/** Adds up every record with the name and hash of `keys`' row. Undefined where there is none. */
export function profileOf(
  sums: readonly ProfileSum[],
  keys: FunctionKeys,
  keyRow: number,
): FunctionProfile | undefined {
  let profile: FunctionProfile | undefined;
  for (let each = 0; each < sums.length; each++) {
    const sum = sums[each];
    const table = sum.functions;
    for (let row = table.keys.findByName(keys, keyRow); row !== NO_ROW; row = table.keys.previousWithName(row)) {
      if (!table.keys.hasSameHash(row, keys, keyRow)) continue;
      const count = table.counterCounts[row];
      if (!profile) {
        profile = sum.profileAt(row);
      } else if (count === profile.counters.length) {
        for (let i = 0; i < count; i++) profile.counters[i] = addCounts(profile.counters[i], sum.counter(row, i));
        const bits = sum.hasLlvm18Bitmaps === profile.hasLlvm18Bitmap ? sum.bitmapOf(row) : undefined;
        if (bits) profile.bitmap = profile.bitmap?.map((byte, i) => byte | bits[i]) ?? bits;
      }
    }
  }
  return profile;
}

function addWords(total: Uint32Array, more: Uint32Array): void {
  for (let i = 0; i < total.length; i += 2) {
    if ((more[i] | more[i + 1]) === 0) continue;
    const low = total[i] + more[i];
    const high = total[i + 1] + more[i + 1] + (low > MAX_WORD ? 1 : 0);
    const saturates = high > MAX_WORD || (high === MAX_WORD && low >>> 0 > MAX_COUNT_LOW_WORD);
    total[i] = saturates ? MAX_COUNT_LOW_WORD : low;
    total[i + 1] = saturates ? MAX_WORD : high;
  }
}

function isRepeated(words: Uint32Array, start: number, otherStart: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (words[start + i] !== words[otherStart + i]) return false;
  return true;
}
