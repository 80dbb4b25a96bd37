// Works out where everything in a record lies, from the offsets that the file gives and the rules of the ABI.
import { alignUp } from '../bytes/cursor';
import type { ByteString } from '../bytes/byte-string';
import { Memo } from './memo';
import { bitPlace, endOf, inOrder, type Part } from './parts';
import { merged, shifted, type Span, usedBytes } from './spans';
import {
  bare,
  elementsOf,
  isConstructorOrDestructor,
  type Member,
  type RecordBody,
  recordOf,
  type RecordType,
  sizeOf,
  type Type,
} from './types';
import { gatherVirtuals, placeVirtualBases, type Virtuals } from './virtual-bases';

/** A class without its virtual bases, which is what it brings to a class derived from it. */
export interface Core {
  readonly type: RecordType;
  readonly abi: RecordBody['abi'];
  /** Of a vtable pointer at its start that belongs to a virtual base. Mostly 0. */
  readonly lentSize: number;
  /** In order, and without holes. */
  readonly parts: readonly Part[];
  readonly used: readonly Span[];
  /** The room that it takes as a base. */
  readonly size: number;
  /** The end of its last byte of data. */
  readonly dataEnd: number;
  readonly alignment: number;
  /** With its virtual bases. */
  readonly wholeAlignment: number;
  readonly isEmpty: boolean;
  readonly isDynamic: boolean;
  readonly isPod: boolean;
  /** Whether its first and its last base or member is empty, which MSVC minds. */
  readonly startsEmpty: boolean;
  readonly endsEmpty: boolean;
  /** Itanium: the empty classes in it, itself included. Two of one class may not share an address. */
  readonly empties: readonly { readonly name: ByteString; readonly offset: number }[];
  /** The virtual functions that it and its non-virtual bases add. */
  readonly introduced: ReadonlySet<ByteString>;
  readonly directVirtuals: ReadonlySet<ByteString>;
  readonly virtuals: Virtuals;
  /** Bases, at any depth, that the file does not define. */
  readonly undefinedBases: ReadonlySet<Type>;
}

/** A complete object. */
export interface Shape {
  readonly core: Core;
  readonly parts: readonly Part[];
  readonly used: readonly Span[];
  /** False where the places of its virtual bases do not add up to its size. */
  readonly isConfirmed: boolean;
}

export interface Inherited {
  readonly core: Core;
  /** Undefined for a virtual base. */
  readonly offset: number | undefined;
}

const LARGEST_ALIGNMENT = 8192;
const MAX_EMPTIES = 64;
const NOTHING: ReadonlySet<never> = new Set();

/** The shapes of one catalog's records. */
export class Shapes {
  private readonly known = new Memo<string, Shape>();

  /** `type` is a definition. */
  of(type: RecordType): Shape {
    return this.known.get(
      type.id,
      () => this.complete(this.coreOf(type)),
      () => type.place(),
    );
  }

  alignmentOf(type: Type): number {
    for (;;) {
      if (type.kind === 'function') return 1;
      if (type.kind === 'record') {
        const definition = type.definition();
        return definition ? this.of(definition).core.wholeAlignment : 1;
      }
      if (type.kind === 'enum') type = type.underlying;
      else if (type.kind === 'builtin' || type.kind === 'pointer') return type.alignment;
      else if (type.kind !== 'qualified' && type.alignment) return type.alignment;
      else type = type.kind === 'array' ? type.element : type.target;
    }
  }

  private complete(core: Core): Shape {
    const { size } = core.type;
    if (core.virtuals.bases.size === 0 && core.undefinedBases.size === 0) {
      return { core, parts: core.parts, used: core.used, isConfirmed: true };
    }
    const placement = core.undefinedBases.size === 0 ? placeVirtualBases(core, core.wholeAlignment) : undefined;
    // A base that is not described may bring virtual bases of its own, so what is left over need not be padding.
    const rest = size - core.dataEnd;
    const isOpen = rest >= core.wholeAlignment || core.virtuals.bases.size > 0 || core.directVirtuals.size > 0;
    const added: readonly Part[] =
      placement?.parts ?? (isOpen && rest > 0 ? [{ kind: 'unknown', offset: core.dataEnd, size: rest }] : []);
    const parts = inOrder([...core.parts, ...added]);
    const used = merged([...core.used, ...added.flatMap((part) => this.usedBy(part))]);
    return { core, parts, used, isConfirmed: placement?.isConfirmed ?? true };
  }

