// Neither DWARF nor CodeView records where a virtual base lies: programs look that up at run time. It follows from
// the ABI's rules, though, and the class's recorded size then tells whether they were applied to the right facts.
import { alignUp, type ByteString } from '../bytes';
import { endOf, type LayoutPart } from './parts';
import type { DirectBase, NonVirtualLayout, ObjectLayout } from './abi-layouts';
import { isConstructorOrDestructor, type RecordBody, type RecordType } from './types';

/** The virtual bases that a class passes on to derived classes, identified by name. */
export interface VirtualBases {
  /** The direct and indirect virtual bases, in the order in which the ABI lays them out. */
  readonly bases: ReadonlyMap<ByteString, NonVirtualLayout>;
  /** Itanium: the primary virtual bases, each at an offset in the virtual base `within` or else in the class. */
  readonly primaries: ReadonlyMap<ByteString, { readonly within?: ByteString; readonly offset: number }>;
  /** MSVC: the virtual bases that a vtordisp precedes. */
  readonly withVtordisp: ReadonlySet<ByteString>;
}

const NO_VIRTUAL_BASES: VirtualBases = { bases: new Map(), primaries: new Map(), withVtordisp: new Set() };

const VTORDISP_SIZE = 4;
/** No debug format records `#pragma pack`, so each of these values is tried. */
const PACKINGS = [Infinity, 8, 4, 2, 1];

export function collectVirtualBases(type: RecordType, body: RecordBody, direct: readonly DirectBase[]): VirtualBases {
  if (!direct.some(({ offset, nonVirtual }) => offset === undefined || nonVirtual.virtuals.bases.size > 0))
    return NO_VIRTUAL_BASES;
  const bases = new Map<ByteString, NonVirtualLayout>();
  for (const { offset, nonVirtual: base } of direct) {
    const own = offset === undefined ? [base] : [];
    const inner = [...base.virtuals.bases.values()];
    for (const each of body.abi === 'msvc' ? [...inner, ...own] : [...own, ...inner]) {
      if (!bases.has(each.type.name)) bases.set(each.type.name, each);
    }
  }
  return body.abi === 'msvc'
    ? { ...NO_VIRTUAL_BASES, bases, withVtordisp: basesWithVtordisp(type, body, direct, bases) }
    : { ...NO_VIRTUAL_BASES, bases, primaries: primaryBases(body, direct, bases) };
}

/** Tries each guess at what the file omits until one gives the recorded size. */
export function placeVirtualBases(derived: NonVirtualLayout): Pick<ObjectLayout, 'parts' | 'isConfirmed'> {
  const { bases, withVtordisp } = derived.virtuals;
  const polymorphic = new Set([...bases].filter(([, base]) => base.introduced.size > 0).map(([name]) => name));
  const candidates = PACKINGS.flatMap((packing) =>
    derived.abi === 'msvc'
      ? [withVtordisp, new Set<ByteString>(), polymorphic].map((set) => ({
          packing,
          parts: () => placeForMsvc(derived, set, packing),
        }))
      : [true, false].map((trustsPods) => ({ packing, parts: () => placeForItanium(derived, trustsPods, packing) })),
  );
  for (const { packing, parts: place } of candidates) {
    const parts = place();
    const minEnds = parts.map(({ offset }) => (derived.abi === 'msvc' ? 0 : offset + 1));
    const end = Math.max(endOf(parts), derived.size, ...minEnds);
    // For x86, MSVC does not round the size up after the virtual bases.
    const isRight = [end, alignUp(end, Math.min(derived.fullAlignment, packing))].includes(derived.type.size);
    if (isRight) return { parts, isConfirmed: true };
  }
  return { parts: candidates[0].parts(), isConfirmed: false };
}

function placeForMsvc(derived: NonVirtualLayout, withVtordisp: ReadonlySet<ByteString>, packing: number): LayoutPart[] {
  const parts: LayoutPart[] = [];
  let end = alignUp(derived.dataEnd, Math.min(derived.alignment, packing));
  let previous: NonVirtualLayout | undefined;
  for (const [name, base] of derived.virtuals.bases) {
    // Two empty classes may not share an address, and are kept apart as if by a vtordisp.
    const needsPadding = withVtordisp.has(name) || (previous?.endsEmpty && base.startsEmpty);
    if (needsPadding) end = alignUp(end, Math.min(VTORDISP_SIZE, packing)) + VTORDISP_SIZE;
    const offset = alignUp(end, Math.min(base.fullAlignment, packing));
    if (withVtordisp.has(name)) parts.push({ kind: 'vtordisp', offset: offset - VTORDISP_SIZE, size: VTORDISP_SIZE });
    parts.push(partOf(derived, base, offset, base.size));
    [end, previous] = [offset + base.size, base];
  }
  return parts;
}

