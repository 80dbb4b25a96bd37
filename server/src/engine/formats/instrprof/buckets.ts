const FIRST_BUCKET_COUNT = 64;
export const END_OF_CHAIN = -1;

export interface Buckets {
  /** Each bucket's first entry. */
  readonly heads: Int32Array;
  /** Each entry's successor in its bucket. */
  readonly next: Int32Array;
}

/**
 * Distributes entries over the buckets of an indexed profile. Readers accept any order within a bucket, but `show`
 * lists functions in that order. It is the order of a table that grew by doubling, so the bytes match LLVM's.
 */
export function fillBuckets(hashes: Int32Array): Buckets {
  const next = new Int32Array(hashes.length);
  let heads = new Int32Array(FIRST_BUCKET_COUNT).fill(END_OF_CHAIN);
  const push = (entry: number): void => {
    const bucket = hashes[entry] & (heads.length - 1);
    next[entry] = heads[bucket];
    heads[bucket] = entry;
  };
  const resize = (count: number): void => {
    const old = heads;
    heads = new Int32Array(count).fill(END_OF_CHAIN);
    for (let entry of old) {
      while (entry !== END_OF_CHAIN) {
        const following = next[entry];
        push(entry);
        entry = following;
      }
    }
  };
  for (let entry = 0; entry < hashes.length; entry++) {
    if (4 * (entry + 1) >= 3 * heads.length) resize(2 * heads.length);
    push(entry);
  }
  const finalCount = hashes.length <= 2 ? 1 : 2 ** (32 - Math.clz32((hashes.length * 4) / 3));
  if (finalCount !== heads.length) resize(finalCount);
  return { heads, next };
}
