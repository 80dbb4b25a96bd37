// What the command and the editors show of a record: its parts with the holes between them, and what it wastes.
import { alignUp } from '../bytes/cursor';
import { toText } from '../bytes/byte-string';
import { endOf, isGap, type Part, withGaps } from './parts';
import { Shapes } from './shapes';
import { usedBytes } from './spans';
import { spell } from './spelling';
import { recordOf, type RecordType, type Type } from './types';

export interface Layout {
  readonly type: RecordType;
  readonly size: number;
  /** In order, with the holes. */
  readonly parts: readonly Part[];
  /** Runs of whole bytes between its own parts. */
  readonly holes: number;
  readonly holeBytes: number;
  /** Bytes after its last part. */
  readonly padding: number;
  /** Unused bits in bytes that bit fields use. */
  readonly spareBits: number;
  /** Every byte that holds nothing, in its bases, members and arrays too. */
  readonly wasted: number;
}

/** A part of a record, or of something inside it. Its offset counts from the outermost record. */
export interface LayoutRow extends Part {
  readonly depth: number;
}

export interface Expansion {
  /** Whether to open members that are records. Bases and anonymous members are always opened. */
  readonly members: boolean;
  /** How many levels to show. */
  readonly depth?: number;
}

export const CACHE_LINE_SIZE = 64;
/** Nested records multiply, so that a small file could otherwise ask for more rows than memory holds. */
const MAX_OPENED_ROWS = 1 << 16;

/** The layouts of one catalog's records. */
export class Layouts {
  private readonly shapes = new Shapes();

  /** `type` is a definition. */
  of(type: RecordType): Layout {
    const { core, parts: own, used } = this.shapes.of(type);
    const { size } = type;
    const parts = core.isEmpty ? own : withGaps(own, size);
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
      wasted: core.isEmpty ? 0 : Math.max(0, size - usedBytes(used)),
    };
  }

  rows(layout: Layout, { members, depth: levels = Infinity }: Expansion): LayoutRow[] {
    const rows: LayoutRow[] = [];
    const add = (parts: readonly Part[], start: number, depth: number): void => {
      for (const part of parts) {
        const offset = start + part.offset;
        rows.push({ ...part, offset, depth });
        const inner = depth + 1 < levels && rows.length < MAX_OPENED_ROWS && part.type && recordOf(part.type);
        if (!inner) continue;
        if (part.kind !== 'member') add(this.baseParts(inner, part.size), offset, depth + 1);
        else if (members || inner.isAnonymous) add(this.of(inner).parts, offset, depth + 1);
      }
    };
    add(layout.parts, 0, 0);
    return rows;
  }

  /** Why a figure may be off. Each is a sentence without its full stop. */
  caveats({ type, parts }: Layout): string[] {
    const { core, isConfirmed } = this.shapes.of(type);
    const missing: Type[] = [...core.undefinedBases, ...parts.flatMap((part) => (part.isIncomplete ? part.type! : []))];
    const names = [...new Set(missing.map((each) => toText(spell(each))))].join(', ');
    const flags = '-fstandalone-debug for Clang, or -femit-class-debug-always for GCC';
    return [
      ...(names ? [`The file does not describe ${names}, so holes may be missed. Build with ${flags}`] : []),
      ...(isConfirmed
        ? []
        : ["The offsets of the virtual bases are estimates: they do not add up to the class's size"]),
    ];
  }

  /** Its size with the members in order of falling alignment, where that is smaller and sure. */
  reorderedSize({ type, parts, size }: Layout): number | undefined {
    const { core } = this.shapes.of(type);
    const members = parts.filter(({ kind }) => kind === 'member');
    if (core.virtuals.bases.size > 0 || parts.some((part) => part.bits || part.isIncomplete)) return undefined;
    const start = endOf(core.parts.filter(({ kind }) => kind !== 'member'));
    const slots = members.map((part) => ({
      part,
      alignment: part.member!.alignment ?? this.shapes.alignmentOf(part.type!),
    }));
    // Where alignment alone does not explain the offsets, something unseen holds the members where they are.
    let end = start;
    for (const { part, alignment } of slots) {
      if (alignUp(end, alignment) !== part.offset) return undefined;
      end = part.offset + part.size;
    }
    if (alignUp(end, core.wholeAlignment) !== size) return undefined;
    slots.sort((a, b) => b.alignment - a.alignment);
    end = slots.reduce((at, { part, alignment }) => alignUp(at, alignment) + part.size, start);
    const smallest = alignUp(end, core.wholeAlignment);
    return smallest < size ? smallest : undefined;
  }

  /** A base that takes its vtable pointer from a virtual base has no part of its own for it. */
  private baseParts(type: RecordType, size: number): Part[] {
    const { parts, lentSize } = this.shapes.of(type).core;
    return withGaps(lentSize > 0 ? [{ kind: 'vptr', offset: 0, size: lentSize }, ...parts] : parts, size);
  }
}

/** Its own holes and padding, without those inside its bases and members. */
export function ownWaste({ holeBytes, padding }: Layout): number {
  return holeBytes + padding;
}

/** `12`, or for bits `12:3`. */
export function offsetText({ offset, bits }: Part): string {
  return bits ? `${offset}:${bits.offset}` : String(offset);
}

/** `4`, or for bits `:3`. */
export function sizeText({ size, bits, isIncomplete }: Part): string {
  return bits ? `:${bits.size}` : isIncomplete ? '?' : String(size);
}

/** Whether reading it takes two cache lines where one would do, in a record that starts a line. */
export function straddles({ kind, offset, size }: Part, lineSize: number): boolean {
  return kind === 'member' && size <= lineSize && (offset % lineSize) + size > lineSize;
}

/** The rows before which a new cache line has begun, with that line's number from 0. */
export function cacheLineStarts(rows: readonly Part[], lineSize: number): Map<number, number> {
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
