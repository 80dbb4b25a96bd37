// Works out where everything in a record lies, from the offsets that the file gives and the rules of the ABI.
import { alignUp, type ByteString } from '../bytes';
import { TypeMemo } from './memo';
import { bitFieldRange, endOf, inOrder, type LayoutPart } from './parts';
import { merged, shifted, type ByteSpan, usedBytes } from './spans';
import { desugar, elementsOf, isConstructorOrDestructor, recordOf, sizeOf } from './types';
import type { DataMember, RecordBody, RecordType, DebugType } from './types';
import { collectVirtualBases, placeVirtualBases, type VirtualBases } from './virtual-bases';

/** The layout of a class without its virtual bases, which is what the class contributes to a derived class. */
export interface NonVirtualLayout {
  readonly type: RecordType;
  readonly abi: RecordBody['abi'];
  /** The size of a vtable pointer at offset 0 that belongs to a primary virtual base. It is usually 0. */
  readonly sharedVptrSize: number;
  /** The parts in order of offset, without holes. */
  readonly parts: readonly LayoutPart[];
  readonly used: readonly ByteSpan[];
  /** The size that the class takes as a base: `nvsize` in the Itanium ABI. */
  readonly size: number;
  /** The offset after the last byte of data: `dsize` in the Itanium ABI. */
  readonly dataEnd: number;
  readonly alignment: number;
  /** The alignment of the class with its virtual bases. */
  readonly fullAlignment: number;
  readonly isEmpty: boolean;
  readonly isDynamic: boolean;
  readonly isPod: boolean;
  /** Whether the first and the last base or member is empty, which affects MSVC's layout. */
  readonly startsEmpty: boolean;
  readonly endsEmpty: boolean;
  /** Itanium: the empty subobjects, including the class itself. Two of the same class may not share an address. */
  readonly emptySubobjects: readonly { readonly name: ByteString; readonly offset: number }[];
  /** The virtual functions that the class and its non-virtual bases introduce. */
  readonly introduced: ReadonlySet<ByteString>;
  readonly directVirtuals: ReadonlySet<ByteString>;
  readonly virtuals: VirtualBases;
  /** Bases, at any depth, that the file does not define. */
  readonly undefinedBases: ReadonlySet<DebugType>;
}

/** The layout of a complete object, which includes the virtual bases. */
export interface ObjectLayout {
  readonly nonVirtual: NonVirtualLayout;
  readonly parts: readonly LayoutPart[];
  readonly used: readonly ByteSpan[];
  /** False if the computed offsets of the virtual bases do not add up to the recorded size. */
  readonly isConfirmed: boolean;
}

export interface DirectBase {
  readonly nonVirtual: NonVirtualLayout;
  /** Undefined for a virtual base. */
  readonly offset: number | undefined;
}

const MAX_ALIGNMENT = 8192;
const MAX_EMPTY_SUBOBJECTS = 64;
const EMPTY_SET: ReadonlySet<never> = new Set();

/** Computes and caches the object layouts of one catalog's records. */
export class AbiLayouts {
  private readonly known = new TypeMemo<string, ObjectLayout>();

  /** `type` must be a definition. */
  of(type: RecordType): ObjectLayout {
    return this.known.get(
      type.id,
      () => this.complete(this.layOutNonVirtual(type)),
      () => type.place(),
    );
  }

  alignmentOf(type: DebugType): number {
    for (;;) {
      if (type.kind === 'function') return 1;
      if (type.kind === 'record') return this.nonVirtualOf(type)?.fullAlignment ?? 1;
      if (type.kind === 'enum') type = type.underlying;
      else if (type.kind === 'builtin' || type.kind === 'pointer') return type.alignment;
      else if (type.kind !== 'qualified' && type.alignment) return type.alignment;
      else type = type.kind === 'array' ? type.element : type.target;
    }
  }

  private complete(nonVirtual: NonVirtualLayout): ObjectLayout {
    const { size } = nonVirtual.type;
    if (nonVirtual.virtuals.bases.size === 0 && nonVirtual.undefinedBases.size === 0) {
      return { nonVirtual, parts: nonVirtual.parts, used: nonVirtual.used, isConfirmed: true };
    }
    const placement = nonVirtual.undefinedBases.size === 0 ? placeVirtualBases(nonVirtual) : undefined;
    // A base that is not described may bring virtual bases of its own, so what is left over need not be padding.
    const rest = size - nonVirtual.dataEnd;
    const isOpen =
      rest >= nonVirtual.fullAlignment || nonVirtual.virtuals.bases.size > 0 || nonVirtual.directVirtuals.size > 0;
    const added: readonly LayoutPart[] =
      placement?.parts ?? (isOpen && rest > 0 ? [{ kind: 'unknown', offset: nonVirtual.dataEnd, size: rest }] : []);
    const parts = inOrder([...nonVirtual.parts, ...added]);
    const used = merged([...nonVirtual.used, ...added.flatMap((part) => this.usedBy(part))]);
    return { nonVirtual, parts, used, isConfirmed: placement?.isConfirmed ?? true };
  }