  private coreOf(type: RecordType): Core {
    const body = type.body();
    const direct = body.bases.flatMap(({ type: base, offset }): Inherited | [] => {
      const definition = recordOf(base);
      return definition ? { core: this.of(definition).core, offset } : [];
    });
    const fixed = direct.filter(({ offset }) => offset !== undefined).sort((a, b) => a.offset! - b.offset!);
    const parts = closeIncomplete(inOrder(this.ownParts(body, fixed)), type.size).map((part, _, all) =>
      part.kind === 'base' ? this.withoutOverhang(part, all) : part,
    );
    const virtuals = gatherVirtuals(type, body, direct);
    const virtualBases = body.bases.filter(({ offset }) => offset === undefined).map((base) => bare(base.type));
    const hasVirtualBases = virtualBases.length > 0 || virtuals.bases.size > 0;
    const isMsvc = body.abi === 'msvc';
    const isDynamic = body.vptr !== undefined || hasVirtualBases || direct.some(({ core }) => core.isDynamic);
    const isEmpty = !isDynamic && parts.every((part) => part.kind === 'base' && part.size === 0);
    const isPod = !isDynamic && !isMsvc && this.looksPod(type, body);
    const alignment = this.inferAlignment(type, body, parts, hasVirtualBases);
    const isLent = isDynamic && !isMsvc && !parts.some(({ offset, size }) => offset === 0 && size > 0);
    const lentSize = isLent ? body.pointerSize : 0;
    const lastUnit = body.fillsUnits ? body.members.findLast(({ bits }) => bits) : undefined;
    const unitEnd = lastUnit ? lastUnit.offset + (sizeOf(lastUnit.type) ?? 0) : 0;
    const dataEnd = Math.max(endOf(parts), lentSize, unitEnd);
    const empties = isMsvc ? [] : this.emptiesIn(parts, isEmpty ? type : undefined);
    const reach = isMsvc
      ? Math.min(alignUp(dataEnd, alignment), type.size)
      : Math.max(dataEnd, ...empties.map(({ offset }) => offset + 1));
    const last =
      [...virtuals.bases.values()].at(-1) ??
      body.members.map((member) => this.coreIn(member.type)).findLast(Boolean) ??
      fixed.at(-1)?.core;
    return {
      type,
      abi: body.abi,
      parts,
      lentSize,
      dataEnd,
      alignment,
      isEmpty,
      isDynamic,
      isPod,
      empties,
      virtuals,
      used: merged([{ start: 0, end: lentSize, wasted: 0 }, ...parts.flatMap((part) => this.usedBy(part))]),
      size: isEmpty ? 0 : isPod ? type.size : reach,
      wholeAlignment: direct.reduce((most, { core }) => Math.max(most, core.wholeAlignment), alignment),
      startsEmpty: isEmpty || (fixed[0]?.core.startsEmpty ?? false),
      endsEmpty: isEmpty || (last?.endsEmpty ?? false),
      introduced: isMsvc && isDynamic ? introducedBy(body, fixed) : NOTHING,
      directVirtuals: setOf(virtualBases.map((base) => (base.kind === 'record' ? base.name : ''))),
      undefinedBases: undefinedBasesOf(body, direct),
    };
  }

  /** `own` is the class itself, if that is empty. */
  private emptiesIn(parts: readonly Part[], own: RecordType | undefined): Core['empties'] {
    const found = own ? [{ name: own.name, offset: 0 }] : [];
    for (const part of parts) {
      const inner = found.length < MAX_EMPTIES && part.type ? this.coreIn(part.type) : undefined;
      for (const { name, offset } of inner?.empties ?? []) found.push({ name, offset: part.offset + offset });
    }
    return found.slice(0, MAX_EMPTIES);
  }

  private ownParts(body: RecordBody, fixed: readonly Inherited[]): Part[] {
    const { vptr, vbptr, pointerSize: size } = body;
    const parts: Part[] = [];
    if (vptr !== undefined) parts.push({ kind: 'vptr', offset: vptr, size });
    const sharesVbptr = fixed.some(({ core }) => core.virtuals.bases.size > 0);
    if (vbptr !== undefined && !sharesVbptr) parts.push({ kind: 'vbptr', offset: vbptr, size });
    for (const { type, offset } of body.bases) {
      const core = this.coreIn(type);
      if (offset !== undefined) parts.push({ kind: 'base', offset, size: core?.size ?? 0, type, isIncomplete: !core });
    }
    return parts.concat(body.members.map(memberPart));
  }

