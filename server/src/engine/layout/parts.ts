// The pieces that a record's bytes are divided into.
import { alignUp } from '../bytes/cursor';
import type { BitRange, Member, Type } from './types';

export type PartKind =
  | 'member'
  | 'base'
  | 'virtual base'
  /** The pointer to the table of virtual functions. */
  | 'vptr'
  /** MSVC's pointer to the offsets of the virtual bases. */
  | 'vbptr'
  /** What MSVC puts before a virtual base, to adjust `this` while constructors run. */
  | 'vtordisp'
  | 'hole'
  /** A hole at the end. */
  | 'padding'
  /** Bytes that the debug info does not account for. */
  | 'unknown';

export interface Part {
  readonly kind: PartKind;
  readonly offset: number;
  /** For a bit field, how many bytes it touches. For a base, without its own virtual bases. */
  readonly size: number;
  /** Its `offset` is below 8, and counts from the byte's first bit in memory order. */
  readonly bits?: BitRange;
  readonly type?: Type;
  readonly member?: Member;
  /** The file does not define its type, so it is taken to reach up to what follows. */
  readonly isIncomplete?: boolean;
  /** A virtual base that only a base names. */
  readonly isIndirect?: boolean;
}

export function isGap({ kind }: Part): boolean {
  return kind === 'hole' || kind === 'padding';
}

export function firstBit({ offset, bits }: Part): number {
  return 8 * offset + (bits?.offset ?? 0);
}

export function endBit(part: Part): number {
  return firstBit(part) + (part.bits?.size ?? 8 * part.size);
}

export function endOf(parts: readonly Part[]): number {
  return parts.reduce((end, { offset, size }) => Math.max(end, offset + size), 0);
}

/** The bytes that some bits touch. */
export function bitPlace(start: number, size: number): Pick<Part, 'offset' | 'size' | 'bits'> {
  const offset = Math.floor(start / 8);
  return { offset, size: Math.ceil((start + size) / 8) - offset, bits: { offset: start - 8 * offset, size } };
}

/** By offset. What takes no room comes before what starts at the same place. */
export function inOrder(parts: readonly Part[]): Part[] {
  return parts.toSorted((a, b) => firstBit(a) - firstBit(b) || Math.sign(a.size) - Math.sign(b.size));
}

/** `parts`, which are in order, with the holes between them and the padding up to `size`. */
export function withGaps(parts: readonly Part[], size: number): Part[] {
  const all: Part[] = [];
  let reached = 0;
  for (const part of parts) {
    all.push(...gaps('hole', reached, firstBit(part)), part);
    reached = Math.max(reached, endBit(part));
  }
  return [...all, ...gaps('padding', reached, 8 * size)];
}

/** Spare bits up to a byte's end, whole bytes, and spare bits again. */
function gaps(kind: PartKind, start: number, end: number): Part[] {
  if (start >= end) return [];
  const firstByte = Math.min(alignUp(start, 8), end);
  const lastByte = Math.max(firstByte, end - (end % 8));
  return [
    ...(start < firstByte ? [{ kind, ...bitPlace(start, firstByte - start) }] : []),
    ...(firstByte < lastByte ? [{ kind, offset: firstByte / 8, size: (lastByte - firstByte) / 8 }] : []),
    ...(lastByte < end ? [{ kind, ...bitPlace(lastByte, end - lastByte) }] : []),
  ];
}
