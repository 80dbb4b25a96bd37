// The small encodings that WebAssembly's sections share.
import type { ByteString, Cursor } from '../../bytes';
import { LimitsFlag } from './constants';

const REF_NULL_TYPE = 0x63;
const REF_TYPE = 0x64;

const Opcode = {
  END: 0x0b,
  GLOBAL_GET: 0x23,
  I32_CONST: 0x41,
  I64_CONST: 0x42,
  F32_CONST: 0x43,
  F64_CONST: 0x44,
  REF_NULL: 0xd0,
  REF_FUNC: 0xd2,
  GC_PREFIX: 0xfb,
  SIMD_PREFIX: 0xfd,
} as const;
/** `add`, `sub` and `mul` of i32 and i64. */
const ARITHMETIC = new Set([0x6a, 0x6b, 0x6c, 0x7c, 0x7d, 0x7e]);
/** How many indexes follow `struct.new`, `array.new` and their variants. */
const GC_OPERANDS: Record<number, number> = { 0: 1, 1: 1, 6: 1, 7: 1, 8: 2 };
const V128_SIZE = 16;

export function readName(cursor: Cursor): ByteString {
  return cursor.string(cursor.uleb());
}

export function readVector<T>(cursor: Cursor, items: string, read: (index: number) => T): T[] {
  return Array.from({ length: cursor.checkCount(cursor.uleb(), 1, items) }, (_, index) => read(index));
}

/** The parts of a custom section such as `name` or `linking`, each with its ID. */
export function* readSubsections(cursor: Cursor): Generator<[number, Cursor]> {
  while (!cursor.atEnd) yield [cursor.u8(), cursor.sub(cursor.uleb())];
}

export function skipValueType(cursor: Cursor): void {
  const type = cursor.u8();
  if (type === REF_TYPE || type === REF_NULL_TYPE) cursor.sleb();
}

/** Returns the flags. */
export function readLimits(cursor: Cursor): number {
  const flags = cursor.uleb();
  cursor.uleb();
  if (flags & LimitsFlag.HAS_MAX) cursor.uleb();
  if (flags & LimitsFlag.HAS_PAGE_SIZE) cursor.uleb();
  return flags;
}

/** Returns the value of a constant expression, or undefined unless the expression is a single integer constant. */
export function readConstant(cursor: Cursor): bigint | undefined {
  let value: bigint | undefined;
  let instructions = 0;
  for (let opcode; (opcode = cursor.u8()) !== Opcode.END; instructions++) {
    if (opcode === Opcode.I32_CONST) value = BigInt.asUintN(32, cursor.bigSleb());
    else if (opcode === Opcode.I64_CONST) value = BigInt.asUintN(64, cursor.bigSleb());
    else skipOperands(cursor, opcode);
  }
  return instructions === 1 ? value : undefined;
}

function skipOperands(cursor: Cursor, opcode: number): void {
  if (opcode === Opcode.GLOBAL_GET || opcode === Opcode.REF_FUNC || opcode === Opcode.REF_NULL) {
    cursor.uleb();
  } else if (opcode === Opcode.F32_CONST || opcode === Opcode.F64_CONST) {
    cursor.skip(opcode === Opcode.F32_CONST ? 4 : 8);
  } else if (opcode === Opcode.SIMD_PREFIX) {
    cursor.uleb();
    cursor.skip(V128_SIZE);
  } else if (opcode === Opcode.GC_PREFIX) {
    for (let left = GC_OPERANDS[cursor.uleb()] ?? 0; left > 0; left--) cursor.uleb();
  } else if (!ARITHMETIC.has(opcode)) {
    throw cursor.error(`opcode 0x${opcode.toString(16)} cannot stand in a constant expression`);
  }
}
