import type { ByteString } from '../bytes/byte-string';
import { NAME_MARGIN, NamePacker } from './name-packer';

export interface StringTable {
  readonly bytes: Buffer;
  offsetOf(name: ByteString): number;
}

/**
 * Lays names out after `head`, each with a NUL, so that one which ends another shares its bytes. Each group precedes
 * the next. Within one, the order is that of the names read backwards, descending, as in LLVM's output.
 */
export function mergeStrings(head: ByteString, ...groups: (readonly ByteString[])[]): StringTable {
  const rows = new Map<ByteString, number>();
  const groupEnds = groups.map((group) => {
    for (const name of group) if (!rows.has(name)) rows.set(name, rows.size);
    return rows.size;
  });
  const { bytes, offsets } = layOutNames(head, [...rows.keys()], groupEnds);
  return { bytes, offsetOf: (name) => offsets[rows.get(name)!] };
}

/** As `mergeStrings`, for many names: the offsets run parallel to them, and no name is hashed. */
export function layOutNames(
  head: ByteString,
  names: readonly ByteString[],
  groupEnds: readonly number[] = [names.length],
): { bytes: Buffer; offsets: Int32Array } {
  const text = names.join('\0');
  // The table is built behind the names, since a copy within one buffer is the cheapest.
  const tableStart = NAME_MARGIN + text.length + 1;
  const pool = Buffer.allocUnsafe(2 * tableStart + head.length);
  pool.write(text, NAME_MARGIN, 'latin1');
  pool.write(`\0${head}`, tableStart - 1, 'latin1');
  const packer = new NamePacker(pool, names.length);
  for (let row = 0, start = NAME_MARGIN; row < names.length; start += names[row++].length + 1) {
    packer.add(start, start + names[row].length, row);
  }
  groupEnds.forEach((end, group) => packer.sort(groupEnds[group - 1] ?? 0, end));
  const offsets = new Int32Array(names.length);
  const size = packer.pack(tableStart, head.length, offsets);
  return { bytes: pool.subarray(tableStart, tableStart + size), offsets };
}
