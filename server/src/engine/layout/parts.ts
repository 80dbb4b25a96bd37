// The parts that a record's bytes are divided into.
import { alignUp } from '../bytes';
import type { BitRange, DataMember, DebugType } from './types';

export type LayoutPartKind =
  | 'member'
  | 'base'
  | 'virtual base'
  /** The pointer to the table of virtual functions. */
  | 'vptr'
  /** MSVC's pointer to the offsets of the virtual bases. */
  | 'vbptr'
  /** The field that MSVC puts before a virtual base, to adjust `this` while constructors run. */
  | 'vtordisp'
  | 'hole'
  /** Tail padding, which is a hole at the end. */
  | 'padding'
  /** Bytes that the debug info does not account for. */
  | 'unknown';

export interface LayoutPart {
  readonly kind: LayoutPartKind;
  readonly offset: number;
  /** For a bit field this is the number of bytes that it touches. For a base it excludes the virtual bases. */
  readonly size: number;
  /** The bit offset is below 8, and counts from the byte's first bit in memory order. */
  readonly bits?: BitRange;
  readonly type?: DebugType;
  readonly member?: DataMember;
  /** The file does not define the part's type, so the part is taken to reach the next part. */
  readonly isIncomplete?: boolean;
  /** Whether this is a virtual base that is inherited only through another base. */
  readonly isIndirect?: boolean;
}

export function isGap({ kind }: LayoutPart): boolean {
  return kind === 'hole' || kind === 'padding';
}

export function firstBit({ offset, bits }: Pick<LayoutPart, 'offset' | 'bits'>): number {
  return 8 * offset + (bits?.offset ?? 0);
}

export function endBit(part: LayoutPart): number {
  return firstBit(part) + (part.bits?.size ?? 8 * part.size);
}

export function endOf(parts: readonly LayoutPart[]): number {
  return parts.reduce((end, { offset, size }) => Math.max(end, offset + size), 0);
}

/** Returns the byte range and bit range of `size` bits that begin at bit `start`. */
export function bitFieldRange(start: number, size: number): Pick<LayoutPart, 'offset' | 'size' | 'bits'> {
  const offset = Math.floor(start / 8);
  return { offset, size: Math.ceil((start + size) / 8) - offset, bits: { offset: start - 8 * offset, size } };
}

/** Sorts parts by offset. An empty part comes before other parts at the same offset. */
export function inOrder(parts: readonly LayoutPart[]): LayoutPart[] {
  return parts.toSorted((a, b) => firstBit(a) - firstBit(b) || Math.sign(a.size) - Math.sign(b.size));
}

/** Returns the sorted `parts` with the holes between them and the tail padding up to `size`. */
export function withGaps(parts: readonly LayoutPart[], size: number): LayoutPart[] {
  const all: LayoutPart[] = [];
  let reached = 0;
  for (const part of parts) {
    all.push(...gaps('hole', reached, firstBit(part)), part);
    reached = Math.max(reached, endBit(part));
  }
  return [...all, ...gaps('padding', reached, 8 * size)];
}

/** Splits a gap into the spare bits up to a byte boundary, whole bytes, and the remaining spare bits. */
function gaps(kind: LayoutPartKind, start: number, end: number): LayoutPart[] {
  if (start >= end) return [];
  const firstByte = Math.min(alignUp(start, 8), end);
  const lastByte = Math.max(firstByte, end - (end % 8));
  return [
    ...(start < firstByte ? [{ kind, ...bitFieldRange(start, firstByte - start) }] : []),
    ...(firstByte < lastByte ? [{ kind, offset: firstByte / 8, size: (lastByte - firstByte) / 8 }] : []),
    ...(lastByte < end ? [{ kind, ...bitFieldRange(lastByte, end - lastByte) }] : []),
  ];
}
