const MULTIPLIER = 0x2c1b3c6d;

/** Adds a 32-bit word to a hash for a table in memory. The high bits of the result are the best mixed. */
export function mixWord(hash: number, word: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ word, MULTIPLIER);
}
