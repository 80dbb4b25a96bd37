// Neither DWARF nor CodeView records where a virtual base lies: programs look that up at run time. It follows from
// the ABI's rules, though, and the class's recorded size then tells whether they were applied to the right facts.
import { alignUp } from '../bytes/cursor';
import type { ByteString } from '../bytes/byte-string';
import { endOf, type Part } from './parts';
import type { Core, Inherited } from './shapes';
import { isConstructorOrDestructor, type RecordBody, type RecordType } from './types';

/** What a class hands down about virtual bases, which are known by name. */
export interface Virtuals {
  /** Direct and indirect, in the order in which the ABI lays them out. */
  readonly bases: ReadonlyMap<ByteString, Core>;
  /** Itanium: those that share a vtable pointer with another base, at an offset in a virtual base or in the class. */
  readonly primaries: ReadonlyMap<ByteString, { readonly within?: ByteString; readonly offset: number }>;
  /** MSVC: those that a vtordisp precedes. */
  readonly displaced: ReadonlySet<ByteString>;
}

export interface Placement {
  readonly parts: readonly Part[];
  /** Whether the rules gave the recorded size. */
  readonly isConfirmed: boolean;
}

const NO_VIRTUALS: Virtuals = { bases: new Map(), primaries: new Map(), displaced: new Set() };

const VTORDISP_SIZE = 4;
/** No file records `#pragma pack`. */
const PACKINGS = [Infinity, 8, 4, 2, 1];

export function gatherVirtuals(type: RecordType, body: RecordBody, direct: readonly Inherited[]): Virtuals {
  if (!direct.some(({ offset, core }) => offset === undefined || core.virtuals.bases.size > 0)) return NO_VIRTUALS;
  const bases = new Map<ByteString, Core>();
  for (const { offset, core: base } of direct) {
    const own = offset === undefined ? [base] : [];
    const inner = [...base.virtuals.bases.values()];
    for (const each of body.abi === 'msvc' ? [...inner, ...own] : [...own, ...inner]) {
      if (!bases.has(each.type.name)) bases.set(each.type.name, each);
    }
  }
  return body.abi === 'msvc'
    ? { ...NO_VIRTUALS, bases, displaced: displacedBases(type, body, direct, bases) }
    : { ...NO_VIRTUALS, bases, primaries: primaryBases(body, direct, bases) };
}

/** `alignment` is that of the whole class. The first reading of the facts that gives the right size wins. */
export function placeVirtualBases(core: Core, alignment: number): Placement {
  const { bases, displaced } = core.virtuals;
  const polymorphic = new Set([...bases].filter(([, base]) => base.introduced.size > 0).map(([name]) => name));
  const readings = PACKINGS.flatMap((packing) =>
    core.abi === 'msvc'
      ? [displaced, new Set<ByteString>(), polymorphic].map((set) => ({
          packing,
          parts: () => msvc(core, set, packing),
        }))
      : [true, false].map((trustsPods) => ({ packing, parts: () => itanium(core, trustsPods, packing) })),
  );
  for (const { packing, parts: place } of readings) {
    const parts = place();
    const end = Math.max(endOf(parts), core.size, ...parts.map(({ offset }) => (core.abi === 'msvc' ? 0 : offset + 1)));
    // For x86, MSVC does not round the size up after the virtual bases.
    const isRight = [end, alignUp(end, Math.min(alignment, packing))].includes(core.type.size);
    if (isRight) return { parts, isConfirmed: true };
  }
  return { parts: readings[0].parts(), isConfirmed: false };
}

function msvc(core: Core, displaced: ReadonlySet<ByteString>, packing: number): Part[] {
  const parts: Part[] = [];
  let end = alignUp(core.dataEnd, Math.min(core.alignment, packing));
  let previous: Core | undefined;
  for (const [name, base] of core.virtuals.bases) {
    // Two empty classes may not share an address, and are kept apart as if by a vtordisp.
    const isParted = displaced.has(name) || (previous?.endsEmpty && base.startsEmpty);
    if (isParted) end = alignUp(end, Math.min(VTORDISP_SIZE, packing)) + VTORDISP_SIZE;
    const offset = alignUp(end, Math.min(base.wholeAlignment, packing));
    if (displaced.has(name)) parts.push({ kind: 'vtordisp', offset: offset - VTORDISP_SIZE, size: VTORDISP_SIZE });
    parts.push(partOf(core, base, offset, base.size));
    [end, previous] = [offset + base.size, base];
  }
  return parts;
}

