import type { ByteString, Cursor } from '../bytes';
import { AT, OP, TAG } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { fixedAddress } from '../formats/dwarf/expressions';
import { locationExpressions } from '../formats/dwarf/locations';
import type { RangeVisitor } from '../formats/dwarf/ranges';
import type { Unit } from '../formats/dwarf/unit';
import type { LocalVariable } from './debug-info';
import type { UnitLookup } from './unit-lookup';

/** This exceeds any real chain of typedefs, qualifiers and arrays, and it ends a cycle. */
const MAX_TYPE_DEPTH = 64;

const POINTER_TAGS: readonly number[] = [TAG.pointer_type, TAG.reference_type, TAG.rvalue_reference_type];
const ALIAS_TAGS: readonly number[] = [
  TAG.typedef,
  TAG.const_type,
  TAG.volatile_type,
  TAG.restrict_type,
  TAG.atomic_type,
  TAG.immutable_type,
];

/** Visits the memory of each variable that has a fixed address. */
export function visitGlobals(unit: Unit, visit: (die: Die, ...range: Parameters<RangeVisitor>) => void): void {
  for (let offset = unit.root.end(); offset < unit.header.size;) {
    const die = unit.dieAt(offset);
    offset = die ? die.end() : offset + 1;
    const expression = die?.tag === TAG.variable ? die.block(AT.location) : undefined;
    const start = expression && fixedAddress(expression, unit);
    if (!die || start === undefined) continue;
    const end = start + (sizeOfType(typeOf(die.originChain())) || 1);
    if (start < end) visit(die, start, end);
  }
}

/** The parameters and variables of a function or an inlined call, and of all that is nested in it. */
export function readLocals(lookup: UnitLookup, scope: Die): LocalVariable[] {
  const locals: LocalVariable[] = [];
  /** The function that each open DIE belongs to. */
  const owners = scope.abbreviation.hasChildren ? [scope] : [];
  for (let offset = scope.end(); owners.length > 0 && offset < scope.unit.header.size;) {
    const die = scope.unit.dieAt(offset);
    offset = die ? die.end() : offset + 1;
    const owner = owners[owners.length - 1];
    if (!die) owners.pop();
    else if (die.tag === TAG.variable || die.tag === TAG.formal_parameter)
      locals.push(describeLocal(lookup, die, owner));
    if (die?.abbreviation.hasChildren) owners.push(die.tag === TAG.inlined_subroutine ? die : owner);
  }
  return locals;
}

function sizeOfType(type: Die | undefined, depth = 0): number | undefined {
  if (!type || depth > MAX_TYPE_DEPTH) return undefined;
  const stated = type.number(AT.byte_size);
  if (stated !== undefined) return stated;
  const { addressSize } = type.unit.header;
  if (POINTER_TAGS.includes(type.tag)) return addressSize;
  const inner = type.reference(AT.signature) ?? type.reference(AT.type);
  if (type.tag === TAG.ptr_to_member_type) return inner?.tag === TAG.subroutine_type ? 2 * addressSize : addressSize;
  if (type.tag !== TAG.array_type)
    return ALIAS_TAGS.includes(type.tag) || type.has(AT.signature) ? sizeOfType(inner, depth + 1) : undefined;
  let size = sizeOfType(inner, depth + 1);
  if (size === undefined) return undefined;
  for (const range of type.children()) {
    if (range.tag !== TAG.subrange_type) continue;
    const last = range.number(AT.upper_bound);
    size *= range.number(AT.count) ?? (last === undefined ? 1 : last - (range.number(AT.lower_bound) ?? 0) + 1);
  }
  return Number.isSafeInteger(size) && size >= 0 ? size : undefined;
}

function typeOf(lineage: readonly Die[]): Die | undefined {
  return lineage.find((die) => die.has(AT.type))?.reference(AT.type);
}

function nameOf(lookup: UnitLookup, lineage: readonly Die[]): ByteString | undefined {
  const named = lineage.find((die) => die.has(AT.name));
  return named && lookup.string(named, AT.name);
}

function describeLocal(lookup: UnitLookup, die: Die, owner: Die): LocalVariable {
  const lineage = die.originChain();
  const base = owner.block(AT.frame_base)?.bytes[0];
  const register = base !== undefined && base >= OP.reg0 && base <= OP.reg31 ? base - OP.reg0 : undefined;
  const offsets = lookup.guard(() => locationExpressions(die).map((expression) => frameOffset(expression, register)));
  return {
    functionName: nameOf(lookup, owner.originChain()),
    name: nameOf(lookup, lineage),
    ...lookup.declaration(lineage),
    frameOffset: offsets?.find((offset) => offset !== undefined),
    size: sizeOfType(typeOf(lineage)),
    tagOffset: die.number(AT.LLVM_tag_offset),
  };
}

/** Returns the offset if the expression names a stack slot, or a pointer stored in one, as for Fortran's arrays. */
function frameOffset(expression: Cursor, baseRegister: number | undefined): number | undefined {
  const operation = expression.atEnd ? 0 : expression.u8();
  if (operation !== OP.fbreg && (baseRegister === undefined || operation !== OP.breg0 + baseRegister)) return undefined;
  const offset = expression.sleb();
  return expression.atEnd || (expression.u8() === OP.deref && expression.atEnd) ? offset : undefined;
}
