import { type ByteSource } from '../../bytes';

export interface FileRange {
  readonly offset: number;
  readonly size: number;
}

const CHUNK_SIZE = 1 << 20;

/** Compares two ranges. Parts that come from the same place in the same source are equal without being read. */
export function sameBytes(left: ByteSource, leftAt: number, right: ByteSource, rightAt: number, size: number): boolean {
  for (let done = 0; done < size;) {
    const one = left.originOf(leftAt + done, size - done);
    const other = right.originOf(rightAt + done, one.length);
    let { length } = other;
    if (one.source !== other.source || one.offset !== other.offset) {
      length = Math.min(length, CHUNK_SIZE);
      if (!one.source.read(one.offset, length).equals(other.source.read(other.offset, length))) return false;
    }
    done += length;
  }
  return true;
}

/** Returns the parts of `range` that lie outside all `holes`. */
export function rangesOutside(range: FileRange, holes: readonly FileRange[]): FileRange[] {
  const end = range.offset + range.size;
  const inside = holes.filter(({ offset, size }) => size > 0 && offset < end && offset + size > range.offset);
  const parts: FileRange[] = [];
  let at = range.offset;
  for (const { offset, size } of inside.sort((a, b) => a.offset - b.offset)) {
    if (offset > at) parts.push({ offset: at, size: offset - at });
    at = Math.max(at, offset + size);
  }
  if (at < end) parts.push({ offset: at, size: end - at });
  return parts;
}
