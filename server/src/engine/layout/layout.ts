// The layout of a record as the command and the editors show it: its parts, its holes and the bytes it wastes.
import { alignUp, toText } from '../bytes';
import { endOf, isGap, type LayoutPart, withGaps } from './parts';
import { AbiLayouts } from './abi-layouts';
import { usedBytes } from './spans';
import { spellType } from './spelling';
import { recordOf, type RecordType, type DebugType } from './types';

export interface RecordLayout {
  readonly type: RecordType;
  readonly size: number;
  /** The parts in order of offset, including holes and padding. */
  readonly parts: readonly LayoutPart[];
  /** The number of gaps of whole bytes between the record's own parts. */
  readonly holes: number;
  readonly holeBytes: number;
  /** The number of bytes after the last part. */
  readonly padding: number;
  /** Unused bits in bytes that bit fields use. */
  readonly spareBits: number;
  /** The number of unused bytes, including those in bases, members and arrays. */
  readonly wasted: number;
}

/** A part of a record, or of a base or member inside it. The offset counts from the outermost record. */
export interface LayoutRow extends LayoutPart {
  readonly depth: number;
}

export interface RowExpansion {
  /** Whether to expand members that are records. Bases and anonymous members are always expanded. */
  readonly members: boolean;
  /** How many levels to show. */
  readonly depth?: number;
}

export const CACHE_LINE_SIZE = 64;
/** Nested records multiply the rows, so without a limit a small file could exhaust memory. */
const MAX_EXPANDED_ROWS = 1 << 16;

/** The layouts of one catalog's records. */
export class RecordLayouts {
  private readonly abiLayouts = new AbiLayouts();

  /** `type` must be a definition. */
  of(type: RecordType): RecordLayout {
    const { nonVirtual, parts: own, used } = this.abiLayouts.of(type);
    const { size } = type;
    const parts = nonVirtual.isEmpty ? own : withGaps(own, size);
    const bytes = parts.filter((part) => isGap(part) && !part.bits);
    const holes = bytes.filter(({ kind }) => kind === 'hole');
    const holeBytes = sum(holes.map((hole) => hole.size));
    return {
      type,
      size,
      parts,
      holes: holes.length,
      holeBytes,
      padding: sum(bytes.map((gap) => gap.size)) - holeBytes,
      spareBits: sum(parts.map((part) => (isGap(part) ? (part.bits?.size ?? 0) : 0))),
      wasted: nonVirtual.isEmpty ? 0 : Math.max(0, size - usedBytes(used)),
    };
  }

  rows(layout: RecordLayout, { members, depth: levels = Infinity }: RowExpansion): LayoutRow[] {
    const rows: LayoutRow[] = [];
    const add = (parts: readonly LayoutPart[], start: number, depth: number): void => {
      for (const part of parts) {
        const offset = start + part.offset;
        rows.push({ ...part, offset, depth });
        const inner = depth + 1 < levels && rows.length < MAX_EXPANDED_ROWS && part.type && recordOf(part.type);
        if (!inner) continue;
        if (part.kind !== 'member') add(this.baseParts(inner, part.size), offset, depth + 1);
        else if (members || inner.isAnonymous) add(this.of(inner).parts, offset, depth + 1);
      }
    };
    add(layout.parts, 0, 0);
    return rows;
  }

  /** Returns the reasons why a figure may be wrong, each as a sentence without its full stop. */
  caveats({ type, parts }: RecordLayout): string[] {
    const { nonVirtual, isConfirmed } = this.abiLayouts.of(type);
    const missing: DebugType[] = [
      ...nonVirtual.undefinedBases,
      ...parts.flatMap((part) => (part.isIncomplete ? part.type! : [])),
    ];
    const names = [...new Set(missing.map((each) => toText(spellType(each))))].join(', ');
    const flags = '-fstandalone-debug for Clang, or -femit-class-debug-always for GCC';
    return [
      ...(names ? [`The file does not describe ${names}, so holes may be missed. Build with ${flags}`] : []),
      ...(isConfirmed
        ? []
        : ["The offsets of the virtual bases are estimates: they do not add up to the class's size"]),
    ];
  }

  /** Returns the size with the members sorted by decreasing alignment, if that size is smaller and certain. */
  reorderedSize({ type, parts, size }: RecordLayout): number | undefined {
    const { nonVirtual } = this.abiLayouts.of(type);
    const members = parts.filter(({ kind }) => kind === 'member');
    if (nonVirtual.virtuals.bases.size > 0 || parts.some((part) => part.bits || part.isIncomplete)) return undefined;
    const start = endOf(nonVirtual.parts.filter(({ kind }) => kind !== 'member'));
    const slots = members.map((part) => ({
      part,
      alignment: part.member!.alignment ?? this.abiLayouts.alignmentOf(part.type!),
    }));
    // If alignment alone does not explain the offsets, something that the file omits decides them.
    let end = start;
    for (const { part, alignment } of slots) {
      if (alignUp(end, alignment) !== part.offset) return undefined;
      end = part.offset + part.size;
    }
    if (alignUp(end, nonVirtual.fullAlignment) !== size) return undefined;
    slots.sort((a, b) => b.alignment - a.alignment);
    end = slots.reduce((at, { part, alignment }) => alignUp(at, alignment) + part.size, start);
    const smallest = alignUp(end, nonVirtual.fullAlignment);
    return smallest < size ? smallest : undefined;
  }

  /** A base that shares the vtable pointer of a virtual base has no part for that pointer, so a part is added. */
  private baseParts(type: RecordType, size: number): LayoutPart[] {
    const { parts, sharedVptrSize } = this.abiLayouts.of(type).nonVirtual;
    return withGaps(sharedVptrSize > 0 ? [{ kind: 'vptr', offset: 0, size: sharedVptrSize }, ...parts] : parts, size);
  }
}

/** Returns the bytes in a record's own holes and tail padding, without those inside its bases and members. */
export function immediatePadding({ holeBytes, padding }: RecordLayout): number {
  return holeBytes + padding;
}

/** Returns an offset such as `12`, or `12:3` for a bit field. */
export function offsetText({ offset, bits }: LayoutPart): string {
  return bits ? `${offset}:${bits.offset}` : String(offset);
}

/** Returns a size such as `4`, or `:3` for a bit field. */
export function sizeText({ size, bits, isIncomplete }: LayoutPart): string {
  return bits ? `:${bits.size}` : isIncomplete ? '?' : String(size);
}

/** Whether a member spans two cache lines though it would fit in one, if the record starts on a line boundary. */
export function crossesCacheLine({ kind, offset, size }: LayoutPart, lineSize: number): boolean {
  return kind === 'member' && size <= lineSize && (offset % lineSize) + size > lineSize;
}

/** Maps the index of each row that is the first in a new cache line to that line's number, counted from 0. */
export function cacheLineStarts(rows: readonly LayoutPart[], lineSize: number): Map<number, number> {
  const starts = new Map<number, number>();
  let current = 0;
  rows.forEach(({ offset }, at) => {
    if (Math.floor(offset / lineSize) > current) starts.set(at, (current = Math.floor(offset / lineSize)));
  });
  return starts;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
