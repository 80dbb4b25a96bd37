import type { ByteString } from '../bytes/byte-string';

export interface StringTable {
  readonly bytes: Buffer;
  offsetOf(name: ByteString): number;
}

/**
 * Lays names out after `head`, each with a NUL, so that one which ends another shares its bytes. Each group precedes
 * the next. Within one, the order is that of the names read backwards, descending, as in LLVM's output.
 */
export function mergeStrings(head: ByteString, ...groups: (readonly ByteString[])[]): StringTable {
  const offsets = new Map<ByteString, number>();
  const parts = [head];
  let size = head.length;
  let previous = '';
  for (const group of groups) {
    for (const name of [...new Set(group)].filter((each) => !offsets.has(each)).sort(compareFromEnd)) {
      if (!previous.endsWith(name)) {
        parts.push(name, '\0');
        size += name.length + 1;
        previous = name;
      }
      offsets.set(name, size - name.length - 1);
    }
  }
  const bytes = Buffer.allocUnsafe(size);
  parts.reduce((at, part) => at + bytes.write(part, at, 'latin1'), 0);
  return { bytes, offsetOf: (name) => offsets.get(name)! };
}

function compareFromEnd(a: ByteString, b: ByteString): number {
  for (let inA = a.length, inB = b.length; inA > 0 && inB > 0;) {
    const order = b.charCodeAt(--inB) - a.charCodeAt(--inA);
    if (order !== 0) return order;
  }
  return b.length - a.length;
}