  private layOutNonVirtual(type: RecordType): NonVirtualLayout {
    const body = type.body();
    const direct = body.bases.flatMap(({ type: base, offset }): DirectBase | [] => {
      const nonVirtual = this.nonVirtualOf(base);
      return nonVirtual ? { nonVirtual, offset } : [];
    });
    const fixed = direct.filter(({ offset }) => offset !== undefined).sort((a, b) => a.offset! - b.offset!);
    const parts = closeIncomplete(inOrder(this.ownParts(body, fixed)), type.size).map((part, _, all) =>
      part.kind === 'base' ? this.withoutReusedPadding(part, all) : part,
    );
    const virtuals = collectVirtualBases(type, body, direct);
    const virtualBases = body.bases.filter(({ offset }) => offset === undefined).map((base) => desugar(base.type));
    const hasVirtualBases = virtualBases.length > 0 || virtuals.bases.size > 0;
    const isMsvc = body.abi === 'msvc';
    const isDynamic =
      body.vptr !== undefined || hasVirtualBases || direct.some(({ nonVirtual }) => nonVirtual.isDynamic);
    const isEmpty = !isDynamic && parts.every((part) => part.kind === 'base' && part.size === 0);
    const isPod = !isDynamic && !isMsvc && this.looksPod(type, body);
    const alignment = this.inferAlignment(type, body, parts, hasVirtualBases);
    const sharesVptr = isDynamic && !isMsvc && !parts.some(({ offset, size }) => offset === 0 && size > 0);
    const sharedVptrSize = sharesVptr ? body.pointerSize : 0;
    const lastUnit = body.hasMsBitFields ? body.members.findLast(({ bits }) => bits) : undefined;
    const unitEnd = lastUnit ? lastUnit.offset + (sizeOf(lastUnit.type) ?? 0) : 0;
    const dataEnd = Math.max(endOf(parts), sharedVptrSize, unitEnd);
    const emptySubobjects = isMsvc ? [] : this.emptySubobjectsIn(parts, isEmpty ? type : undefined);
    const reach = isMsvc
      ? Math.min(alignUp(dataEnd, alignment), type.size)
      : Math.max(dataEnd, ...emptySubobjects.map(({ offset }) => offset + 1));
    const last =
      [...virtuals.bases.values()].at(-1) ??
      body.members.map((member) => this.nonVirtualOf(member.type)).findLast(Boolean) ??
      fixed.at(-1)?.nonVirtual;
    return {
      type,
      abi: body.abi,
      parts,
      sharedVptrSize,
      dataEnd,
      alignment,
      isEmpty,
      isDynamic,
      isPod,
      emptySubobjects,
      virtuals,
      used: merged([{ start: 0, end: sharedVptrSize, wasted: 0 }, ...parts.flatMap((part) => this.usedBy(part))]),
      size: isEmpty ? 0 : isPod ? type.size : reach,
      fullAlignment: direct.reduce((max, { nonVirtual }) => Math.max(max, nonVirtual.fullAlignment), alignment),
      startsEmpty: isEmpty || (fixed[0]?.nonVirtual.startsEmpty ?? false),
      endsEmpty: isEmpty || (last?.endsEmpty ?? false),
      introduced: isMsvc && isDynamic ? introducedBy(body, fixed) : EMPTY_SET,
      directVirtuals: setOf(virtualBases.map((base) => (base.kind === 'record' ? base.name : ''))),
      undefinedBases: undefinedBasesOf(body, direct),
    };
  }

  /** Returns the empty subobjects in `parts`. `own` is the class itself, if that class is empty. */
  private emptySubobjectsIn(
    parts: readonly LayoutPart[],
    own: RecordType | undefined,
  ): NonVirtualLayout['emptySubobjects'] {
    const found = own ? [{ name: own.name, offset: 0 }] : [];
    for (const part of parts) {
      const inner = found.length < MAX_EMPTY_SUBOBJECTS && part.type ? this.nonVirtualOf(part.type) : undefined;
      for (const { name, offset } of inner?.emptySubobjects ?? []) found.push({ name, offset: part.offset + offset });
    }
    return found.slice(0, MAX_EMPTY_SUBOBJECTS);
  }

  private ownParts(body: RecordBody, fixed: readonly DirectBase[]): LayoutPart[] {
    const { vptr, vbptr, pointerSize: size } = body;
    const parts: LayoutPart[] = [];
    if (vptr !== undefined) parts.push({ kind: 'vptr', offset: vptr, size });
    const sharesVbptr = fixed.some(({ nonVirtual }) => nonVirtual.virtuals.bases.size > 0);
    if (vbptr !== undefined && !sharesVbptr) parts.push({ kind: 'vbptr', offset: vbptr, size });
    for (const { type, offset } of body.bases) {
      const nonVirtual = this.nonVirtualOf(type);
      if (offset !== undefined)
        parts.push({ kind: 'base', offset, size: nonVirtual?.size ?? 0, type, isIncomplete: !nonVirtual });
    }
    return parts.concat(body.members.map(memberPart));
  }

