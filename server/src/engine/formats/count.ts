/**
 * An exact count. It is a number wherever that is exact and a bigint only beyond, so everyday arithmetic stays fast,
 * and `===`, `<` and `>` are right on any two counts.
 */
export type Count = number | bigint;

/** Sums saturate at this value. LLVM reserves the two values above it as markers. */
export const MAX_COUNT = 2n ** 64n - 3n;

const FIRST_INEXACT_HIGH_WORD = 2 ** 21;

export function countOfWords(low: number, high: number): Count {
  if (high === 0) return low;
  return high < FIRST_INEXACT_HIGH_WORD ? high * 2 ** 32 + low : (BigInt(high) << 32n) + BigInt(low);
}

export function addCounts(a: Count, b: Count): Count {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= Number.MAX_SAFE_INTEGER) return a + b;
  return normalize(BigInt(a) + BigInt(b));
}

export function countOf(value: bigint): Count {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

export function multiplyCounts(a: Count, b: Count): Count {
  if (typeof a === 'number' && typeof b === 'number' && a * b <= Number.MAX_SAFE_INTEGER) return a * b;
  return normalize(BigInt(a) * BigInt(b));
}

/** Sorts the largest first. */
export function byLargest(a: Count, b: Count): number {
  return a > b ? -1 : a < b ? 1 : 0;
}

export function largestOf(counts: readonly Count[]): Count {
  return counts.reduce((largest, count) => (count > largest ? count : largest), 0);
}

/** The result may be negative. */
export function subtractCounts(a: Count, b: Count): Count {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= Number.MAX_SAFE_INTEGER) return a - b;
  return normalize(BigInt(a) - BigInt(b));
}

function normalize(value: bigint): Count {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  return value > MAX_COUNT ? MAX_COUNT : value < -MAX_COUNT ? -MAX_COUNT : value;
}

/** Formats a count as three digits and a unit, such as `1.23k`. It truncates and does not round. */
export function threeDigits(count: Count): string {
  const digits = String(count);
  if (digits.length <= 3) return digits;
  const whole = ((digits.length - 1) % 3) + 1;
  const decimals = whole < 3 ? `.${digits.slice(whole, 3)}` : '';
  return digits.slice(0, whole) + decimals + ' kMGTPE'[Math.floor((digits.length - 1) / 3)];
}