  /** A base ends where the derived class has put something into its tail padding. */
  private withoutOverhang(base: Part, parts: readonly Part[]): Part {
    const dataEnd = base.offset + Math.max(1, this.coreIn(base.type!)?.dataEnd ?? base.size);
    const next = parts.find(({ offset, size }) => offset >= dataEnd && size > 0);
    return next && next.offset < base.offset + base.size ? { ...base, size: next.offset - base.offset } : base;
  }

  private coreIn(type: Type): Core | undefined {
    const definition = recordOf(type);
    return definition && this.of(definition).core;
  }

  private usedBy({ kind, type, offset, size }: Part): Span[] {
    const { element, count } = type ? elementsOf(type) : { element: undefined, count: 0 };
    const definition = element && recordOf(element);
    const shape = definition && this.of(definition);
    if (shape && kind !== 'member') return shifted(shape.core.used, offset);
    // The one byte of an empty class is as much as it can do with.
    if (!shape || shape.core.isEmpty) return [{ start: offset, end: offset + size, wasted: 0 }];
    if (count === 1) return shifted(shape.used, offset);
    return [{ start: offset, end: offset + size, wasted: Math.max(0, size - count * usedBytes(shape.used)) }];
  }

  /** Files state only an alignment that the source asked for, and CodeView not even that. Offsets and size bound it. */
  private inferAlignment(type: RecordType, body: RecordBody, parts: readonly Part[], hasVirtualBases: boolean): number {
    const wanted = parts.map(({ kind, type, member, size }) => {
      if (!type) return size;
      if (kind === 'member') return member?.alignment ?? this.alignmentOf(type);
      const base = this.coreIn(type);
      return (body.abi === 'msvc' ? base?.wholeAlignment : base?.alignment) ?? 1;
    });
    const lent = hasVirtualBases ? body.pointerSize : 1;
    let alignment = wanted.reduce((most, each) => Math.max(most, each), Math.max(1, lent));
    const allows = (packing: number): boolean =>
      (hasVirtualBases || type.size % packing === 0) &&
      parts.every(({ offset, bits }, at) => bits || offset % Math.min(wanted[at], packing) === 0);
    while (alignment > 1 && !allows(alignment)) alignment = Math.ceil(alignment / 2);
    if (body.alignment) return Math.max(alignment, body.alignment);
    const end = Math.max(1, endOf(parts));
    for (let raised = alignment; !hasVirtualBases && raised <= LARGEST_ALIGNMENT; raised *= 2) {
      if (alignUp(end, raised) === type.size) return raised;
    }
    return alignment;
  }

  /** A POD as C++03 has it, which is the one that the Itanium ABI means. */
  private looksPod(type: RecordType, { bases, members, methods }: RecordBody): boolean {
    const isPlain = ({ access, type }: Member): boolean => {
      const { element } = elementsOf(type);
      const isReference = element.kind === 'pointer' && element.sigil !== '*';
      return access === 'public' && !isReference && (this.coreIn(element)?.isPod ?? true);
    };
    return (
      bases.length === 0 &&
      members.every(isPlain) &&
      !methods.some((each) => !each.isGenerated && (each.name === 'operator=' || isConstructorOrDestructor(each, type)))
    );
  }
}

function introducedBy({ methods }: RecordBody, fixed: readonly Inherited[]): ReadonlySet<ByteString> {
  const own = methods.filter(({ isVirtual, overrides }) => isVirtual && !overrides).map(({ name }) => name);
  return setOf([...own, ...fixed.flatMap(({ core }) => [...core.introduced])]);
}

function undefinedBasesOf({ bases }: RecordBody, direct: readonly Inherited[]): ReadonlySet<Type> {
  const own = bases.map(({ type }) => type).filter((type) => !recordOf(type));
  return setOf([...own, ...direct.flatMap(({ core }) => [...core.undefinedBases])]);
}

function memberPart(member: Member): Part {
  const { type, offset, bits } = member;
  if (bits) return { kind: 'member', ...bitPlace(8 * offset + bits.offset, bits.size), type, member };
  const size = sizeOf(type);
  return { kind: 'member', offset, size: size ?? 0, type, member, isIncomplete: size === undefined };
}

/** A part of unknown size reaches up to the next, so that no hole is made up. */
function closeIncomplete(parts: readonly Part[], size: number): Part[] {
  return parts.map((part, at) =>
    part.isIncomplete ? { ...part, size: Math.max(0, (parts[at + 1]?.offset ?? size) - part.offset) } : part,
  );
}

function setOf<T>(items: readonly T[]): ReadonlySet<T> {
  return items.length > 0 ? new Set(items) : NOTHING;
}
