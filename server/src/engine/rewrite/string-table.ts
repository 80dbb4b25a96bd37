import type { ByteString } from '../bytes';
import { NAME_MARGIN, StringTableBuilder } from './string-table-builder';

export interface MergedStrings {
  readonly bytes: Buffer;
  offsetOf(name: ByteString): number;
}

/**
 * Builds a tail-merged string table that starts with the ASCII `head`: a name that is a suffix of another shares its bytes. The
 * groups keep their order. Within a group, names are in descending order of their reversed bytes, as in LLVM.
 */
export function mergeStrings(head: string, ...groups: (readonly ByteString[])[]): MergedStrings {
  const rows = new Map<ByteString, number>();
  const groupEnds = groups.map((group) => {
    for (const name of group) if (!rows.has(name)) rows.set(name, rows.size);
    return rows.size;
  });
  const { bytes, offsets } = layOutNames(head, [...rows.keys()], groupEnds);
  return { bytes, offsetOf: (name) => offsets[rows.get(name)!] };
}

/** Like `mergeStrings`, but faster for many names, since none is hashed. `offsets` is parallel to `names`. */
export function layOutNames(
  head: string,
  names: readonly ByteString[],
  groupEnds: readonly number[] = [names.length],
): { bytes: Buffer; offsets: Int32Array } {
  const text = names.join('\0');
  // The table is built behind the names, since a copy within one buffer is the cheapest.
  const tableStart = NAME_MARGIN + text.length + 1;
  const pool = Buffer.allocUnsafe(2 * tableStart + head.length);
  pool.write(text, NAME_MARGIN, 'latin1');
  pool.write(`\0${head}`, tableStart - 1, 'latin1');
  const packer = new StringTableBuilder(pool, names.length);
  for (let row = 0, start = NAME_MARGIN; row < names.length; start += names[row++].length + 1) {
    packer.add(start, start + names[row].length, row);
  }
  groupEnds.forEach((end, group) => packer.sort(groupEnds[group - 1] ?? 0, end));
  const offsets = new Int32Array(names.length);
  const size = packer.pack(tableStart, head.length, offsets);
  return { bytes: pool.subarray(tableStart, tableStart + size), offsets };
}
