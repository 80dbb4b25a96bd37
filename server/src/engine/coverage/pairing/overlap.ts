import type { CoverageMapping } from '../../formats/covmap/mapping';
import { NO_ROW } from '../../formats/instrprof/function-keys';
import type { FunctionTable } from '../../formats/instrprof/profile';
import type { ProfileSum } from '../../profiles/profile-sum';

/** How a binary's functions appear in a profile. Unused functions, which have no counters, are not compared. */
export interface Overlap {
  /** With the same name and control flow. */
  readonly same: number;
  /** With the same name but another control flow. */
  readonly changed: number;
  /** The share of all names, the binary's and the profile's together, that both have. */
  readonly similarity: number;
}

type Keyed = Pick<CoverageMapping, 'keys'>;

const overlaps = new WeakMap<Keyed, WeakMap<FunctionTable, Overlap>>();

export function overlapOf(mapping: Keyed, table: FunctionTable): Overlap {
  const known = overlaps.get(mapping) ?? new WeakMap<FunctionTable, Overlap>();
  overlaps.set(mapping, known);
  const overlap = known.get(table) ?? measure(mapping, table);
  known.set(table, overlap);
  return overlap;
}

/**
 * Whether `whole` has at least the counts of `parts` together, for every function of the binary: then it may be their
 * merge, and adding them to it would count runs twice.
 */
export function includesCounts(
  mapping: CoverageMapping,
  whole: readonly ProfileSum[],
  parts: readonly ProfileSum[],
): boolean {
  const { keys } = mapping;
  const total = (sums: readonly ProfileSum[], keyRow: number): number => {
    let counted = 0;
    for (const sum of sums) {
      const row = sum.functions.keys.find(keys, keyRow);
      if (row !== NO_ROW) counted += sum.roughTotal(row);
    }
    return counted;
  };
  for (let row = 0; row < keys.count; row++) if (total(whole, row) < total(parts, row)) return false;
  return true;
}

function measure({ keys }: Keyed, table: FunctionTable): Overlap {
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
