import { contextOf, hottestFirst, type SampleProfile } from '../formats/sampleprof/profile';

/**
 * Drops the coldest functions until `encode` gives at most `limit` bytes, and returns those bytes. Returns undefined
 * if no function is left by then.
 */
export function encodeWithin(profile: SampleProfile, limit: number, encode: () => Buffer): Buffer | undefined {
  const ranked = hottestFirst(profile);
  do {
    const bytes = encode();
    if (bytes.length <= limit) return bytes;
    // Cold functions are the small ones, so the share that stays is the square of the share of bytes, as in LLVM.
    const share = limit / bytes.length;
    const kept = Math.min(Math.round(ranked.length * share * share), ranked.length - 1);
    for (const samples of ranked.splice(kept)) profile.functions.delete(contextOf(samples));
  } while (ranked.length > 0);
  return undefined;
}