  /** A base ends where the derived class has put something into its tail padding. */
  private withoutReusedPadding(base: LayoutPart, parts: readonly LayoutPart[]): LayoutPart {
    const dataEnd = base.offset + Math.max(1, this.nonVirtualOf(base.type!)?.dataEnd ?? base.size);
    const next = parts.find(({ offset, size }) => offset >= dataEnd && size > 0);
    return next && next.offset < base.offset + base.size ? { ...base, size: next.offset - base.offset } : base;
  }

  private nonVirtualOf(type: DebugType): NonVirtualLayout | undefined {
    const definition = recordOf(type);
    return definition && this.of(definition).nonVirtual;
  }

  private usedBy({ kind, type, offset, size }: LayoutPart): ByteSpan[] {
    const { element, count } = type ? elementsOf(type) : { element: undefined, count: 0 };
    const definition = element && recordOf(element);
    const layout = definition && this.of(definition);
    if (layout && kind !== 'member') return shifted(layout.nonVirtual.used, offset);
    // An empty class cannot be smaller than one byte, so that byte does not count as waste.
    if (!layout || layout.nonVirtual.isEmpty) return [{ start: offset, end: offset + size, wasted: 0 }];
    if (count === 1) return shifted(layout.used, offset);
    return [{ start: offset, end: offset + size, wasted: Math.max(0, size - count * usedBytes(layout.used)) }];
  }

  /** DWARF states only an explicit alignment, and CodeView none at all, so it is inferred from offsets and size. */
  private inferAlignment(
    type: RecordType,
    body: RecordBody,
    parts: readonly LayoutPart[],
    hasVirtualBases: boolean,
  ): number {
    const wanted = parts.map(({ kind, type, member, size }) => {
      if (!type) return size;
      if (kind === 'member') return member?.alignment ?? this.alignmentOf(type);
      const base = this.nonVirtualOf(type);
      return (body.abi === 'msvc' ? base?.fullAlignment : base?.alignment) ?? 1;
    });
    const vptrAlignment = hasVirtualBases ? body.pointerSize : 1;
    let alignment = wanted.reduce((max, each) => Math.max(max, each), Math.max(1, vptrAlignment));
    const allows = (packing: number): boolean =>
      (hasVirtualBases || type.size % packing === 0) &&
      parts.every(({ offset, bits }, at) => bits || offset % Math.min(wanted[at], packing) === 0);
    while (alignment > 1 && !allows(alignment)) alignment = Math.ceil(alignment / 2);
    if (body.alignment) return Math.max(alignment, body.alignment);
    const end = Math.max(1, endOf(parts));
    for (let raised = alignment; !hasVirtualBases && raised <= MAX_ALIGNMENT; raised *= 2) {
      if (alignUp(end, raised) === type.size) return raised;
    }
    return alignment;
  }

  /** Tests for a POD as C++03 defines it, which is the definition that the Itanium ABI uses. */
  private looksPod(type: RecordType, { bases, members, methods }: RecordBody): boolean {
    const isPlain = ({ access, type }: DataMember): boolean => {
      const { element } = elementsOf(type);
      const isReference = element.kind === 'pointer' && element.sigil !== '*';
      return access === 'public' && !isReference && (this.nonVirtualOf(element)?.isPod ?? true);
    };
    return (
      bases.length === 0 &&
      members.every(isPlain) &&
      !methods.some((each) => !each.isGenerated && (each.name === 'operator=' || isConstructorOrDestructor(each, type)))
    );
  }
}

function introducedBy({ methods }: RecordBody, fixed: readonly DirectBase[]): ReadonlySet<ByteString> {
  const own = methods.filter(({ isVirtual, overrides }) => isVirtual && !overrides).map(({ name }) => name);
  return setOf([...own, ...fixed.flatMap(({ nonVirtual }) => [...nonVirtual.introduced])]);
}

function undefinedBasesOf({ bases }: RecordBody, direct: readonly DirectBase[]): ReadonlySet<DebugType> {
  const own = bases.map(({ type }) => type).filter((type) => !recordOf(type));
  return setOf([...own, ...direct.flatMap(({ nonVirtual }) => [...nonVirtual.undefinedBases])]);
}

function memberPart(member: DataMember): LayoutPart {
  const { type, offset, bits } = member;
  if (bits) return { kind: 'member', ...bitFieldRange(8 * offset + bits.offset, bits.size), type, member };
  const size = sizeOf(type);
  return { kind: 'member', offset, size: size ?? 0, type, member, isIncomplete: size === undefined };
}

/** Extends each part of unknown size up to the next part, so that no false hole is reported. */
function closeIncomplete(parts: readonly LayoutPart[], size: number): LayoutPart[] {
  return parts.map((part, at) =>
    part.isIncomplete ? { ...part, size: Math.max(0, (parts[at + 1]?.offset ?? size) - part.offset) } : part,
  );
}

function setOf<T>(items: readonly T[]): ReadonlySet<T> {
  return items.length > 0 ? new Set(items) : EMPTY_SET;
}
