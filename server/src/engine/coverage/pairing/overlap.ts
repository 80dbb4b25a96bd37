import { getOrCreate } from '../../collections/maps';
import { type FunctionKeys, NO_ROW } from '../../formats/instrprof/function-keys';
import type { FunctionTable } from '../../formats/instrprof/profile';
import { profileOf, type ProfileSum } from '../../profiles/profile-sum';

/** How a binary's functions appear in a profile. Unused functions, which have no counters, are not compared. */
export interface Overlap {
  /** How many have the same name and control flow. */
  readonly same: number;
  /** How many have the same name but another control flow. */
  readonly changed: number;
  /** The share of all names, the binary's and the profile's together, that both have. */
  readonly similarity: number;
}

/** Raw profiles of one binary share their table, so it is compared with the binary once for all of them. */
const overlaps = new WeakMap<FunctionKeys, WeakMap<FunctionTable, Overlap>>();

export function overlapOf(keys: FunctionKeys, table: FunctionTable): Overlap {
  const known = getOrCreate(overlaps, keys, () => new WeakMap());
  return getOrCreate(known, table, () => measure(keys, table));
}

/**
 * Whether every counter and MC/DC test vector that `parts` have together is also in `whole`, for the functions in `keys`.
 * If so, `whole` may be their merge, and adding them to it would count runs twice.
 */
export function includesCounts(
  keys: FunctionKeys,
  whole: readonly ProfileSum[],
  parts: readonly ProfileSum[],
): boolean {
  for (let row = 0; row < keys.count; row++) {
    const part = profileOf(parts, keys, row);
    if (!part?.counters.some((count) => count > 0)) continue;
    const { counters = [], bitmap = [], hasLlvm18Bitmap } = profileOf(whole, keys, row) ?? {};
    if (part.counters.some((count, i) => count > (counters[i] ?? 0))) return false;
    if (hasLlvm18Bitmap === part.hasLlvm18Bitmap && part.bitmap?.some((bits, i) => bits & ~bitmap[i])) return false;
  }
  return true;
}

function measure(keys: FunctionKeys, table: FunctionTable): Overlap {
  let same = 0;
  let changed = 0;
  let absent = 0;
  for (let row = 0; row < keys.count; row++) {
    if (table.keys.find(keys, row) !== NO_ROW) same++;
    else if (keys.hasZeroHash(row)) continue;
    else if (table.keys.findByName(keys, row) !== NO_ROW) changed++;
    else absent++;
  }
  return { same, changed, similarity: (same + changed) / Math.max(1, table.keys.count + absent) };
}