/** The tail padding of a POD is never reused, but the file does not record all that can make a class non-POD. */
function placeForItanium(derived: NonVirtualLayout, trustsPods: boolean, packing: number): LayoutPart[] {
  const { bases, primaries } = derived.virtuals;
  const sizeOf = (base: NonVirtualLayout): number => (trustsPods || !base.isPod ? base.size : base.dataEnd);
  /** Returns the virtual base `root`, or else the class itself, and the primary virtual bases that lie inside it. */
  const withPrimaries = (root: ByteString | undefined, start: number, depth = 0): [NonVirtualLayout, number][] => [
    [root === undefined ? derived : bases.get(root)!, start],
    ...[...primaries].flatMap(([name, { within, offset }]) =>
      within === root && bases.has(name) && depth < primaries.size
        ? withPrimaries(name, start + offset, depth + 1)
        : [],
    ),
  ];
  const emptyKeysOf = (root: ByteString | undefined, start: number): string[] =>
    withPrimaries(root, start).flatMap(([base, at]) =>
      base.emptySubobjects.map(({ name, offset }) => `${at + offset} ${name}`),
    );
  const offsets = new Map(withPrimaries(undefined, 0));
  const taken = new Set(emptyKeysOf(undefined, 0));
  let end = derived.dataEnd;
  for (const [name, base] of bases) {
    if (primaries.has(name)) continue;
    const isFree = (offset: number): boolean => !emptyKeysOf(name, offset).some((each) => taken.has(each));
    const step = Math.min(base.alignment, packing);
    let offset = base.isEmpty && isFree(0) ? 0 : alignUp(end, step);
    for (let tries = 0; tries <= taken.size && !isFree(offset); tries++) offset += step;
    for (const each of emptyKeysOf(name, offset)) taken.add(each);
    for (const [each, at] of withPrimaries(name, offset)) offsets.set(each, at);
    if (!base.isEmpty) end = offset + sizeOf(base);
  }
  return [...bases.values()].map((base) => partOf(derived, base, offsets.get(base) ?? 0, sizeOf(base)));
}

function partOf(derived: NonVirtualLayout, { type }: NonVirtualLayout, offset: number, size: number): LayoutPart {
  return { kind: 'virtual base', offset, size, type, isIndirect: !derived.directVirtuals.has(type.name) };
}

/** A class that gets no vtable pointer from elsewhere takes a nearly empty virtual base as its primary base. */
function primaryBases(
  body: RecordBody,
  direct: readonly DirectBase[],
  bases: VirtualBases['bases'],
): VirtualBases['primaries'] {
  const primaries = new Map<ByteString, { within?: ByteString; offset: number }>();
  for (const { offset, nonVirtual } of direct) {
    for (const [name, claim] of nonVirtual.virtuals.primaries) {
      if (primaries.has(name)) continue;
      if (claim.within !== undefined) primaries.set(name, claim);
      else if (offset === undefined) primaries.set(name, { within: nonVirtual.type.name, offset: claim.offset });
      else primaries.set(name, { offset: offset + claim.offset });
    }
  }
  const hasDynamicBase = direct.some(({ offset, nonVirtual }) => offset !== undefined && nonVirtual.isDynamic);
  if (body.vptr !== undefined || hasDynamicBase) return primaries;
  const nearlyEmpty = [...bases].filter(([, base]) => base.isDynamic && base.size === body.pointerSize);
  const [name] = nearlyEmpty.find(([name]) => !primaries.has(name)) ?? nearlyEmpty[0] ?? [];
  return name === undefined ? primaries : primaries.set(name, { offset: 0 });
}

/** A class with its own constructor or destructor needs a vtordisp for each virtual base whose methods it overrides. */
function basesWithVtordisp(
  type: RecordType,
  { methods }: RecordBody,
  direct: readonly DirectBase[],
  bases: VirtualBases['bases'],
): Set<ByteString> {
  const withVtordisp = new Set(direct.flatMap(({ nonVirtual }) => [...nonVirtual.virtuals.withVtordisp]));
  if (!methods.some((method) => !method.isGenerated && isConstructorOrDestructor(method, type))) return withVtordisp;
  const overriding = methods.filter(({ overrides, isPure, name }) => overrides && !isPure && !name.startsWith('~'));
  for (const [name, base] of bases) {
    if (overriding.some((method) => !method.isGenerated && base.introduced.has(method.name))) withVtordisp.add(name);
  }
  return withVtordisp;
}
