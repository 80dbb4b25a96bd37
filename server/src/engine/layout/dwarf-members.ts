// The children of a DWARF structure, class or union.
import type { ByteString } from '../bytes';
import { ACCESS, AT, OP, TAG, VIRTUALITY } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { NAMED_TAGS } from './dwarf-scopes';
import type { DwarfTypes } from './dwarf-types';
import { isNamed, sizeOf } from './types';
import type { Access, BaseClass, BitRange, DataMember, DebugType, Method, RecordBody } from './types';

const ACCESS_NAMES: Readonly<Record<number, Access>> = {
  [ACCESS.public]: 'public',
  [ACCESS.protected]: 'protected',
  [ACCESS.private]: 'private',
};
const VARIANT_TAGS: readonly number[] = [TAG.variant_part, TAG.variant];
const MAX_VARIANT_DEPTH = 16;

export function readBody(record: Die, types: DwarfTypes): RecordBody {
  const isPrivate = record.tag === TAG.class_type && record.unit.header.version > 2;
  const accessOf = (die: Die): Access =>
    ACCESS_NAMES[die.number(AT.accessibility) ?? 0] ?? (isPrivate ? 'private' : 'public');
  const [bases, members, methods]: [BaseClass[], DataMember[], Method[]] = [[], [], []];
  const [statics, nested]: Die[][] = [[], []];
  let vptr: number | undefined;

  for (const die of childrenWithVariants(record, 0)) {
    if (die.tag === TAG.inheritance) {
      const offset = die.number(AT.virtuality) ? undefined : offsetOf(die);
      bases.push({ type: types.typeOf(die), access: accessOf(die), offset });
    } else if (die.tag === TAG.variable || (die.tag === TAG.member && die.has(AT.declaration))) {
      if (!die.has(AT.artificial)) statics.push(die);
    } else if (die.tag === TAG.member) {
      const name = nameOf(die);
      if (die.has(AT.artificial) && /^_vptr[.$]/.test(name)) vptr = offsetOf(die);
      else {
        const type = types.typeOf(die);
        const placement = { offset: offsetOf(die), bits: bitsOf(die, type), alignment: die.number(AT.alignment) };
        members.push({ name, type, access: accessOf(die), ...placement });
      }
    } else if (die.tag === TAG.subprogram) methods.push(readMethod(die, accessOf(die), types));
    else if (NAMED_TAGS.has(die.tag)) nested.push(die);
  }
  return {
    abi: 'itanium',
    pointerSize: record.unit.header.addressSize,
    alignment: record.number(AT.alignment),
    isFlattened: false,
    hasMsBitFields: false,
    bases,
    members,
    vptr,
    methods,
    statics: () => statics.map((die) => ({ name: nameOf(die), type: types.typeOf(die), access: accessOf(die) })),
    nestedTypes: () => nested.map((die) => types.read(die)).filter(isNamed),
  };
}

/** The variants of a Rust enum overlap, as the members of a union do. */
function* childrenWithVariants(parent: Die, depth: number): Generator<Die> {
  for (const die of parent.children()) {
    if (VARIANT_TAGS.includes(die.tag) && depth < MAX_VARIANT_DEPTH) yield* childrenWithVariants(die, depth + 1);
    else yield die;
  }
}

function readMethod(die: Die, access: Access, types: DwarfTypes): Method {
  const virtuality = die.number(AT.virtuality) ?? 0;
  return {
    name: nameOf(die),
    access,
    get isStatic() {
      return ![...die.children()].some((child) => child.tag === TAG.formal_parameter && child.has(AT.artificial));
    },
    isVirtual: virtuality !== 0,
    isPure: virtuality === VIRTUALITY.pure_virtual,
    overrides: false,
    isGenerated: die.has(AT.artificial),
    type: () => types.read(die),
  };
}

function nameOf(die: Die): ByteString {
  return die.string(AT.name) ?? '';
}

/** In DWARF 2 the location is an expression that adds the offset. */
function offsetOf(die: Die): number {
  const constant = die.number(AT.data_member_location);
  if (constant !== undefined) return constant;
  const expression = die.block(AT.data_member_location);
  if (!expression) return 0;
  const operation = expression.u8();
  if (operation === OP.plus_uconst || operation === OP.constu) return expression.uleb();
  throw expression.error("a member's offset is known only at run time");
}

function bitsOf(die: Die, type: DebugType): BitRange | undefined {
  const size = die.number(AT.bit_size);
  if (size === undefined) return undefined;
  const fromTop = die.bigNumber(AT.bit_offset);
  if (fromTop === undefined) return { offset: die.number(AT.data_bit_offset) ?? 0, size };
  // `DW_AT_bit_offset` counts from the most significant bit, and is negative where a packed field leaves its unit.
  const skipped = Number(BigInt.asIntN(64, fromTop));
  if (!die.unit.dwarf.sections.encoding.littleEndian) return { offset: skipped, size };
  return { offset: 8 * (die.number(AT.byte_size) ?? sizeOf(type) ?? 0) - skipped - size, size };
}
