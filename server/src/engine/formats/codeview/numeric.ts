import { type ByteWriter, type Cursor, hex } from '../../bytes';
import type { FieldCodec } from './fields';

/** The value of a numeric leaf. It is a `bigint` only where a number would not be exact. */
export type Numeric = number | bigint;

/** The value of an enumerator or a constant. */
export const numeric: FieldCodec<Numeric> = {
  read: readNumeric,
  write: writeNumeric,
  shape: { is: 'integer', min: -(2n ** 63n), max: 2n ** 64n - 1n },
};

/** A numeric leaf that holds a size or an offset. Values above 2^53 are rounded. */
export const numericSize: FieldCodec<number> = {
  read(cursor) {
    const size = Number(readNumeric(cursor));
    if (!Number.isInteger(size)) throw cursor.error(`${size} cannot be a size or an offset`);
    return size;
  },
  write: writeNumeric,
  shape: { is: 'integer', min: 0n, max: 2n ** 64n - 1n },
};

export function narrow(value: bigint): Numeric {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** A value below `LF_NUMERIC` is stored directly. Any other value follows one of these leaves, which gives its type. */
const LF_NUMERIC = 0x8000;
const LF_CHAR = 0x8000;
const LF_SHORT = 0x8001;
const LF_USHORT = 0x8002;
const LF_LONG = 0x8003;
const LF_ULONG = 0x8004;
const LF_REAL32 = 0x8005;
const LF_REAL64 = 0x8006;
const LF_QUADWORD = 0x8009;
const LF_UQUADWORD = 0x800a;
const LF_OCTWORD = 0x8017;
const LF_UOCTWORD = 0x8018;

function readNumeric(cursor: Cursor): Numeric {
  const leaf = cursor.u16();
  if (leaf < LF_NUMERIC) return leaf;
  switch (leaf) {
    case LF_CHAR:
      return cursor.i8();
    case LF_SHORT:
      return cursor.i16();
    case LF_USHORT:
      return cursor.u16();
    case LF_LONG:
      return cursor.i32();
    case LF_ULONG:
      return cursor.u32();
    case LF_REAL32:
      return cursor.take(4).readFloatLE();
    case LF_REAL64:
      return cursor.take(8).readDoubleLE();
    case LF_QUADWORD:
      return narrow(cursor.i64());
    case LF_UQUADWORD:
      return narrow(cursor.u64());
    case LF_OCTWORD:
      return narrow(cursor.u64() + (cursor.i64() << 64n));
    case LF_UOCTWORD:
      return narrow(cursor.u64() + (cursor.u64() << 64n));
    default:
      throw cursor.error(`unknown kind of number ${hex(leaf)}`);
  }
}

function writeNumeric(writer: ByteWriter, value: Numeric): void {
  const small = Number(value);
  if (value >= 2 ** 32) writer.u16(LF_UQUADWORD).u64(BigInt.asUintN(64, BigInt(value)));
  else if (value >= 2 ** 16) writer.u16(LF_ULONG).u32(small);
  else if (value >= LF_NUMERIC) writer.u16(LF_USHORT).u16(small);
  else if (value >= 0) writer.u16(small);
  else if (value >= -(2 ** 7)) writer.u16(LF_CHAR).u8(small & 0xff);
  else if (value >= -(2 ** 15)) writer.u16(LF_SHORT).u16(small & 0xffff);
  else if (value >= -(2 ** 31)) writer.u16(LF_LONG).u32(small >>> 0);
  else writer.u16(LF_QUADWORD).u64(BigInt.asUintN(64, BigInt(value)));
}