/** A POD keeps its tail padding to itself. Not all that makes a class no POD is in the file. */
function itanium(core: Core, trustsPods: boolean, packing: number): Part[] {
  const { bases, primaries } = core.virtuals;
  const sizeOf = (base: Core): number => (trustsPods || !base.isPod ? base.size : base.dataEnd);
  /** The classes that go wherever `root` goes, which without one is the start of the whole. */
  const carried = (root: ByteString | undefined, start: number, depth = 0): [Core, number][] => [
    [root === undefined ? core : bases.get(root)!, start],
    ...[...primaries].flatMap(([name, { within, offset }]) =>
      within === root && bases.has(name) && depth < primaries.size ? carried(name, start + offset, depth + 1) : [],
    ),
  ];
  const emptiesOf = (root: ByteString | undefined, start: number): string[] =>
    carried(root, start).flatMap(([base, at]) => base.empties.map(({ name, offset }) => `${at + offset} ${name}`));
  const offsets = new Map(carried(undefined, 0));
  const taken = new Set(emptiesOf(undefined, 0));
  let end = core.dataEnd;
  for (const [name, base] of bases) {
    if (primaries.has(name)) continue;
    const isFree = (offset: number): boolean => !emptiesOf(name, offset).some((each) => taken.has(each));
    const step = Math.min(base.alignment, packing);
    let offset = base.isEmpty && isFree(0) ? 0 : alignUp(end, step);
    for (let tries = 0; tries <= taken.size && !isFree(offset); tries++) offset += step;
    for (const each of emptiesOf(name, offset)) taken.add(each);
    for (const [each, at] of carried(name, offset)) offsets.set(each, at);
    if (!base.isEmpty) end = offset + sizeOf(base);
  }
  return [...bases.values()].map((base) => partOf(core, base, offsets.get(base) ?? 0, sizeOf(base)));
}

function partOf(core: Core, { type }: Core, offset: number, size: number): Part {
  return { kind: 'virtual base', offset, size, type, isIndirect: !core.directVirtuals.has(type.name) };
}

/** A class that has no vtable pointer from elsewhere takes that of a virtual base which holds nothing else. */
function primaryBases(body: RecordBody, direct: readonly Inherited[], bases: Virtuals['bases']): Virtuals['primaries'] {
  const primaries = new Map<ByteString, { within?: ByteString; offset: number }>();
  for (const { offset, core } of direct) {
    for (const [name, claim] of core.virtuals.primaries) {
      if (primaries.has(name)) continue;
      if (claim.within !== undefined) primaries.set(name, claim);
      else if (offset === undefined) primaries.set(name, { within: core.type.name, offset: claim.offset });
      else primaries.set(name, { offset: offset + claim.offset });
    }
  }
  if (body.vptr !== undefined || direct.some(({ offset, core }) => offset !== undefined && core.isDynamic)) {
    return primaries;
  }
  const nearlyEmpty = [...bases].filter(([, base]) => base.isDynamic && base.size === body.pointerSize);
  const [name] = nearlyEmpty.find(([name]) => !primaries.has(name)) ?? nearlyEmpty[0] ?? [];
  return name === undefined ? primaries : primaries.set(name, { offset: 0 });
}

/** A class with a constructor or destructor of its own needs one for each virtual base whose functions it overrides. */
function displacedBases(
  type: RecordType,
  { methods }: RecordBody,
  direct: readonly Inherited[],
  bases: Virtuals['bases'],
): Set<ByteString> {
  const displaced = new Set(direct.flatMap(({ core }) => [...core.virtuals.displaced]));
  if (!methods.some((method) => !method.isGenerated && isConstructorOrDestructor(method, type))) return displaced;
  const overriding = methods.filter(({ overrides, isPure, name }) => overrides && !isPure && !name.startsWith('~'));
  for (const [name, base] of bases) {
    if (overriding.some((method) => !method.isGenerated && base.introduced.has(method.name))) displaced.add(name);
  }
  return displaced;
}
